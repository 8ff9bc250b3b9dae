import re

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import visiting
from tests.browser.planner import (
    JOBS,
    csv_rows,
    downloaded,
    enter,
    fits_a_phone,
    group,
    make_plan,
    open_job,
    open_report,
    planned,
    plant,
    press,
    pump,
    result_of,
    unfold,
)
from tests.server import serving

KEY = "k3y-of-the-planner-0123456789"


def item(page, name):
    return page.get_by_role("listitem").filter(has=page.get_by_role("link", name=name, exact=True))


def test_plans_are_renamed_compared_and_deleted(page, client):
    first = planned(client, plant(name="One fitter"))
    crews = [{"id": "Fitters", "hours_per_day": 24}, plant()["crews"][1]]
    second = planned(client, {"based_on": first, "name": "More", "crews": crews})
    results = [client.get(f"{JOBS}/{job}/result").json() for job in (first, second)]
    costs = [result["expected_cost"] + result["wear_charge"] for result in results]

    page.goto("/")
    loss, gain = (result["net_saving"]["expected"] for result in results)
    expect(item(page, "One fitter")).to_contain_text(f"Extra cost {-loss:.3g}")
    expect(item(page, "More")).to_contain_text(f"Net saving {gain:.3g}")
    press(item(page, "More"), "Rename")
    page.keyboard.type("<i>Three</i>")
    page.keyboard.press("Enter")
    page.get_by_label("Compare <i>Three</i>").check()
    press(page, "Compare the ticked plans")
    expect(page.get_by_role("alert")).to_contain_text("two plans or more")
    page.get_by_label("Compare One fitter").check()
    assert fits_a_phone(page)
    press(page, "Compare the ticked plans")
    expect(page.locator(".verdict")).to_have_text(
        f"“<i>Three</i>” saves {costs[0] - costs[1]:.3g} against “One fitter”."
    )
    expect(page.get_by_text("Its crews have 1,376 hours more")).to_be_visible()
    expect(page.locator(".compared").first.locator("tbody tr")).to_have_text(
        ["Crew Fitters8 h a day24 h a day"]
    )
    assert fits_a_phone(page)

    page.go_back()
    page.once("dialog", lambda question: question.accept())
    press(item(page, "One fitter"), "Delete")
    expect(item(page, "One fitter")).to_have_count(0)
    assert client.get(f"{JOBS}/{first}").status_code == 404


@pytest.mark.parametrize("cause", ["bound to the month before", "moved by hand"])
def test_a_copy_is_credited_only_with_what_was_changed(page, client, cause):
    if cause == "moved by hand":
        job = planned(client, plant())
        late = {"asset_id": "P-1", "planned_date": "2030-01-07", "moved_to": "2030-02-18"}
        client.post(f"{JOBS}/{job}/marks", json={"items": [late]}).raise_for_status()
    else:
        job = planned(client, plant(previous_plan=[], frozen_days=30))
    page.goto(f"/#/plans/{job}/copy")
    same, _ = make_plan(page, client)
    expect(page.locator(".verdict")).to_contain_text("costs about the same")
    expect(page.locator(".compared").first).to_contain_text("None.")
    baseline = page.url.split("/")[-1].split(",")[0]

    page.goto(f"/#/plans/{job}/copy")
    unfold(page, "Crews")
    enter(group(page, "Crew 1"), Hours=24)
    more, _ = make_plan(page, client)
    expect(page).to_have_url(re.compile(f"#/compare/{baseline},{more}"))
    before, after = (result_of(client, each)["objective_value"] for each in (same, more))
    expect(page.locator(".verdict")).to_contain_text(f" saves {before - after:.3g} against")
    if cause != "moved by hand":
        page.goto(f"/#/compare/{job},{more}")
        expect(page.get_by_text("That is part of this difference")).to_be_visible()


def test_a_comparison_names_statutory_work_that_one_plan_leaves_late(page, client):
    assets = [pump("K-1", max_interval_days=160)]
    closures = [{"start": "2030-01-07", "end": "2030-02-10"}]
    jobs = [planned(client, plant(assets=assets, closures=each)) for each in ([], closures)]
    page.goto(f"/#/compare/{','.join(jobs)}")
    expect(page.get_by_role("listitem")).to_contain_text([re.compile("statutory.*K-1")])


