import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.planner import (
    JOBS,
    csv_rows,
    downloaded,
    fits_a_phone,
    job_card,
    open_job,
    planned,
    plant,
    press,
    pump,
    upload,
)


@pytest.fixture
def job(page, client):
    job = planned(client, plant())
    page.goto(f"/#/plans/{job}")
    return job


def cell(page, crew, weekday):
    return page.get_by_role("row").filter(has_text=crew).get_by_role("cell").nth(weekday)


def marks(client, job):
    return client.get(f"{JOBS}/{job}/marks").json()["items"]


def test_the_work_stands_by_week_and_crew_and_prints_for_one_crew(page, job):
    expect(cell(page, "Fitters", 0)).to_have_text(re.compile("8 of 8 hP-1.*<b>Feed</b> pumpHall 2"))
    expect(cell(page, "=Electricians", 4)).to_have_text(re.compile("3 of 8 hポンプ.*Day 1 of 2"))
    assert fits_a_phone(page)
    press(page, "Week after")
    page.get_by_label("Crew").select_option("=Electricians")
    page.reload()
    expect(page.locator(".week tbody tr")).to_have_count(1)
    expect(cell(page, "=Electricians", 0)).to_contain_text("Day 2 of 2")

    press(page, "Week before")
    page.get_by_label("Crew").select_option("Fitters")
    book = openpyxl.load_workbook(
        io.BytesIO(downloaded(page, "Download this week").path().read_bytes())
    )
    assert [row[0] for row in book.active.values] == ["asset_id", "P-1", "P-2", "P-3"]
    page.evaluate("window.print = () => dispatchEvent(new Event('beforeprint'))")
    press(page, "Print this week")
    page.emulate_media(media="print")
    expect(page.get_by_role("heading")).to_have_text(["Fitters: the week of 7 Jan 2030"])
    expect(page.get_by_role("row").nth(1)).to_have_text("Mon 7 Jan 2030P-1<b>Feed</b> pumpHall 28")
    expect(page.get_by_role("row")).to_have_count(4)


def test_a_move_shows_what_it_costs_and_breaks_before_it_is_made(page, client, job):
    result = client.get(f"{JOBS}/{job}/result").json()
    dialog = open_job(page, "P-2")
    expect(dialog).to_contain_text("Its crew has no room")
    dialog.get_by_label("To", exact=True).fill("2030-01-07")
    expect(dialog).to_contain_text(re.compile(r"less than 8 Jan 2030\.Crew hours.*16 of 8 hours"))
    expect(dialog.get_by_role("button", name="Move it anyway")).to_be_visible()
    page.keyboard.press("Escape")
    expect(job_card(page, "P-2")).to_be_focused()
    assert marks(client, job) == []

    dialog = open_job(page, "P-2")
    press(dialog, "A week later")
    expect(dialog).to_contain_text("It breaks no rule.")
    press(dialog, "Move it")
    expect(job_card(page, "P-2")).to_have_count(0)
    press(page, "Show that week")
    expect(cell(page, "Fitters", 1)).to_contain_text(re.compile("P-2.*Moved by hand"))
    press(page, "Check the board as it stands")
    later = result["plan"][1]["services"][0]["week_later_cost"]
    expect(page.locator(".check")).to_contain_text(f"it costs {later:,.0f} more than the plan as")

    press(open_job(page, "P-2"), "Put it back on 8 Jan 2030")
    expect(job_card(page, "P-2")).to_have_count(0)
    assert marks(client, job) == []


def test_a_job_that_is_dragged_onto_a_full_day_overbooks_it(page, job):
    job_card(page, "P-3").drag_to(cell(page, "Fitters", 1))
    press(page.get_by_role("dialog"), "Move it anyway")
    expect(cell(page, "Fitters", 1)).to_contain_text("16 of 8 h: too much")
    expect(page.get_by_label("Week").locator("option").first).to_contain_text("overbooked")
    expect(job_card(page, "P-3")).to_be_focused()


