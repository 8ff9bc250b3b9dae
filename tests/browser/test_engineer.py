import csv
import io
import math
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from app.reports.text import number
from tests.browser.conftest import visiting

EXAMPLES = Path(__file__).parents[2] / "examples"
HOSTILE = '=1+1<img src=x onerror="alert(1)">'
PROGRAMMERS_WORDS = r"[a-z]_[a-z]|[{}`]|\de[-+]\d|null|undefined|NaN"
_PASTE = """(cell, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


@pytest.fixture(scope="module")
def tab(browser, client):
    with visiting(browser, client) as page:
        yield page


@pytest.fixture
def page(tab):
    """One tab serves all tests, since opening one costs more than most of them."""
    tab.goto("/#/engineer")
    tab.evaluate("sessionStorage.clear()")
    tab.reload()
    return tab


def visit(page, name):
    page.goto("/#/engineer")
    page.locator(f".catalogue a[href='#/engineer/{name}']").click()


def press(page, name):
    page.get_by_role("button", name=name).click()


def enter(page, values):
    for label, value in values.items():
        page.get_by_role("textbox", name=label).first.fill(str(value))


def paste(page, label, rows):
    text = "".join("\t".join(map(str, row)) + "\r\n" for row in rows)
    page.get_by_label(label, exact=True).evaluate(_PASTE, text)


def answered(page, act):
    """Gives the request that `act` makes and the API's answer, once that is on the page."""
    with page.expect_response(re.compile("format=plots")) as heard:
        act()
    assert heard.value.ok, heard.value.text()
    expect(page.locator("form[aria-busy=true]")).to_have_count(0)
    expect(page.locator(".verdict")).to_be_visible()
    sent = heard.value.request
    is_json = sent.headers["content-type"] == "application/json"
    return sent.post_data_json if is_json else None, heard.value.json()


def ask(page, button):
    return answered(page, lambda: press(page, button))


def error_beside(page, control):
    expect(control).to_have_attribute("aria-invalid", "true")
    return page.locator(f"#{control.get_attribute('aria-describedby')}")


@pytest.mark.parametrize(
    ("name", "route", "figure"),
    [
        ("fit-lifetime", "fits/lifetime", "b10"),
        ("fit-repairs", "fits/repairs", "b10"),
        ("fit-wear", "fits/degradation", "mean_rate"),
        ("fit-work-orders", "fits/work-orders", "classes"),
        ("replacement-age", "replacement-ages", "age"),
        ("replacement-level", "replacement-levels", "level"),
        ("repair-threshold", "t-policy-thresholds", "threshold"),
        ("remaining-lives", "remaining-lives", "expected_count"),
        ("stock-from-wear", "spare-stock", "decision_level"),
        ("stock-from-ages", None, "expected_demand"),
        ("stock-from-readings", None, "expected_demand"),
        ("stock-from-chances", None, "expected_demand"),
        ("reorder-policies", "reorder-policies", "stock_value"),
    ],
)
def test_each_example_gives_an_answer_and_a_chart(tab, client, name, route, figure):
    visit(tab, name)
    press(tab, "Empty the form")
    _, answer = ask(tab, "Show an example")
    if route:  # the form has lost and changed nothing of the API's own example
        document = client.get("/openapi.json").json()
        body = document["paths"][f"/v1/{route}"]["post"]["requestBody"]["content"]
        model = body["application/json"]["schema"]["$ref"].split("/")[-1]
        example = document["components"]["schemas"][model]["examples"][0]
        assert client.post(f"/v1/{route}", json=example).json()[figure] == answer[figure]
    value = answer[figure][0]["b10"] if figure == "classes" else answer[figure]
    expect(tab.locator(".answer")).to_contain_text(number(value, 3 if "count" in figure else 4))
    chart = tab.locator(".answer img").first
    expect(chart).not_to_have_js_property("naturalWidth", 0)
    assert len(chart.get_attribute("alt")) > 40
    assert not re.search(PROGRAMMERS_WORDS, tab.inner_text("main"))


