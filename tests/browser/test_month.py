"""Two months of a planner's work, as the guide describes them."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.planner import (
    EXPORTS,
    csv_rows,
    downloaded,
    enter,
    group,
    make_plan,
    open_job,
    open_report,
    press,
    result_of,
    sort_codes,
    unfold,
    upload,
)

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_from_the_first_export_to_the_second_plan(page, client):
    page.goto("/#/new")
    upload(page, EXPORTS, (EXAMPLES / "orders.csv").read_bytes())
    sort_codes(page, "BREAKDOWN", "OVERHAUL")
    press(page, "Continue")
    enter(page, Name="January", Start="2027-01-04")
    unfold(page, "Crews")
    press(page, "Add a crew")
    enter(group(page, "Crew 1"), Name="Fitters", Hours=8)
    unfold(page, "What each class")
    for name in ("compressor", "conveyor", "pump"):
        needs = group(page, re.compile(rf"^{name} \d+ assets"))
        needs.get_by_label("Crew").select_option("Fitters")
        enter(needs, Hours=8)
    first = result_of(client, make_plan(page, client)[0])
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
    upload(page, EXPORTS, export, "january.csv")
    expect(page.get_by_role("heading", name="Classes and costs")).to_be_focused()
    enter(page, Name="February", Start="2027-02-01")
    second = result_of(client, make_plan(page, client)[0])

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
    added = [change["to_date"] for change in second["changes"] if change["from_date"] is None]
    beyond = sum(day > "2028-01-03" for day in added)
    expect(page.locator(".changes summary")).to_contain_text(f", {len(added) - beyond} added, ")
    expect(page.locator(".changes")).to_contain_text(f"new to the plan, and have {beyond} job")
    expect(page.locator(".changes tbody")).to_contain_text(forgotten["asset_id"])
    expect(page.get_by_role("rowheader").filter(has_text="Fitters")).to_be_visible()
    expect(page.get_by_role("main")).not_to_contain_text(re.compile(r"`|[a-z]_[a-z]|\d{4}-\d\d"))
