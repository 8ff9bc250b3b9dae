"""Every move of every service on random fleets, against the whole plan's cost and the checker."""

from collections import Counter
from copy import copy
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from app.engine.distributions import Weibull
from app.engine.numerics.packed_rows import packed
from app.engine.schedule.appraisal import Appraiser
from app.engine.schedule.checker import check_plan, conceded
from app.engine.schedule.costs.expected import plan_cost
from app.engine.schedule.moves.holds import Hold
from app.engine.schedule.moves.leeway import leeway_of
from app.engine.schedule.moves.one_move import check_move
from app.engine.schedule.options import Options
from app.schemas.schedule.move_basis import open_basis, pack_basis
from tests.engine.schedule.plants import MODELS
from tests.engine.schedule.search.tiny import RULES, WORK_RULES, random_fleet, with_work_under_way

SEEDS = range(60)
BARRING = {
    Hold.CALENDAR: {"closures", "duration_days", "installed_on", "retired_on"},
    Hold.WINDOW: {"windows"},
    Hold.SPACING: {"min_interval_days", "duration_days", "frozen_days"},
    Hold.CREW: {"crews"},
    Hold.EXCLUSION: {"exclusions"},
    Hold.DAILY_LIMIT: {"max_jobs_per_day"},
    Hold.BUDGET: {"budgets"},
}


