"""What a planner does on the page, and a small plant to do it with."""

import csv
import io
import re

from playwright.sync_api import expect

from tests.server import finished

JOBS = "/v1/schedule-jobs"
EXPORTS, REGISTER = "Work-order exports", "Asset register or workbook"


def pump(name, **fields):
    return {
        "id": name,
        "lifetime": {"family": "weibull", "shape": 3, "scale": 200},
        "preventive_cost": 400,
        "failure_cost": 6000,
        "age_days": 150,
        "crew": "Fitters",
        "work_hours": 8,
        **fields,
    }


def plant(**fields):
    """Three worn pumps for a crew that does one a day, the oldest first."""
    assets = [
        pump("P-1", age_days=170, description="<b>Feed</b> pump", location="Hall 2"),
        pump("P-2", age_days=160),
        pump("P-3"),
        pump("ポンプ", crew="=Electricians", work_hours=6, duration_days=2, age_days=0)
        | {"pinned_dates": ["2030-01-11"]},
    ]
    return {
        "start_date": "2030-01-07",
        "horizon_days": 120,
        "after_horizon": "continue",
        "seed": 1,
        "generations": 3,
        "working_weekdays": ["mon", "tue", "wed", "thu", "fri"],
        "crews": [{"id": name, "hours_per_day": 8} for name in ("Fitters", "=Electricians")],
        "assets": assets,
        **fields,
    }


def planned(client, body):
    """The id of a job that has ended."""
    accepted = client.post(JOBS, json=body)
    finished(client, accepted)
    return accepted.json()["id"]


def press(within, name):
    within.get_by_role("button", name=name, exact=True).press("Enter")


def upload(page, zone, content, name="export.csv"):
    content = content.encode() if isinstance(content, str) else content
    page.get_by_label(zone).set_input_files({"name": name, "mimeType": "", "buffer": content})


def group(within, name):
    return within.get_by_role("group", name=name)


def unfold(within, title):
    within.locator("summary", has_text=title).first.press("Enter")


def enter(within, **values):
    for label, value in values.items():
        within.get_by_label(re.compile(f"^{label.replace('_', ' ')}")).first.fill(str(value))


def sort_codes(page, failure, preventive):
    page.get_by_role("radiogroup", name=failure).get_by_label("Failure").check()
    page.get_by_role("radiogroup", name=preventive).get_by_label("Preventive").check()


def make_plan(page, client):
    """The job's id, and the request that it was given."""
    with page.expect_response(lambda reply: reply.status == 202) as accepted:
        press(page, "Make the plan")
    job = accepted.value.json()["id"]
    expect(page).to_have_url(re.compile(job))
    return job, client.get(f"{JOBS}/{job}/request").json()


def result_of(client, job):
    return client.get(f"{JOBS}/{job}/result", params={"wait": 200}).raise_for_status().json()


def job_card(page, asset_id):
    return page.locator("button.job").filter(has=page.get_by_text(asset_id, exact=True)).first


def open_job(page, asset_id):
    expect(page.get_by_role("dialog")).to_have_count(0)
    job_card(page, asset_id).press("Enter")
    return page.get_by_role("dialog", name=f"Service of {asset_id}")


def open_report(page):
    with page.context.expect_page() as opened:
        press(page, "Open the manager's report")
    expect(opened.value.get_by_role("heading", level=1)).to_be_visible()
    return opened.value


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value


def csv_rows(download):
    return list(csv.DictReader(io.StringIO(download.path().read_text("utf-8-sig"))))


def fits_a_phone(page):
    size = page.viewport_size
    page.set_viewport_size({"width": 360, "height": 700})
    fits = page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.set_viewport_size(size)
    return fits
