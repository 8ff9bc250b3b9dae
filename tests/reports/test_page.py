import re
from datetime import date, timedelta
from typing import get_args

import pytest

from app.engine.schedule.solve import Ending
from app.reports.schedule import render
from app.reports.schedule.days import Days
from app.reports.schedule.figures import plant_load_chart
from app.reports.text import about, visible
from app.schemas.base import AnswerWarning
from tests.reports.page import Page
from tests.reports.plans import AWKWARD_IDS, CREW, asset, awkward, empty, solved

pytestmark = pytest.mark.filterwarnings("ignore:Glyph")  # pytest resets the product's own filter


@pytest.fixture(scope="module")
def page():
    return Page(*awkward())


def test_the_answer_comes_first_with_the_results_own_figures(page):
    _, result = awkward()
    first, *_, last = page.sections
    assert (first, last) == ("answer", "solver")
    assert f"expected cost is {about(result.expected_cost)}:" in page.sections["answer"]
    assert f" {about(result.net_saving.expected)} " in page.sections["answer"]
    budget = about(result.risk.upper_limit, 3, "up")
    assert f"Budget {budget} Enough with a chance of 97.5%" in page.sections["answer"]
    assert about(result.b10_baseline.risk.upper_limit, 3, "up") in page.sections["risk"]
    assert f"net saving is {result.net_saving.expected:,.0f}," in page.sections["solver"]
    assert "Peak: 5 of 5 hours" in page.sections["load"]
    orders = " ".join(str(month.order_quantity) for month in result.spares)
    assert f"+<u>kit</u> {orders} {result.spares[-1].stock}" in page.sections["spares"]


def test_the_timeline_marks_each_service_on_its_day(page):
    request, result = awkward()
    for plan in result.plan:
        row = f"{visible(plan.asset_id)} {' '.join(f'{d.day} {d:%b}' for d in plan.dates)} "
        assert row in page.sections["timeline"]
    days = [(day - request.start_date).days for plan in result.plan for day in plan.dates]
    places = re.findall(r'left:([\d.]+)%">\d+ \w+<', page.html.split("<tbody>")[-2])
    assert sorted(round(float(place) * 180 / 100) for place in places) == sorted(days)
    assert 'class="pin" style="left:13.89%">1 Feb<' in page.html
    assert '<rect x="0.0%" width="1.67%"' in page.html


def test_crowded_marks_have_their_dates_listed_and_a_long_job_its_length():
    job = asset("a", duration_days=9, pinned_dates=["2030-01-07", "2030-01-17"])
    page = Page(*solved(assets=[job], horizon_days=90))
    assert "a 2030-01-07, 2030-01-17" in page.sections["timeline"]
    assert "left:0.0%;width:10.0%" in page.html


@pytest.mark.parametrize("count", [3, 365, 18_300])
@pytest.mark.parametrize("limit", [23, 9000])
def test_a_load_chart_states_its_peak_at_any_horizon(count, limit):
    start = date(2030, 1, 7)
    load = {start: 22, start + timedelta(1): 1, start + timedelta(count - 1): 22}
    chart = plant_load_chart(Days(start, count), load, limit)
    assert f"Peak: 22 of {limit:,} services, on 2030-01-07 and 1 more day</text>" in chart
    assert ">22</text>" in chart
    assert ("Capacity" in chart) == (limit == 23)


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
        ({"gap": None, "lower_bound": None}, "optimum: not known"),
        ({"gap": 1e-13}, "optimum: 0%"),
        ({"gap": 2.1e-8}, "at most 0.01%"),
        ({"gap": 0.001201}, "at most 0.13%"),
        ({"gap": 0.003}, "at most 0.3%"),
    ],
)
def test_the_gap_claims_no_more_than_the_result(changes, words):
    assert words in Page(*empty(), **changes).sections["solver"]


@pytest.mark.parametrize("reason", get_args(Ending))
def test_every_way_to_end_is_explained(reason):
    assert re.search("The search (ended|was)", Page(*empty(), stop_reason=reason).html)


def test_an_empty_plan_says_so_and_shows_its_warnings():
    page = Page(*empty(), warnings=[AnswerWarning(code="overdue", message="Overdue: <b>x</b>.")])
    assert "No service is planned" in page.sections["timeline"]
    assert "1 warning Overdue: <b>x</b>." in page.sections["warnings"]
    assert "Read the warning below" in page.sections["answer"]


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
    assert not re.search(r"\b(None|nan|inf)\b|\d{20}|\de[+-]\d", " ".join(page.sections.values()))
    del page.sections["solver"]
    solvers_words = r"_|\b(gap|bound|optimum|fits?|futures?|upper limit|seed)\b|[a-z]\.[A-Z]"
    assert not re.search(solvers_words, " ".join(page.sections.values()))


def test_a_large_fleet_lists_every_asset_but_lays_out_few():
    request, result = awkward()
    plan = [result.plan[1].model_copy(update={"asset_id": f"A{n}"}) for n in range(5000)]
    large = request.model_copy(update={"assets": [request.assets[1]] * 5000})
    html = render("html", "job", large, result.model_copy(update={"plan": plan})).content.decode()
    assert len(set(re.findall(r"<th>A\d+</th>", html))) == 5000
    assert len(re.findall(r"<th>A\d+</th>", html.partition("<details>")[0])) == 40
    totals = re.findall(
        r"<td>([\d,]+)</td>", html.partition("The whole plant</th>")[2].split("</tr>")[0]
    )
    assert sum(int(total.replace(",", "")) for total in totals) == 5000 * len(plan[0].dates)
    assert len(html) < 2_000_000


@pytest.mark.parametrize("count", [1, 2, 6, 36, 70, 91, 200, 365, 730, 3650, 18_300])
def test_any_horizon_has_a_few_dates_on_its_axis(count):
    ticks = Days(date(2030, 1, 7), count).ticks()
    assert min(count, 2) <= len(set(ticks.values())) == len(ticks) <= 5
    assert all(0 <= day < count for day in ticks)
    assert len(set(Days(date(2030, 1, 7), count).periods())) <= 14
