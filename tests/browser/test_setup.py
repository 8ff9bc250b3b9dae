"""From a plant's files to a job. Each test ends by reading the request that the job was given."""

import re

from playwright.sync_api import expect

from tests.api.routes.test_plant_uploads import CODES, ORDERS, PLAN, text
from tests.browser.conftest import visiting
from tests.browser.planner import (
    EXPORTS,
    JOBS,
    REGISTER,
    enter,
    fits_a_phone,
    group,
    make_plan,
    press,
    result_of,
    sort_codes,
    unfold,
    upload,
)
from tests.server import finished, serving
from tests.tables.files import workbook

LIFE = {
    "lifetime": {"family": "weibull", "shape": 3, "scale": 99},
    "preventive_cost": 200,
    "failure_cost": 900,
}


def error_at(page, name):
    """The message that a screen reader would read out for a control."""
    control = page.locator(f"[name='{name}'][aria-invalid=true]").first
    return page.locator(f"#{control.get_attribute('aria-describedby')}")


def test_every_rule_has_a_form_that_outlasts_a_reload_and_a_refusal(page, client):
    page.goto("/#/new")
    page.get_by_role("button", name="Use the example plant").press("Enter")
    expect(page.get_by_role("heading", name="Classes and costs")).to_be_focused()
    expect(page.get_by_role("row", name="pump")).to_contain_text(re.compile(r"\d days"))
    unfold(page, "Chart of the lifetimes")
    expect(page.get_by_role("img")).not_to_have_js_property("naturalWidth", 0)
    page.get_by_label("Cost of a failure, pump").fill("9000")
    for title in (
        "Working days",
        "Crews",
        "Groups",
        "What each",
        "Exceptions",
        "Duty",
        "Budgets",
        "The search",
    ):
        unfold(page, title)
    enter(page, Horizon=200, Most_jobs=2, Search_time=1)
    group(page, "Working days").get_by_label("Sat").check()
    enter(group(page, "Crew 1"), Name="Mechanics")
    group(page, "Crew 1").get_by_label("Mon").check()
    group(page, "Crew 1").get_by_label("Mon").uncheck()
    press(group(page, "Crew 1"), "Add a holiday or time with contractors")
    enter(group(page, "Holiday"), Other_hours="2027-03-01", To="2027-03-05", Hours=0)
    press(page, "Add a group")
    enter(group(page, "Group 1"), Name="Line 1", Cost=300)
    press(page, "Add a planned shutdown")
    enter(group(page, "Planned shutdown 1"), Shut_down="2027-04-05", To="2027-04-09")
    pumps = group(page, "pump 16 assets")
    unfold(pumps, "Days, statutory")
    pumps.get_by_label("Group").select_option("Line 1")
    enter(pumps, Hours_of_work=9, Statutory=700)
    page.get_by_label("Find an asset").fill("syrup b")
    page.get_by_role("button", name="P-10").click()
    press(page, "Add a fixed date")
    enter(page, Served_on="2027-02-01")
    press(page, "Remove P-02")
    page.get_by_label("Add an asset").fill("p-03")
    page.keyboard.press("Enter")
    press(page, "Add a budget")
    enter(group(page, "Budget 1"), From="2027-01-04", To="2027-03-31", Amount=50_000)
    assert fits_a_phone(page)

    page.reload()
    press(page, "Make the plan")
    hours = "class_defaults/2/work_hours"
    expect(error_at(page, hours)).to_contain_text("It would fit with a length in days of 2.")
    page.locator(f"[name='{hours}']").fill("5")
    _, request = make_plan(page, client)
    assert (request["name"], request["horizon_days"], request["max_jobs_per_day"]) == (
        "Example plant",
        200,
        2,
    )
    assert request["working_weekdays"][-1] == "sat"
    assert request["history"]["class_costs"] == [{"id": "pump", "failure_cost": 9000}]
    holiday = {"start": "2027-03-01", "end": "2027-03-05", "hours_per_day": 0}
    assert request["crews"][0] == {"id": "Mechanics", "hours_per_day": 8, "calendar": [holiday]}
    assert request["groups"][0]["stops"] == [{"start": "2027-04-05", "end": "2027-04-09"}]
    pump = {"crew": "Mechanics", "work_hours": 5, "group": "Line 1", "max_interval_days": 700}
    assert request["class_defaults"][2] == {"asset_class": "pump", **pump}
    assert request["exclusions"][0]["asset_ids"] == ["P-01", "P-03"]
    assert request["budgets"][0]["amount"] == 50_000
    own = {"description": "Syrup pump B", "location": "Syrup room", "pinned_dates": ["2027-02-01"]}
    assert {"id": "P-10", **own} in request["assets"]