def test_a_form_works_by_keyboard_and_gives_the_closed_form(page):
    """Minimal repair of a Weibull of shape 2: the best age is scale * sqrt(100 / 400)."""
    page.get_by_role("link", name="At what age should").press("Enter")
    expect(page.get_by_role("button", name="Find the best age")).to_be_visible()
    for keys in ("", "", "", "h", "", "2", "1000", "100", "400", "A repair", "700"):
        page.keyboard.press("Tab")
        page.keyboard.type(keys)
    answered(page, lambda: page.keyboard.press("Enter"))
    expect(page.locator(".verdict")).to_contain_text(
        "at an age of 500 hours. That costs 0.4 per hour"
    )
    expect(page.get_by_role("heading", name="The answer")).to_be_focused()


def test_a_family_has_only_its_own_parameters_and_interest_is_by_the_year(page):
    visit(page, "replacement-age")
    ask(page, "Show an example")
    page.get_by_label("Distribution").select_option("Lognormal")
    expect(page.get_by_label("Shape")).to_have_count(0)
    expect(page.get_by_text("The inputs have changed")).to_be_visible()
    page.get_by_text("More settings").click()
    enter(page, {"Mu": "6,5", "Sigma": 0.3, "Interest": 5, "between stops": 30, "Needed for": 900})
    sent, _ = ask(page, "Find the best age")
    assert sent["lifetime"] == {"family": "lognormal", "mu": 6.5, "sigma": 0.3}
    assert math.exp(365.25 * sent["discount_rate"]) == pytest.approx(1.05)
    expect(page.locator(".verdict")).to_contain_text(re.compile("first stop after.*Over 900 days"))
    expect(page.locator(".answer img")).to_have_count(2)


def test_pasted_modes_and_factors_are_fitted_and_passed_on(page, client):
    lives = [
        (t * (1 + at % 2), at % 5 > 0, ("seal", HOSTILE)[at % 3 > 0], "ab"[at % 2])
        for at, t in enumerate(range(310, 1200, 29))
    ]
    visit(page, "fit-lifetime")
    page.get_by_label("Time is in").select_option("hours")
    page.get_by_role("checkbox", name="Failure mode").check()
    enter(page, {"Factors": "duty"})
    rows = [(t, "F" if failed else "S", mode * failed, duty) for t, failed, mode, duty in lives]
    paste(page, "Age, row 1", rows)
    expect(page.get_by_text("Pasted 31 rows.")).to_be_visible()
    _, fit = ask(page, "Fit the lifetime")
    observations = [
        {"time": t, "failed": f, "failure_mode": m * f, "factors": [{"name": "duty", "value": d}]}
        for t, f, m, d in lives
    ]
    own = client.post("/v1/fits/lifetime", json={"observations": observations}).json()
    assert fit["lifetime"] == own["lifetime"]
    for plot in ("Probability plot", "Hazard plot", "Survival", "Effects"):
        expect(page.get_by_role("img", name=plot)).to_be_visible()
    expect(page.get_by_role("rowheader", name=HOSTILE)).to_be_visible()

    press(page, "At what age should")
    expect(page.locator(".origin")).to_contain_text(re.compile("How long.*in hours.*duty a"))
    expect(page.get_by_label("Time is in").get_by_role("option")).to_have_text(["hours"])
    enter(page, {"Cost of a planned": 1, "Cost of a failure": 10})
    page.reload()
    sent, _ = ask(page, "Find the best age")
    assert (sent["lifetime"], sent["failure_cost"]) == (fit["lifetime"], 10)
    expect(page.locator(".verdict")).to_contain_text("hours")
    expect(page.locator("img[src=x]")).to_have_count(0)


def test_a_repairs_effectiveness_is_passed_on_by_the_model_that_the_threshold_uses(page):
    visit(page, "fit-repairs")
    press(page, "Empty the form")
    paste(page, "Asset, row 1", csv.reader((EXAMPLES / "repairs.csv").read_text().splitlines()[1:]))
    _, fit = ask(page, "Fit the repairs")
    assert fit["model"] == "kijima_1"
    press(page, "Up to what age")
    page.locator("[name='repairs/0/cost']").fill("900")
    page.locator("[name='repairs/1/cost']").fill("2000")
    sent, _ = ask(page, "Find the threshold")
    (second,) = (found for found in fit["candidates"] if found["model"] == "kijima_2")
    assert (sent["model"], sent["lifetime"]) == ("age_reduction", second["lifetime"])
    assert [repair["effectiveness"] for repair in sent["repairs"]] == [second["effectiveness"], 1]