def test_plans_over_other_days_are_not_said_to_save(page, client):
    jobs = [planned(client, plant(horizon_days=days)) for days in (120, 60)]
    page.goto(f"/#/compare/{','.join(jobs)}")
    expect(page.get_by_text("their costs do not compare")).to_be_visible()
    expect(page.locator(".verdict")).to_have_count(0)


def test_rules_that_cannot_hold_are_explained_with_what_would_help(page, client):
    due = [pump(f"K-{n}", age_days=0, max_interval_days=3) for n in range(4)]
    body = plant(assets=due, working_weekdays=None, horizon_days=14)
    page.goto(f"/#/plans/{planned(client, body)}")
    expect(page.get_by_role("alert")).to_contain_text("K-")
    expect(page.get_by_role("listitem").filter(has_text="statutory")).to_have_text(
        re.compile(r"by \d+ days?$")
    )
    expect(page.get_by_role("main")).not_to_contain_text("_")
    expect(page.get_by_role("link", name="Change the settings and try again")).to_be_visible()


def test_a_running_plan_shows_progress_and_is_kept_when_stopped(page, client):
    assets = [pump(n, crew=None, work_hours=None) for n in range(5)]
    endless = {"method": "classic_ga", "generations": 1_000_000, "time_limit_seconds": 200}
    body = {"start_date": "2030-01-07", "horizon_days": 365, "assets": assets, **endless}
    job = client.post(JOBS, json=body).json()["id"]
    page.goto(f"/#/plans/{job}")
    expect(page.get_by_role("status")).to_contain_text(re.compile(r"Planning: \d+%"))
    while client.get(f"{JOBS}/{job}", params={"wait": 0.2}).json()["best_cost"] is None:
        pass
    press(page, "Stop, and keep the best plan so far")
    expect(page.get_by_text("The planning was stopped early")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_be_focused()
    expect(page.get_by_role("rowheader")).to_contain_text("All work")


def test_a_service_that_does_not_answer_is_reported_until_it_is_back(page):
    page.route("**/v1/schedule-jobs?*", lambda route: route.abort(), times=1)
    page.clock.install()
    page.goto("/#/plans")
    expect(page.get_by_role("alert")).to_contain_text("Millwright did not answer")
    page.clock.run_for(5000)
    expect(page.get_by_role("alert")).to_have_count(0)


@pytest.fixture
def locked(tmp_path):
    with serving(tmp_path, api_keys=f"planner:{KEY}", root_path="/mw") as client:
        client.headers["X-API-Key"] = KEY
        yield client


def test_the_board_works_with_a_key_and_under_a_path(browser, locked):
    job = planned(locked, plant(name="Spring"))
    with visiting(browser, locked) as page:
        urls = []
        page.context.on("request", lambda request: urls.append(request.url))
        page.goto(f"/mw/#/plans/{job}")
        key = page.get_by_label("API key")
        expect(key).to_be_focused()
        key.fill("wrong-鍵")
        key.press("Enter")
        expect(page.get_by_role("alert")).to_have_text("This key is not valid.")
        key.fill(KEY)
        key.press("Enter")
        expect(page.get_by_role("heading", name="Spring")).to_be_focused()

        press(open_job(page, "P-1"), "Mark as done")
        expect(page.locator(".job.done")).to_have_count(1)
        page.reload()
        expect(open_report(page).locator("body")).to_contain_text("P-1")
        assert csv_rows(downloaded(page, "CSV"))[0]["done_on"] == "2030-01-07"
        with page.context.expect_page() as guide:
            page.get_by_role("link", name="Guide").click()
        expect(guide.value.get_by_role("heading", level=1)).to_have_text("Planner's guide")
        assert not [url for url in urls if KEY in url]
        assert not [url for url in urls if url.startswith("http") and "/mw/" not in url]

        press(page, "Forget my key")
        expect(key).to_be_visible()
        expect(page.get_by_role("heading", name="Spring")).to_have_count(0)
