import csv
import io
import re

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import visiting
from tests.server import serving

KEY = "k3y-of-the-planner-0123456789"


def upload(page, text):
    file = {"name": "export.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label("File").first.set_input_files(file)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def submit_plan(page, button="Make the plan"):
    """Gives the job's card."""
    with page.expect_response(lambda reply: reply.status == 202) as accepted:
        press(page, button)
    return page.locator(f".job[data-id='{accepted.value.json()['id']}']")


def result_of(client, card):
    expect(card).to_contain_text("Finished")
    return client.get(f"/v1/schedule-jobs/{card.get_attribute('data-id')}/result").json()


def open_report(page, card):
    with page.context.expect_page() as opened:
        card.get_by_role("link", name="Open the report").click()
    report = opened.value
    expect(report.get_by_role("heading", name="Maintenance plan")).to_be_visible()
    expect(report.locator(".figures")).to_have_css("display", "grid")
    return report


def download_csv(page, card):
    with page.expect_download() as download:
        card.get_by_role("link", name="CSV").click()
    assert re.fullmatch(r"plan-.*\.csv", download.value.suggested_filename)
    return list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))


def error_at(page, name):
    """The message that a screen reader would read out for a control."""
    control = page.locator(f"[name='{name}'][aria-invalid=true]").first
    return page.locator(f"#{control.get_attribute('aria-describedby')}")


def fits_the_screen(page):
    page.set_viewport_size({"width": 360, "height": 700})
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_from_the_example_plant_to_a_report_and_back(page, client):
    page.goto("/")
    expect(page.get_by_role("link", name="API docs")).to_have_attribute("href", "docs")
    page.get_by_role("button", name="Use the example plant").press("Enter")
    expect(page.get_by_role("heading", name="Lifetimes and costs")).to_be_focused()
    expect(page.locator("#classes tbody th")).to_contain_text(["compressor", "conveyor", "pump"])
    expect(page.locator("#fit-chart img")).not_to_have_js_property("naturalWidth", 0)

    page.get_by_label("Cost of a failure, pump").fill("9000")
    page.get_by_label("Horizon in days").fill("200")
    page.get_by_label("Most services a day").fill("2")
    page.get_by_label("Search time").fill("3")
    card = submit_plan(page)
    result = result_of(client, card)
    costs = {asset["id"]: asset["failure_cost"] for asset in result["assets"]}
    assert costs["P-01"] == 9000 != costs["K-01"]
    assert result["net_saving"]["against"] == "current_practice"

    page.reload()  # the job is still there
    expect(card).to_contain_text(f"Expected cost {result['expected_cost']:,.0f}.")
    report = open_report(page, card)
    expect(report.locator("header")).to_contain_text("2026-12-31 to 2027-07-18")
    dates = [row["date"] for row in download_csv(page, card)]
    assert (len(dates), max(map(dates.count, dates))) == (result["service_count"], 2)
    assert fits_the_screen(report)

    page.once("dialog", lambda dialog: dialog.accept())
    card.get_by_role("button", name="Delete").click()
    expect(card).to_have_count(0)


def awkward_orders():
    """An unknown heading, dates that read both ways, a comma in a code, and no costs."""
    rows = ["Equipment;Wann;Order Type;Class"]
    for unit, name in enumerate(["<b>x</b>", "=1+1", "ポンプ", "P-4"]):
        for year in range(2019, 2027):
            code = "ZM,1" if (year + unit) % 3 else "ZM2"
            month = 1 + (year * 5 + unit) % 7
            rows.append(f"{name};{1 + unit:02}/{month:02}/{year};{code};<i>{unit % 2}</i>")
    return "\n".join(rows)


def test_each_doubt_about_an_export_is_settled_on_the_page(page, client):
    page.goto("/")
    upload(page, awkward_orders())
    page.get_by_role("group", name="Which column holds the date?").get_by_role(
        "combobox"
    ).select_option("Wann")
    press(page, "Fit the lifetimes")
    page.get_by_label("Day first").check()
    press(page, "Fit the lifetimes")
    expect(page.get_by_role("radiogroup", name="ZM2")).to_contain_text("11 orders")
    press(page, "Fit the lifetimes")
    expect(error_at(page, "failure_codes")).to_have_text("Mark at least one code as a failure.")
    page.get_by_role("radiogroup", name="ZM,1").get_by_label("Failure").check()
    page.get_by_role("radiogroup", name="ZM2").get_by_label("Preventive").check()
    press(page, "Fit the lifetimes")
    expect(page.locator("#fit-summary")).to_contain_text("4 assets")
    expect(page.locator("#classes tbody tr")).to_contain_text(["Needs costs"] * 2)
    expect(page.locator("#classes tbody th")).to_contain_text(["<i>0</i>", "<i>1</i>"])
    expect(page.locator("#records")).not_to_contain_text(re.compile("`|_column|_codes"))

    press(page, "Make the plan")
    expect(page.locator("#classes .error")).to_have_text(["Enter a cost above 0."] * 4)
    assert fits_the_screen(page)
    page.get_by_label("Cost of a failure, where").fill("5000")
    page.get_by_label("Cost of a service, where").fill("300")
    page.get_by_label("Cost of a service, <i>1</i>").fill("400")
    page.get_by_label("Horizon in days").fill("99999")
    press(page, "Make the plan")
    expect(error_at(page, "horizon_days")).to_contain_text("The limit on horizon days")
    page.get_by_label("Horizon in days").fill("700")
    card = submit_plan(page)
    assets = {a["id"]: a["preventive_cost"] for a in result_of(client, card)["assets"]}
    assert (assets["<b>x</b>"], assets["=1+1"]) == (300, 400)
    expect(open_report(page, card).locator("#timeline")).to_contain_text("<b>x</b>")

    page.get_by_label("Month first").check()  # what was fitted no longer holds
    expect(page.locator("#plan")).to_be_hidden()