def test_wear_is_passed_on_without_an_examples_settings(page):
    visit(page, "stock-from-wear")
    ask(page, "Show an example")
    visit(page, "fit-wear")
    _, fit = ask(page, "Show an example")
    press(page, "from today")
    expect(page.get_by_label("Wear limit")).to_have_value("")
    enter(page, {"Wear limit": 6, "Time between": 30, "Risk": 10, "Lead time": 30, "Service": 95})
    sent, _ = ask(page, "Find the stock")
    assert (sent["degradation"], sent["parts"]) == (fit["degradation"], fit["parts"])
    assert (sent["replacement_risk"], sent["service_level"]) == (0.1, 0.95)


def test_errors_stand_beside_their_field_or_cell_on_any_page_of_a_table(page):
    visit(page, "fit-lifetime")
    page.get_by_role("checkbox", name="On record from").check()
    rows = [(10 * row, "failed", 900 * (row == 27)) for row in range(1, 31)]
    paste(page, "Age, row 1", [rows[0], ("", "", ""), *rows[1:]])
    enter(page, {"Age, row 3": "1,200"})
    press(page, "Fit the lifetime")
    age = page.get_by_label("Age, row 2", exact=True)
    expect(error_beside(page, age)).to_contain_text("Write 1200 or 1.2")
    age.fill("20")
    press(page, "Fit the lifetime")
    entry = page.get_by_label("On record from age, row 27")
    expect(error_beside(page, entry)).to_have_text(re.compile("^The age.*later than the age.$"))
    expect(entry).to_be_focused()

    visit(page, "stock-from-chances")
    enter(page, {"Service level": 100})
    press(page, "Find the stock")
    expect(error_beside(page, page.get_by_label("Service level"))).to_have_text(
        "Must be below 100%."
    )


def test_a_pasted_table_is_read_by_its_headings(page, client):
    """By position, these would be ages of 1 or 4 days, and the survivors would have failed."""
    lives = [((4, 1, 1)[n % 3], 300 + 70 * n, int(n > 5)) for n in range(9)]
    visit(page, "fit-lifetime")
    rows = [(*life, "north") for life in lives]
    paste(page, "Age, row 1", [("Count", "Age (minutes)", "Censored", "Site"), *rows])
    expect(page.get_by_role("button", name="Fit the lifetime")).to_be_focused()
    _, fit = ask(page, "Fit the lifetime")
    rows = [{"count": n, "time": time, "failed": not censored} for n, time, censored in lives]
    own = client.post("/v1/fits/lifetime", json={"observations": rows}).json()
    assert fit["lifetime"] == own["lifetime"]
    expect(page.locator(".verdict")).to_contain_text("minutes on average")
    expect(page.get_by_text("Columns not used: Site")).to_be_visible()


@pytest.mark.parametrize("rows", [[("P-1", 1200), ("P-2", 1500)], [("",), (1500,)]])
def test_a_first_row_that_is_empty_or_has_a_number_is_no_heading(page, rows):
    visit(page, "fit-lifetime")
    paste(page, "Age, row 1", rows)
    expect(page.get_by_text("Pasted 2 rows.")).to_be_visible()


def test_a_share_is_not_taken_for_a_percentage(page):
    visit(page, "stock-from-chances")
    paste(page, "Part, row 1", [("a", 0.5), ("b", 0.8)])
    enter(page, {"Service level": 0.95})
    press(page, "Find the stock")
    level, chance = page.get_by_label("Service level"), page.get_by_label("spare, row 1")
    expect(error_beside(page, level)).to_contain_text("Write 95% or 0.95%")
    expect(error_beside(page, chance)).to_contain_text("Write 50% or 0.5%")
    enter(page, {"Service level": "0.95%", "spare, row 2": 80})
    sent, _ = ask(page, "Find the stock")
    assert sent["service_level"] == 0.0095
    assert [part["probability"] for part in sent["parts"]] == [0.005, 0.8]


def test_a_second_fit_keeps_the_users_inputs_and_nothing_of_the_first(page):
    visit(page, "fit-work-orders")
    ask(page, "Show an example")
    press(page, "At what age should")
    expect(page.locator(".origin")).to_contain_text("1 warning")
    enter(page, {"between stops": 30})
    ask(page, "Find the best age")
    visit(page, "fit-lifetime")
    ask(page, "Show an example")
    press(page, "At what age should")
    expect(page.get_by_label("between stops")).to_have_value("30")
    expect(page.get_by_role("textbox", name="Cost of a failure")).to_have_value("")
    expect(page.locator(".answer")).to_be_hidden()


