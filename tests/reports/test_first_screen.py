"""What a manager reads: the saving, the budget, the backtest and what to change."""

import re

import pytest

from app.schemas.base import AnswerWarning
from app.schemas.schedule.result import NetSaving
from tests.reports.page import Page
from tests.reports.plans import asset, empty, from_records, solved

pytestmark = pytest.mark.filterwarnings("ignore:Glyph")  # pytest resets the product's own filter


def saving(low, expected, high):
    net = NetSaving(against="current_practice", low=low, expected=expected, high=high, fraction=0.1)
    return {"net_saving": net}


@pytest.mark.parametrize(
    ("changes", "words", "is_flagged"),
    [
        (saving(20_964, 34_946, 50_174), "35,000 10% cheaper Likely between 20,000 and 51,000", 0),
        (saving(-12, 34_946, 50_174), "may be a loss: anything from 12 lost to 51,000 saved", 1),
        (saving(-30, -25, 9), "extra cost against today's practice 25 10% dearer It may still", 1),
        (saving(-30, -25, -20), "A loss of 20 to 30 is likely", 1),
        ({}, "Net saving over running to failure 0 ", 0),
        ({"net_saving": None, "saving": -250.0}, "Extra cost against the rule of thumb 250", 1),
        ({"stop_reason": "cancelled", "convergence": []}, "This job was cancelled.", 0),
    ],
)
def test_the_saving_claims_no_more_than_the_result(changes, words, is_flagged):
    page = Page(*empty(), **changes)
    assert words in page.sections["answer"]
    assert page.html.count('class="doubtful"') == is_flagged


@pytest.mark.parametrize(
    ("actual", "verdict", "meaning"),
    [(13, "Missed", "That is fewer"), (29, "Held", "The forecast"), (30, "Missed", "That is more")],
)
def test_the_backtest_gives_its_verdict(actual, verdict, meaning):
    answer = Page(*from_records([("pump", 9, 5, 0.1, 1)], actual)).sections["answer"]
    assert f"{verdict} 14 to 29 failures were forecast, and {actual} came. {meaning}" in answer


def test_the_classes_that_save_most_come_first_and_none_is_lost():
    kept = [(f"kept{n}", 90, 90, 0, 9000) for n in range(40)]
    changed = [
        ("dear", 100, 120, 0.03, 5000),  # saves 155
        ("idle", 100, None, 0.5, 10),  # 10
        ("neglected", None, 200, 0.6, 400),  # 600
        ("worn", 400, 170, 0.2, 800),  # 200
    ]
    warning = AnswerWarning(code="overdue", message="Past max_interval_days: P_1.")
    page = Page(*from_records(kept + changed), warnings=[warning])
    assert list(page.sections)[:3] == ["answer", "advice", "warnings"]
    assert re.search(
        "No change: 40.*neglected Start serving: every 200 days run to failure 1 60% .*"
        "worn Serve more often: every 170 days every 400 days .*dear Serve less often.*"
        "idle Stop serving.*kept0 No change",
        page.sections["advice"],
    )
    listed = re.findall(r"kept\d+", page.sections["advice"] + page.sections["classes"])
    assert sorted(listed) == sorted(name for name, *_ in kept)
    assert "Past the statutory interval: P_1." in page.sections["warnings"]


def test_the_jobs_name_is_the_title_and_stays_text():
    request, result = empty()
    html = Page(request.model_copy(update={"name": "<b>May</b>"}), result).html
    assert "<h1>&lt;b&gt;May&lt;/b&gt;</h1>" in html
    assert "<title>&lt;b&gt;May" in html


def test_without_records_the_plan_shows_the_age_at_which_it_serves():
    fixed = {"asset_class": "fan", "min_interval_days": 30, "current_interval_days": 200}
    assets = [
        asset("a", age_days=50, pinned_dates=["2030-01-17"], **fixed),
        asset("b", last_maintained="2029-11-28", pinned_dates=["2030-01-27"], **fixed),
    ]
    page = Page(*solved(assets=assets, horizon_days=25))
    assert "fan 2 every 200 days at an age of about 60 days 2 " in page.sections["advice"]
