import re
from datetime import date
from html.parser import HTMLParser
from typing import get_args

import pytest

from app.engine.schedule.solve import Ending
from app.reports.schedule import render
from app.reports.schedule.days import Days
from app.reports.text import visible
from app.schemas.base import AnswerWarning
from app.schemas.schedule.result import NetSaving
from tests.reports.plans import AWKWARD_IDS, CREW, asset, awkward, empty, solved

pytestmark = pytest.mark.filterwarnings("ignore:Glyph")  # pytest resets the product's own filter


class Page(HTMLParser):
    """The text of each section, and all tags."""

    def __init__(self, request, result, **changes):
        super().__init__()
        self.tags, self.sections, self._section = [], {}, None
        self.html = render(
            "html", "job-1", request, result.model_copy(update=changes)
        ).content.decode()
        self.feed(self.html)
        self.sections = {name: " ".join(text.split()) for name, text in self.sections.items()}

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "section":
            self._section = dict(attributes)["id"]

    def handle_data(self, data):
        if self._section:
            self.sections[self._section] = f"{self.sections.get(self._section, '')} {data}"


@pytest.fixture(scope="module")
def page():
    return Page(*awkward())


def test_the_answer_comes_first_with_the_results_own_figures(page):
    _, result = awkward()
    assert list(page.sections) == ["answer", "timeline", "load", "risk", "convergence", "spares"]
    assert f"Expected cost {result.expected_cost:,.0f} " in page.sections["answer"]
    assert f"Net saving {result.net_saving.expected:,.0f} " in page.sections["answer"]
    assert f"upper limit {result.risk.upper_limit:,.0f} Enough in 97.5%" in page.sections["answer"]
    assert f"{result.b10_baseline.risk.upper_limit:,.0f}" in page.sections["risk"]
    assert "Capacity: 5" in page.sections["load"]
    orders = " ".join(str(month.order_quantity) for month in result.spares)
    assert f"+<u>kit</u> {orders} {result.spares[-1].stock}" in page.sections["spares"]


def test_the_timeline_marks_each_service_on_its_day(page):
    request, result = awkward()
    for plan in result.plan:
        row = f"{visible(plan.asset_id)} {', '.join(map(str, plan.dates))} "
        assert row in page.sections["timeline"]
    days = [(day - request.start_date).days for plan in result.plan for day in plan.dates]
    assert sorted(map(int, re.findall(r"M(\d+)\.5 1v8", page.html))) == sorted(days)
    assert 'class="pin" d="M25.5 ' in page.html
    assert 'class="closed" d="M0 0H3v10H0z"' in page.html


def test_users_text_stays_text_and_nothing_is_loaded(page):
    assert all(visible(name) in page.sections["timeline"] for name in AWKWARD_IDS)
    assert f"Crew: {visible(CREW)}" in page.sections["load"]
    assert not {tag for tag, _ in page.tags} & {"b", "i", "u", "r", "script", "img", "iframe"}
    assert not re.search(r"[\x00-\x08\x0b-\x1f]|url\((?!#)|@import", page.html)
    ids = [attributes["id"] for _, attributes in page.tags if "id" in attributes]
    assert len(ids) == len(set(ids))
    links = {v for _, given in page.tags for k, v in given.items() if k.endswith(("href", "src"))}
    assert links <= {"data:,", *(f"#{name}" for name in ids)}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gap": None, "lower_bound": None}, "optimum Not known"),
        ({"gap": 1e-13}, "optimum 0% Proven"),
        ({"gap": 0.001201}, "≤ 0.13%"),
        ({"gap": 0.003}, "≤ 0.3%"),
        ({"stop_reason": "cancelled", "convergence": []}, "This job was cancelled."),
        (
            {"net_saving": NetSaving(against="b10", expected=-25, low=-30, high=9, fraction=-0.1)},
            "Net extra cost 25.00 10% more than serving each asset at its B10 life, counting the "
            "wear left at the end. The records allow a saving from -30.00 to 9.00.",
        ),
        ({}, "Net saving 0.00 Against running to failure"),
        (
            {"net_saving": None, "saving": -250.0, "saving_fraction": -0.1},
            "Extra cost against B10 250.00 10% more",
        ),
    ],
)
def test_the_answer_claims_no_more_than_the_result(changes, words):
    assert words in Page(*empty(), **changes, expected_cost=50.0).sections["answer"]


@pytest.mark.parametrize("reason", get_args(Ending))
def test_every_way_to_end_is_explained(reason):
    assert re.search("The search (ended|was)", Page(*empty(), stop_reason=reason).html)


def test_an_empty_plan_says_so_and_shows_its_warnings():
    page = Page(*empty(), warnings=[AnswerWarning(code="overdue", message="Overdue: <b>x</b>.")])
    assert "No service is planned" in page.sections["timeline"]
    assert "1 warning Overdue: <b>x</b>." in page.sections["answer"]


@pytest.mark.parametrize(
    "fields",
    [
        {"assets": [asset("free", preventive_cost=0, failure_cost=0)]},
        {"assets": [asset("dear", preventive_cost=1e90, failure_cost=1e91)]},
        {"assets": [asset("cheap", preventive_cost=1e-90, failure_cost=1e-89)], "simulations": 1},
        {"assets": [asset("a", part_number="p")], "start_date": "9999-12-29", "horizon_days": 1},
        {"assets": [asset("a", part_number="p")], "start_date": "0001-01-01", "horizon_days": 1500},
        {"assets": [asset("a")], "objective": "upper_limit", "after_horizon": "continue"},
        {"assets": [asset("a")], "method": "classic_ga", "generations": 2, "population": 4},
    ],
)
def test_unusual_plans_show_no_programmers_values(fields):
    page = Page(*solved(**fields))
    assert "Total cost" in page.sections["risk"]
    assert not re.search(r"\b(None|nan|inf)\b|\d{20}", " ".join(page.sections.values()))


def test_a_large_fleet_lists_every_asset_but_lays_out_few():
    request, result = awkward()
    plan = [result.plan[1].model_copy(update={"asset_id": f"A{n}"}) for n in range(5000)]
    large = request.model_copy(update={"assets": [request.assets[1]] * 5000})
    html = render("html", "job", large, result.model_copy(update={"plan": plan})).content.decode()
    assert len(set(re.findall(r"<th>A\d+</th>", html))) == 5000
    assert len(re.findall(r"<th>A\d+</th>", html.partition("<details>")[0])) == 40
    assert len(html) < 2_000_000


@pytest.mark.parametrize("count", [1, 2, 6, 36, 70, 91, 200, 365, 730, 3650, 18_300])
def test_any_horizon_has_a_few_dates_on_its_axis(count):
    ticks = Days(date(2030, 1, 7), count).ticks()
    assert min(count, 2) <= len(set(ticks.values())) == len(ticks) <= 5
    assert all(0 <= day < count for day in ticks)