def awkward_orders(years=range(2019, 2027), more=""):
    """An unknown heading and status, dates that read both ways, a comma in a code, no costs."""
    rows = ["Equipment;Wann;Order Type;Class;Status"]
    for unit, name in enumerate(["<b>x</b>", "=1+1", "ポンプ", "P-4"]):
        for year in years:
            code = "ZM,1" if (year + unit) % 3 else "ZM2"
            month = 1 + (year * 5 + unit) % 7
            rows.append(f"{name};{1 + unit:02}/{month:02}/{year};{code};<i>{unit % 2}</i>;Q7")
    return "\n".join(rows) + more


def test_each_doubt_is_settled_by_choosing_and_is_not_raised_next_month(browser, page, client):
    other_plant = {"orders_file": ("a.csv", text(ORDERS))}  # whose answers must not linger
    client.post(f"{JOBS}/upload", data=PLAN | CODES, files=other_plant).raise_for_status()
    page.goto("/#/new")
    upload(page, EXPORTS, awkward_orders())
    group(page, "Which column holds the date?").get_by_role("combobox").select_option("Wann")
    page.get_by_label("Q7 (32 orders)").check()
    press(page, "Continue")
    page.get_by_label("Day first").check()
    press(page, "Continue")
    press(page, "Continue")
    expect(error_at(page, "failure_codes")).to_have_text("Mark at least one code as a failure.")
    sort_codes(page, "ZM,1", "ZM2")
    press(page, "Continue")
    expect(page.locator(".costs tbody tr")).to_contain_text(["Needs costs"] * 2)
    expect(page.locator(".costs tbody th")).to_contain_text(["<i>0</i>", "<i>1</i>"])
    expect(page.get_by_text("No costs were found in the export")).to_be_visible()
    page.get_by_label("Month first").check()  # what was read no longer holds
    expect(page.get_by_role("button", name="Make the plan")).to_be_hidden()
    page.get_by_label("Day first").check()
    press(page, "Continue")

    press(page, "Make the plan")
    expect(page.locator(".costs .error")).to_have_text(["Enter a cost above 0."] * 4)
    assert fits_a_phone(page)
    enter(page, **{"Cost of a failure, where": 5000, "Cost of a service, where": 300})
    page.get_by_label("Cost of a service, <i>1</i>").fill("400")
    enter(page, Horizon=99999, Start="2026-08-03", Name="August")
    press(page, "Make the plan")
    expect(error_at(page, "horizon_days")).to_contain_text("The limit on horizon days")
    expect(page.locator("main")).not_to_contain_text(re.compile(r"`|[a-z]_[a-z]"))
    enter(page, Horizon=120)
    job, first = make_plan(page, client)
    assert first["history"]["preventive_codes"] == ["ZM2"]
    costs = {a["id"]: a["preventive_cost"] for a in result_of(client, job)["assets"]}
    assert (costs["<b>x</b>"], costs["=1+1"]) == (300, 400)

    with visiting(browser, client) as colleague:
        colleague.goto(f"/#/plans/{job}/next")
        upload(colleague, EXPORTS, awkward_orders([2026], "\nP-4;09/08/2026;ZM9;<i>1</i>;Q7"))
        expect(colleague.get_by_role("radiogroup", name="ZM9")).to_contain_text("new")
        enter(colleague, Start="2026-11-01")
        expect(colleague.get_by_text("starts 84 days after the last order")).to_be_visible()
        enter(colleague, Start="2026-09-01")
        expect(colleague.get_by_text("after the last order")).to_have_count(0)
        _, second = make_plan(colleague, client)
    assert len(second["history"]["orders"]) == len(first["history"]["orders"]) + 1
    assert "2026-08-09" in {order["date"] for order in second["history"]["orders"]}
    assert (second["frozen_days"], second["change_cost"], second["horizon_days"]) == (7, 40, 120)
    assert second["history"]["class_costs"] == first["history"]["class_costs"]

    page.goto("/#/new")
    upload(page, EXPORTS, awkward_orders())
    page.get_by_role("button", name="Use the settings of").click()
    expect(page.get_by_label("Horizon in days")).to_have_value("120")
    expect(page.get_by_label("Cost of a service, <i>1</i>")).to_have_value("400")