def test_a_mean_far_beyond_the_records_says_so_without_powers_of_ten(page):
    visit(page, "fit-lifetime")
    page.get_by_role("checkbox", name="Number of units").check()
    failures = [(time, "F", 1) for time in (9000, 21000, 30000, 38000)]
    paste(page, "Age, row 1", [*failures, (40000, "S", 96)])
    _, fit = ask(page, "Fit the lifetime")
    assert any("e+0" in warning["message"] for warning in fit["warnings"])
    expect(page.locator(".verdict")).to_contain_text("Only 4% fail within the ages on record")
    assert not re.search(PROGRAMMERS_WORDS, page.inner_text("main"))


def test_an_example_can_be_undone(page):
    visit(page, "replacement-age")
    enter(page, {"Cost of a failure": 123})
    ask(page, "Show an example")
    press(page, "Bring back my inputs")
    expect(page.get_by_role("textbox", name="Cost of a failure")).to_have_value("123")


def test_a_long_table_is_paged_and_its_download_keeps_text_as_text(page):
    visit(page, "stock-from-chances")
    paste(page, "Part, row 1", [(HOSTILE, "90%"), *((f"00{n}", "12,5") for n in range(44))])
    enter(page, {"Service level": 95})
    ask(page, "Find the stock")
    expect(page.locator(".answer tbody tr")).to_have_count(20)
    expect(page.locator(".answer tbody th").first).to_have_text(HOSTILE)
    with page.expect_download() as saved:
        press(page, "Download as CSV")
    rows = list(csv.reader(io.StringIO(saved.value.path().read_text("utf-8-sig"))))
    assert (len(rows), rows[1], rows[2]) == (46, [f"'{HOSTILE}", "0.9"], ["000", "0.125"])
    with page.expect_download() as saved:
        press(page, "Download the chart")
    assert "Spares needed" in saved.value.path().read_text()


def test_a_storeroom_takes_pasted_periods_or_a_known_demand(page):
    visit(page, "reorder-policies")
    paste(page, "Part, row 1", [("seal", 1, 12, 0.2, 15, "", 2, "", 3, 1)])
    enter(page, {"Fill rate": 90})
    sent, _ = ask(page, "Find the policies")
    assert sent["parts"][0]["history"] == [2, 0, 3, 1]
    page.get_by_label("Demand is").select_option("poisson")
    page.get_by_label("Goal").select_option("shortage")
    enter(page, {"Mean demand, row 1": 2, "Shortage cost, row 1": 9})
    sent, _ = ask(page, "Find the policies")
    (part,) = sent["parts"]
    assert (part["demand"], part["shortage_cost"]) == ({"family": "poisson", "mean": 2}, 9)
    assert "history" not in part
    assert "fill_rate" not in sent


def test_a_kind_of_shock_is_removed_and_its_damage_listed(page):
    visit(page, "replacement-level")
    ask(page, "Show an example")
    press(page, "Remove kind of shock 1")
    page.get_by_label("Distribution").first.select_option("table")
    enter(page, {"Values": "1 2 5", "Their chances": "50 30 20"})
    press(page, "Find the best level")
    expect(page.locator("fieldset .error")).to_contain_text("100%")
    enter(page, {"Share of all shocks": 100})
    sent, _ = ask(page, "Find the best level")
    table = {"family": "table", "values": [1, 2, 5], "probabilities": [0.5, 0.3, 0.2]}
    assert [mode["damage"] for mode in sent["shock_modes"]] == [table]