def test_jobs_are_marked_done_singly_and_by_the_week(page, client, job):
    page.get_by_label("Find an asset").fill("ｈａｌｌ feed")
    press(page, "7 Jan 2030")
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("It was done on").fill("2029-12-31")
    press(dialog, "Mark as done")
    expect(dialog.get_by_role("alert")).to_be_visible()
    dialog.get_by_label("It was done on").fill("2030-01-10")
    press(dialog, "Mark as done")
    expect(cell(page, "Fitters", 3)).to_contain_text(re.compile("P-1.*Done"))

    page.get_by_label("Crew").select_option("Fitters")
    page.once("dialog", lambda question: question.accept())
    press(page, "Mark this week as done")
    expect(page.locator(".job.done")).to_have_count(3)
    press(open_job(page, "P-3"), "It is not done")
    expect(page.locator(".job.done")).to_have_count(2)
    done = {row["asset_id"]: row["done_on"] for row in csv_rows(downloaded(page, "CSV"))[:4]}
    assert done == {"P-1": "2030-01-10", "P-2": "2030-01-08", "P-3": "", "ポンプ": ""}


def test_a_plan_that_was_edited_in_a_spreadsheet_is_checked(page, job):
    edited = (
        downloaded(page, "CSV").path().read_bytes().replace(b"P-3,2030-01-09", b"P-3,2030-01-12")
    )
    held = []
    page.route("**/v1/schedule-evaluations", lambda route: held.append(route))
    press(page, "Check the board as it stands")
    upload(page, "Or check a plan", edited, "plan.csv")
    expect(page.locator(".check")).to_contain_text("'plan.csv' has ")
    with page.expect_request_finished():
        held[0].continue_()  # the board's verdict comes late, and must not pass for the file's
    expect(page.locator(".check")).to_contain_text("It breaks a rule in 1 place.")
    expect(page.locator(".check tbody tr")).to_contain_text("P-312 Jan 2030Working days")

    upload(page, "Or check a plan", "Equipment,Wann,Type\nP-1,2030-01-01,PM\n", "orders.csv")
    expect(page.locator(".check .error")).to_contain_text("'orders.csv' is not a plan.")


def test_no_job_of_a_running_plan_is_done_on_a_day_still_to_come(page, client):
    job = planned(client, plant())
    page.clock.set_fixed_time("2030-01-08T12:00:00")
    page.goto(f"/#/plans/{job}")
    dialog = open_job(page, "P-3")
    expect(dialog.get_by_label("It was done on")).to_have_value("2030-01-08")
    dialog.get_by_label("It was done on").fill("2030-01-09")
    press(dialog, "Mark as done")
    expect(dialog.get_by_role("alert")).to_be_visible()
    page.keyboard.press("Escape")
    page.once("dialog", lambda question: question.accept())
    press(page, "Mark this week as done")
    expect(page.locator(".job.done")).to_have_text([re.compile("P-1"), re.compile("P-2")])


def test_a_mark_does_not_undo_a_colleagues(page, client, job):
    dialog = open_job(page, "P-2")
    done = {"asset_id": "P-2", "planned_date": "2030-01-08", "done_on": "2030-01-08"}
    client.post(f"{JOBS}/{job}/marks", json={"items": [done]})
    press(dialog, "A week later")
    expect(dialog).to_contain_text("marked as done on 8 Jan 2030")
    press(dialog, "Move it")
    expect(dialog).to_have_count(0)
    assert marks(client, job)[0]["done_on"] == "2030-01-08"


def test_a_crowded_week_draws_its_jobs_only_on_request(page, client):
    crews = [{"id": f"Crew {n}", "hours_per_day": 30} for n in range(12)]
    assets = [pump(n, crew=f"Crew {n % 12}", work_hours=1, age_days=199) for n in range(240)]
    page.goto(f"/#/plans/{planned(client, plant(assets=assets, crews=crews, horizon_days=14))}")
    expect(cell(page, "Crew 11", 0)).to_contain_text("20 of 30 h")
    expect(page.locator(".job")).to_have_count(0)
    press(cell(page, "Crew 11", 0), "Show 20 jobs")
    expect(job_card(page, "11")).to_be_focused()
    press(open_job(page, "239"), "Mark as done")
    expect(job_card(page, "239")).to_be_focused()
    expect(page.locator(".job")).to_have_count(20)


def test_a_long_job_of_the_plan_before_still_takes_its_crew(page, client, job):
    press(open_job(page, "ポンプ"), "Mark as done")
    expect(page.locator(".job.done")).to_have_count(1)
    page.goto(f"/#/plans/{planned(client, {'based_on': job, 'start_date': '2030-01-14'})}")
    expect(cell(page, "=Electricians", 0)).to_have_text(
        re.compile("3 of 8 hポンプ.*Day 2 of 2Begun before this plan")
    )
    expect(open_job(page, "ポンプ").get_by_role("button")).to_have_text(["Close"])