def test_a_sheet_and_a_doubtful_row_are_chosen(page, client):
    head = ["Asset", "Weibull shape", "Weibull scale", "Service cost", "Failure cost", "Age"]
    rows = [head, ["A", 3, 90, 1, 9, 5], ["B", 2, 80, 2, 8, 6], ["Old", 2, 70, 3, 7, 7]]

    def strike_through(book):
        style = book.add_format({"font_strikeout": True})
        book.get_worksheet_by_name("South").write_row(3, 0, rows[3], style)

    page.goto("/#/new")
    upload(page, REGISTER, workbook(strike_through, North=rows[:2], South=rows), "assets.xlsx")
    page.get_by_label("South", exact=True).check()
    press(page, "Continue")
    group(page, "Are these rows data?").get_by_label("Leave it out").check()
    press(page, "Continue")
    job, request = make_plan(page, client)
    assert [asset["id"] for asset in request["assets"]] == ["A", "B"]

    result_of(client, job)
    page.goto(f"/#/plans/{job}/next")
    upload(page, REGISTER, workbook(North=rows[:2], South=rows), "assets.xlsx")
    expect(page.get_by_label("South", exact=True)).to_be_checked()
    assert [asset["id"] for asset in make_plan(page, client)[1]["assets"]] == ["A", "B", "Old"]


def test_a_file_in_the_wrong_place_is_moved_to_the_right_one(page):
    page.goto("/#/new")
    upload(page, REGISTER, "asset,date,type\nP-1,2026-01-05,PM\nP-1,2026-03-05,CM\n", "orders.csv")
    press(page, "Read it as an export")
    expect(group(page, "What do your order codes mean?")).to_be_visible()
    expect(group(page, "Where are the lifetimes?")).to_have_count(0)

    press(page, "Remove orders.csv")
    upload(page, EXPORTS, "id,shape,scale,preventive_cost,failure_cost\nA,3,90,1,9\n")
    press(page, "Read it as the register")
    expect(page.get_by_role("button", name="Make the plan")).to_be_visible()


def test_a_bad_cell_in_a_dropped_file_is_named_beside_it(page):
    page.goto("/#/new")
    dropped = page.evaluate_handle(
        "text => { const d = new DataTransfer(); "
        "d.items.add(new File([text], 'a.csv')); return d }",
        "asset_id,date,type\nP-1,2026-01-05,PM\nP-1,yesterday,CM\n",
    )
    page.locator(".drop").first.dispatch_event("drop", {"dataTransfer": dropped})
    expect(error_at(page, "orders_file")).to_contain_text(
        "The export 'a.csv': Row 3, column 'date'"
    )
    expect(page.get_by_role("button", name="Make the plan")).to_be_hidden()