def choose_file(page, text):
    page.get_by_label("The table is").select_option("In a file")
    file = {"name": "records.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("input[name=file]").set_input_files(file)
    expect(page.get_by_role("button", name="Remove records.csv")).to_be_visible()


@pytest.mark.parametrize(
    "name",
    [
        *("fit-lifetime", "fit-repairs", "remaining-lives", "reorder-policies"),
        *(f"stock-from-{form}" for form in ("ages", "wear", "readings", "chances")),
    ],
)
def test_each_example_file_is_read(tab, name):
    visit(tab, name)
    tab.get_by_label("The table is").select_option("In a file")
    _, answer = ask(tab, "Try an example file")
    expect(tab.get_by_text(f"{answer['file']['rows_read']} rows used, none left")).to_be_visible()
    assert not re.search(PROGRAMMERS_WORDS, tab.inner_text("main"))


def test_a_files_questions_are_answered_by_choosing_and_outlast_a_reload(page, client):
    lives = [(100 + 37 * n, "ZK" if n % 4 else "ZL", ("seal", "shaft")[n % 2]) for n in range(24)]
    text = "Hours,Status,Why\n" + "".join(f"{t},{code},{why}\n" for t, code, why in lives)
    visit(page, "fit-lifetime")
    choose_file(page, text)
    press(page, "Fit the lifetime")
    page.get_by_role("radiogroup", name="ZK").get_by_label("Failure").check()
    page.get_by_role("radiogroup", name="ZL").get_by_label("Still working").check()
    page.reload()
    _, fit = ask(page, "Fit the lifetime")
    rows = [{"time": time, "failed": code == "ZK"} for time, code, _ in lives]
    assert (
        fit["mean"] == client.post("/v1/fits/lifetime", json={"observations": rows}).json()["mean"]
    )
    expect(page.locator(".verdict")).to_contain_text("hours on average")
    page.get_by_text("How the file was read:").click()
    page.get_by_label("Column of the failure mode").select_option("Why")
    _, fit = ask(page, "Fit the lifetime")
    assert [mode["id"] for mode in fit["modes"]] == ["seal", "shaft"]


def test_event_codes_that_were_guessed_can_be_put_right(page):
    events = [(90 * n + n * n % 7, 1 if n % 4 else -1) for n in range(1, 17)]
    visit(page, "fit-repairs")
    choose_file(page, "System,Time,Type\n" + "".join(f"a,{t},{code}\n" for t, code in events))
    _, fit = ask(page, "Fit the repairs")
    assert fit["failures"] == 4
    assert not re.search(PROGRAMMERS_WORDS, page.inner_text("main"))
    page.locator("summary", has_text="More settings").click()
    enter(page, {"Codes of failures": "1", "Codes of renewals": "-1"})
    _, fit = ask(page, "Fit the repairs")
    assert fit["failures"] == 12


def test_a_file_of_readings_is_passed_on_and_its_unit_must_be_the_forms(page):
    rows = [
        f"{p},2026-0{m}-01,{m * (1 + p / 9) + m % 2 / 5}" for p in range(3) for m in range(1, 7)
    ]
    visit(page, "fit-wear")
    choose_file(page, "\n".join(["asset,date,level", *rows]))
    ask(page, "Fit the wear")
    press(page, "When will each part")
    enter(page, {"Wear limit": 9, "Look ahead": 60})
    _, answer = ask(page, "Find the remaining lives")
    assert len(answer["parts"]) == 3
    press(page, "Empty the form")
    choose_file(page, "\n".join(["asset,date,level", *rows]))
    enter(page, {"Wear limit": 9, "Look ahead": 60})
    page.get_by_label("Time is in").select_option("weeks")
    press(page, "Find the remaining lives")
    expect(error_beside(page, page.get_by_label("Time is in"))).to_contain_text("time in days")


def test_one_class_of_a_pooled_fit_is_passed_on_with_its_costs(page):
    visit(page, "fit-work-orders")
    page.get_by_label("The table is").select_option("In a file")
    ask(page, "Try an example file")
    page.get_by_label("Method").select_option("pooled")
    _, fit = ask(page, "Fit the orders")
    assert all(found["nonparametric"]["points"] for found in fit["classes"])
    assert not re.search(PROGRAMMERS_WORDS, page.inner_text("main"))
    page.get_by_label("The plots of").select_option("pump")
    ask(page, "Show its plots")
    for plot in ("Probability plot", "Hazard plot"):
        expect(page.get_by_role("img", name=plot)).to_be_visible()
    expect(page.get_by_role("img", name="pump: ")).to_have_count(2)
    page.get_by_label("The fit of").select_option("Class pump")
    press(page, "At what age should")
    sent, _ = ask(page, "Find the best age")
    (pump,) = (found for found in fit["classes"] if found["id"] == "pump")
    for field in ("lifetime", "preventive_cost", "failure_cost"):
        assert sent[field] == pump[field]
    assert sent["compare_age"] == pump["current_interval_days"]
