"""Two months of a planner's work, as the guide describes them."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.planner import JOBS, csv_rows, downloaded, open_job, open_report, press

EXAMPLES = Path(__file__).parents[2] / "examples"


def make_plan(page, client):
    """Gives the result, once the page shows it."""
    with page.expect_response(lambda reply: reply.status == 202) as accepted:
        press(page, "Make the plan")
    result = client.get(f"{JOBS}/{accepted.value.json()['id']}/result", params={"wait": 200})
    return result.raise_for_status().json()


def test_from_the_first_export_to_the_second_plan(page, client):
    page.goto("/#/new")
    page.get_by_label("Work-order exports").set_input_files(EXAMPLES / "orders.csv")
    page.get_by_role("radiogroup", name="BREAKDOWN").get_by_label("Failure").check()
    page.get_by_role("radiogroup", name="OVERHAUL").get_by_label("Preventive").check()
    press(page, "Continue")
    page.get_by_label("Name").first.fill("January")
    page.get_by_label("Start date").fill("2027-01-04")
    page.locator("summary", has_text="Crews").press("Enter")
    press(page, "Add a crew")
    crew = page.get_by_role("group", name="Crew 1")
    crew.get_by_label("Name").fill("Fitters")
    crew.get_by_label("Hours a day").fill("8")
    page.locator("summary", has_text="What each class").press("Enter")
    for name in ("compressor", "conveyor", "pump"):
        needs = page.get_by_role("group", name=re.compile(rf"^{name} \d+ assets"))
        needs.get_by_label("Crew").select_option("Fitters")
        needs.get_by_label("Hours of work").fill("8")
    first = make_plan(page, client)
    expect(page.locator(".headline")).to_contain_text("Net saving")
    expect(open_report(page).get_by_role("heading", level=1)).to_have_text("January")

    january = [row for row in csv_rows(downloaded(page, "CSV")) if row["date"] < "2027-02"]
    done, moved, forgotten, *others = january
    press(open_job(page, done["asset_id"]), "Mark as done")
    dialog = open_job(page, moved["asset_id"])
    taken = {day for entry in first["plan"] for day in entry["dates"]}
    free = next(f"2027-03-{day:02}" for day in range(1, 6) if f"2027-03-{day:02}" not in taken)
    dialog.get_by_label("To", exact=True).fill(free)
    expect(dialog).to_contain_text(re.compile(r"costs [\d,.]+ more than.*It breaks no rule"))
    press(dialog, "Move it")
    expect(dialog).to_have_count(0)

    page.get_by_role("link", name="Plan the next month").press("Enter")
    orders = (f"{row['asset_id']},{row['date']},OVERHAUL,{row['asset_class']}" for row in others)
    export = "\n".join(("asset_id,date,type,asset_class", *orders))
    page.get_by_label("Work-order exports").set_input_files(
        {"name": "january.csv", "mimeType": "text/csv", "buffer": export.encode()}
    )
    expect(page.get_by_role("heading", name="Classes and costs")).to_be_focused()
    page.get_by_label("Name").first.fill("February")
    page.get_by_label("Start date").fill("2027-02-01")
    second = make_plan(page, client)

    ages = {asset["id"]: asset["age_days"] for asset in second["assets"]}
    for row in (done, *others):
        assert ages[row["asset_id"]] == 32 - int(row["date"][-2:])
    dates = {entry["asset_id"]: entry["dates"] for entry in second["plan"]}
    assert free in dates[moved["asset_id"]]
    assert dates[forgotten["asset_id"]][0] < "2027-03"
    (warning,) = (each for each in second["warnings"] if each["code"] == "services_not_confirmed")
    assert re.findall(r"[A-Z]-\d\d", warning["message"]) == [forgotten["asset_id"]]

    expect(page.get_by_role("heading", level=1)).to_have_text("February")
    expect(page.locator(".summary")).to_contain_text(forgotten["asset_id"])
    added = sum(change["from_date"] is None for change in second["changes"])
    expect(page.locator(".changes summary")).to_contain_text(f", {added} added, ")
    expect(page.locator(".changes tbody")).to_contain_text(forgotten["asset_id"])
    expect(page.get_by_role("rowheader").filter(has_text="Fitters")).to_be_visible()
    expect(page.get_by_role("main")).not_to_contain_text(re.compile("`|[a-z]_[a-z]"))