def test_a_register_is_asked_for_what_it_lacks(page, client):
    page.goto("/#/new")
    upload(
        page, REGISTER, "id,age (weeks),Ausfall,crew,work_hours\nA,30,900,mech,6\nB,40,800,elec,6\n"
    )
    group(page, "cost of a service").get_by_label("Or one cost for all").fill("50")
    group(page, "cost of a failure").get_by_role("combobox").select_option("Ausfall")
    enter(page, Or_one_shape=3, And_one_scale=200)
    page.get_by_label("Convert by the calendar").check()
    press(page, "Continue")
    enter(group(page, "Crew 1"), Hours=8)
    enter(group(page, "Crew 2"), Hours=6)
    assets = make_plan(page, client)[1]["assets"]
    found = [(a["crew"], a["age_days"], a["preventive_cost"], a["failure_cost"]) for a in assets]
    assert found == [("mech", 210, 50, 900), ("elec", 280, 50, 800)]


def test_the_templates_rules_fill_the_forms(page, client):
    page.goto("/#/new")
    with page.expect_download() as download:
        press(page, "Download the template")
    upload(page, REGISTER, download.value.path().read_bytes(), "plant.xlsx")
    unfold(page, "Crews")
    enter(group(page, "Crew 1"), Hours=24)
    unfold(page, "Budgets")
    press(page, "Remove budget 1")
    request = make_plan(page, client)[1]
    assert [crew["hours_per_day"] for crew in request["crews"]] == [24, 8]
    assert (request.get("budgets", []), len(request["groups"][0]["stops"])) == ([], 1)


def test_a_copy_mends_a_failed_plan_and_loses_no_other_setting(page, client):
    assets = [
        {"id": f"K-{n}", **LIFE, "max_interval_days": 2, "part_number": "S"} for n in range(3)
    ]
    unshown = {"seed": 5, "generations": 2, "service_level": 0.9, "confidence": 0.8}
    body = {"start_date": "2030-01-07", "horizon_days": 9, "assets": assets, **unshown}
    accepted = client.post(JOBS, json=body | {"max_jobs_per_day": 1})
    assert finished(client, accepted).status_code == 422
    page.goto(f"/#/plans/{accepted.json()['id']}/copy")
    expect(page.get_by_role("listitem").first).to_have_text("Raise the limit on jobs a day by 1")
    enter(page, Most_jobs="")
    unfold(page, "Exceptions")
    press(page, "Let K-0 follow its class")
    job, request = make_plan(page, client)
    assert result_of(client, job)["service_count"] > 0
    assert request.items() >= unshown.items()
    assert "max_jobs_per_day" not in request
    assert [asset.get("max_interval_days") for asset in request["assets"]] == [None, 2, 2]

    page.goto(f"/#/plans/{job}/copy")
    request = make_plan(page, client)[1]
    expect(page).to_have_url(re.compile(f"#/compare/{job},"))
    assert (request["start_date"], request["change_cost"], request["frozen_days"]) == (
        "2030-01-07",
        0,
        0,
    )


def test_a_draft_is_not_shown_to_another_key(browser, tmp_path):
    keys = "k3y-of-the-planner-0123456789", "k3y-of-the-neighbour-0123456789"
    settings = {"api_keys": f"planner:{keys[0]},neighbour:{keys[1]}"}
    with serving(tmp_path, "--no-worker", **settings) as locked, visiting(browser, locked) as page:
        page.goto("/#/new")
        page.get_by_label("API key").fill(keys[0])
        page.keyboard.press("Enter")
        upload(page, EXPORTS, awkward_orders(), "private.csv")
        expect(page.get_by_label("Q7")).to_be_visible()
        page.reload()
        expect(page.locator(".drop").first).to_contain_text("private.csv")

        press(page, "Forget my key")
        page.get_by_label("API key").fill(keys[1])
        page.keyboard.press("Enter")
        expect(page.get_by_label(EXPORTS)).to_be_visible()
        expect(page.locator("main")).not_to_contain_text(re.compile("private.csv|Q7"))