class Case:
    """A plan that breaks few rules or none, found by trial and error."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        rules = {rule for rule in (*RULES, *WORK_RULES) if rng.random() < 0.35}
        problem = random_fleet(seed, rules, size=4, days=28, late=seed % 4 == 0)
        if seed % 7 < 2:
            problem = with_work_under_way(problem, seed)
        assets = tuple(
            replace(
                each,
                lifetime=Weibull(rng.choice([1, 1.1, 1.5, 3]), rng.uniform(10, 40)),
                failure_cost=rng.choice([6.0, 300.0]),
                previous_days=each.previous_days[::3],
            )
            for each in problem.assets
        )
        self.problem = replace(
            problem,
            assets=assets,
            failure_model=MODELS[seed % 3],
            frozen_days=problem.frozen_days // 3,
        )
        self.appraiser = Appraiser(self.problem, Options(0, 1.0, charge_wear=seed % 2 == 0))
        self.plan = tuple(self._some_days(rng) for _ in assets)
        broken = self.violations(self.plan)
        for _ in range(0 if seed % 5 == 0 else 150):
            if not broken:
                break
            index = broken[rng.integers(len(broken))].asset
            tried = self.with_days(index, self._some_days(rng, assets[index]))
            if len(now := self.violations(tried)) <= len(broken):
                self.plan, broken = tried, now

    def _some_days(self, rng, asset=None):
        days = set(rng.integers(28, size=rng.integers(1, 4)).tolist())
        if asset and rng.random() < 0.7:
            frozen = (day for day in asset.previous_days if day < self.problem.frozen_days)
            days |= {*asset.pinned_days, *frozen}
        return tuple(sorted(days))

    def with_days(self, index, days):
        return (*self.plan[:index], tuple(sorted(days)), *self.plan[index + 1 :])

    def moved(self, index, day, to_day):
        return self.with_days(index, {*self.plan[index], to_day} - ({day} - {to_day}))

    def choices(self, index, day):
        """The plans without this service, or with it on a weekday between its neighbours."""
        others = set(self.plan[index]) - {day}
        first = max((each for each in others if each < day), default=-1) + 1
        stop = min((each for each in others if each > day), default=28)
        weekdays = self.problem.open_days | self.problem.closure_days
        days = (each for each in range(first, stop) if weekdays[each] and each != day)
        return [self.with_days(index, others), *(self.moved(index, day, each) for each in days)]

    def violations(self, plan):
        return check_plan(self.problem, plan).violations

    def cost(self, plan):
        expected = plan_cost(self.problem, self.appraiser.tables, plan).expected
        return expected + self.appraiser.wear_of(plan)

    def services(self):
        return [(index, day) for index, days in enumerate(self.plan) for day in days]

    def leeway(self):
        cost = plan_cost(self.problem, self.appraiser.tables, self.plan)
        own = cost.preventive + cost.failure
        return leeway_of(conceded(self.problem), self.plan, self.appraiser.costing, own, False), own


case_of = cache(Case)


def settled_down(case):
    """After one pass of the best lawful choices, as a search would leave it."""
    case = copy(case)
    for index, day in case.services():
        plans = sorted([case.plan, *case.choices(index, day)], key=case.cost)
        if day not in case.problem.assets[index].previous_days:
            case.plan = next(plan for plan in plans if not case.violations(plan))
    return case


def lawful_cases():
    return [case for case in map(case_of, SEEDS) if not case.violations(case.plan)]


def test_a_range_ends_before_the_first_working_day_that_is_dear_or_barred():
    widths = []
    for case in lawful_cases():
        problem, (found, own), now = case.problem, case.leeway(), case.cost(case.plan)
        for number, (index, day) in enumerate(case.services()):
            crews = [crew for crew, hours in problem.assets[index].trades if hours]
            working = problem.open_days & (problem.crew_hours[crews] > 0).all(axis=0)
            ends = []
            for way in range(day - 1, -1, -1), range(day + 1, problem.horizon_days):
                ends.append(day)
                for to_day in (each for each in way if working[each]):
                    moved = case.moved(index, day, to_day)
                    if (
                        to_day in case.plan[index]
                        or case.cost(moved) - now >= 0.01 * own[index]
                        or case.violations(moved)
                    ):
                        break
                    ends[-1] = to_day
            assert [found.earliest[number], found.latest[number]] == ends
            widths.append(ends[1] - ends[0])
    assert np.count_nonzero(widths) > 100
    assert widths.count(0) > 20


def test_a_reason_is_borne_out_by_the_cheaper_choices():
    seen = set()
    for case in map(settled_down, lawful_cases()):
        problem, (found, own), now = case.problem, case.leeway(), case.cost(case.plan)
        for reason, (index, day) in zip(found.reason, case.services(), strict=True):
            asset = problem.assets[index]
            savings = {plan: now - case.cost(plan) for plan in case.choices(index, day)}
            broken = {p: {v.rule for v in case.violations(p)} for p in savings}
            barring = {rule for p in savings if savings[p] > 1e-9 for rule in broken[p]}
            best = max((savings[p] for p in savings if not broken[p]), default=0)
            seen.add(reason)
            assert (reason == Hold.PIN) == (day in asset.pinned_days)
            if reason == Hold.WEAR:
                assert max(savings.values()) <= max(best, 0) + 1e-6 * own[index]
                assert best <= 0.01 * own[index]
            elif reason in BARRING:
                assert barring & BARRING[reason]
            elif reason == Hold.STATUTE:
                later = case.moved(index, day, min(problem.next_open[day], 27))
                at_its_limit = {v.rule for v in case.violations(later)}
                assert "max_interval_days" in barring | at_its_limit
            elif reason == Hold.FREEZE:
                assert any("frozen_days" in rules for rules in broken.values())
            elif reason == Hold.PREVIOUS_PLAN:
                assert day in asset.previous_days
                assert 0 < best <= problem.change_cost
            elif reason == Hold.SHARED_STOP:
                without = case.with_days(index, set(case.plan[index]) - {day})
                setups = [
                    plan_cost(problem, case.appraiser.tables, p).setup for p in (case.plan, without)
                ]
                assert (
                    setups[0] - setups[1]
                    < problem.groups[asset.group].setup_cost * asset.duration_days
                )
            elif reason == Hold.NONE:
                assert best > 0.01 * own[index]
    assert len(seen) >= 11


def test_a_weeks_delay_costs_what_the_whole_plan_then_costs_more():
    for case in map(case_of, SEEDS):
        found, now = case.leeway()[0], case.cost(case.plan)
        expected = [
            np.nan
            if day + 7 >= 28 or day + 7 in case.plan[index]
            else case.cost(case.moved(index, day, day + 7)) - now
            for index, day in case.services()
        ]
        assert found.week_later_cost == pytest.approx(expected, abs=1e-9, nan_ok=True)
        assert found.last_day.tolist() == [
            case.problem.days_in_service(case.problem.assets[index], day)[-1]
            for index, day in case.services()
        ]


def test_a_move_from_the_stored_basis_costs_and_breaks_what_the_whole_plan_shows():
    rng, seen = np.random.default_rng(0), Counter()
    for case in map(case_of, SEEDS):
        basis = open_basis(pack_basis(case.problem, case.plan, case.appraiser.costing))
        now, before = case.cost(case.plan), Counter(v.rule for v in case.violations(case.plan))
        for index, day in case.services():
            tables = basis.tables_of(index)
            assert not check_move(basis.problem, basis.plan, index, tables, day, day).violations
            for to_day in set(rng.integers(28, size=3).tolist()).difference(case.plan[index]):
                found = check_move(basis.problem, basis.plan, index, tables, day, to_day)
                moved = case.moved(index, day, to_day)
                assert found.extra_cost == pytest.approx(case.cost(moved) - now, abs=1e-7)
                assert {violation.asset for violation in found.violations} <= {index}
                after = Counter(violation.rule for violation in case.violations(moved))
                rules = {violation.rule for violation in found.violations}
                assert set(after - before) <= rules <= set(after)
                seen.update(rules)
    assert len(seen) == 14


@pytest.mark.parametrize("columns", [1, 3, 400])
def test_packed_rows_come_back_whether_smooth_rough_or_huge(columns):
    days, rng = np.arange(columns), np.random.default_rng(0)
    rows = np.array(
        [0 * days, (days / 900) ** 2.5, rng.random(columns), np.minimum(2.0**days, 1e9)]
    )
    stored = packed(np.tile(rows, (20, 1)), 1.0)
    for index, most in zip(range(76, 80), (0, 1e-12, 1e-11, 1e-8), strict=True):
        assert stored.row(index) == pytest.approx(rows[index % 4], rel=1e-15, abs=most)