def test_a_bad_cell_is_named_beside_the_file(page):
    page.goto("/")
    upload(page, "asset_id,date,type\nP-1,2026-01-05,PM\nP-1,yesterday,CM\n")
    expect(error_at(page, "file")).to_contain_text("Row 3, column 'date'")
    expect(page.locator("#plan")).to_be_hidden()


def test_a_register_is_asked_for_what_it_lacks(page):
    page.goto("/")
    page.get_by_label("An asset register").check()
    upload(page, "id,age_days,Ausfall,crew,work_hours\nA,300,900,mech,6\nB,300,800,elec,6\n")
    press(page, "Make the plan")
    service = page.get_by_role("group", name="cost of a service")
    service.get_by_label("Or one cost for all").fill("50")
    page.get_by_role("group", name="cost of a failure").get_by_role("combobox").select_option(
        "Ausfall"
    )
    press(page, "Continue")
    page.get_by_label("one shape for all").fill("3")
    page.get_by_label("one scale").fill("200")
    press(page, "Continue")
    page.get_by_label("mech", exact=True).fill("8")
    page.get_by_label("elec", exact=True).fill("6")
    card = submit_plan(page, "Continue")
    expect(page.locator("#reading")).to_contain_text("2 rows used")
    rows = download_csv(page, card)
    assert {(row["crew"], row["preventive_cost"]) for row in rows} == {
        ("mech", "50"),
        ("elec", "50"),
    }


def test_rules_that_cannot_hold_are_explained_on_the_job(page):
    page.goto("/")
    page.get_by_label("An asset register").check()
    header = "id,family,shape,scale,preventive_cost,failure_cost,age_days,max_interval_days\n"
    upload(page, header + "".join(f"K-{n},weibull,2,99,1,9,0,2\n" for n in range(5)))
    page.get_by_label("Most services a day").fill("1")
    card = submit_plan(page)
    expect(card.locator(".error")).to_contain_text("K-")
    expect(card.get_by_role("link")).to_have_count(0)


def test_a_running_job_shows_progress_and_keeps_its_plan_when_cancelled(page, client):
    lifetime = {"family": "weibull", "shape": 2, "scale": 200}
    assets = [
        {"id": n, "lifetime": lifetime, "preventive_cost": 1, "failure_cost": 9} for n in range(5)
    ]
    endless = {"method": "classic_ga", "generations": 1_000_000, "time_limit_seconds": 200}
    body = {"start_date": "2030-01-07", "horizon_days": 365, "assets": assets, **endless}
    job = client.post("/v1/schedule-jobs", json=body).json()
    page.goto("/")
    card = page.locator(f".job[data-id='{job['id']}']")
    expect(card).to_contain_text(re.compile(r"Searching: \d+%\. Best cost so far \d"))
    expect(card.get_by_role("progressbar")).to_be_visible()
    card.get_by_role("button", name="Cancel").press("Enter")
    expect(card.get_by_role("link", name="Open the report")).to_be_focused()
    expect(card).to_contain_text("Cancelled")
    expect(open_report(page, card).locator("#answer")).to_contain_text("This job was cancelled")


def test_a_service_that_does_not_answer_is_reported_until_it_is_back(page):
    page.route("**/v1/schedule-jobs?*", lambda route: route.abort(), times=1)
    page.clock.install()
    page.goto("/")
    expect(page.get_by_role("alert")).to_contain_text("Millwright did not answer")
    page.clock.run_for(5000)
    expect(page.get_by_role("alert")).to_have_count(0)


@pytest.fixture
def locked(tmp_path):
    with serving(tmp_path, api_keys=f"planner:{KEY}") as client:
        yield client


def test_the_whole_path_with_a_key(browser, locked):
    with visiting(browser, locked) as page:
        urls = []
        page.context.on("request", lambda request: urls.append(request.url))
        page.goto("/")
        key = page.get_by_label("API key")
        expect(key).to_be_focused()
        key.fill("wrong-鍵")
        key.press("Enter")
        expect(error_at(page, "key")).to_have_text("This key is not valid.")
        key.fill(KEY)
        key.press("Enter")
        expect(key).to_be_hidden()

        press(page, "Use the example plant")
        expect(page.locator("#fit-chart img")).not_to_have_js_property("naturalWidth", 0)
        page.get_by_label("An asset register").check()
        expect(page.get_by_label("Start date")).to_have_value("2027-01-04")
        card = submit_plan(page)
        expect(card).to_contain_text("Finished")
        page.reload()
        expect(open_report(page, card).locator("#spares")).to_contain_text("SEAL-KIT")
        assert "P-01" in {row["asset_id"] for row in download_csv(page, card)}
        assert not [url for url in urls if KEY in url]

        press(page, "Forget my key")
        expect(key).to_be_visible()
        expect(card).to_have_count(0)
