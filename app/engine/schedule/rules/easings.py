"""The ways in which a planner could loosen each rule, step by step."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any, NamedTuple

from app.engine.notice import listing
from app.engine.schedule.problem import Asset, Period, Problem

_HOUR_STEP = 0.25


class Easing(NamedTuple):
    """`eased` and `words` take the change: a multiple of `step`, up to `most`.

    If it `can_overshoot`, a larger change may fail where a smaller one works.
    """

    rule: str
    ids: tuple[str, ...]
    step: float
    most: float
    eased: Callable[[Any], Problem]
    words: Callable[[Any], str]
    can_overshoot: bool = False


def _singly_then_together(indices: Sequence[int]) -> list[list[int]]:
    return [[index] for index in indices] + [list(indices)] * (len(indices) > 1)


def _changed(problem: Problem, field: str, chosen: Sequence[int], change: Any, by: Any) -> Problem:
    items = list(getattr(problem, field))
    for index in chosen:
        items[index] = change(items[index], by)
    fields: dict[str, Any] = {field: tuple(items)}
    return replace(problem, **fields)


def _crews(problem: Problem, assets: list[Asset]) -> Iterator[Easing]:
    crews = sorted({crew for asset in assets for crew, _ in asset.trades})
    hours = sum(hours for asset in problem.assets for _, hours in asset.trades)
    longer = lambda crew, by: replace(crew, hours_per_day=crew.hours_per_day + by)  # noqa: E731
    plain = lambda crew, _: replace(crew, weekdays=None, calendar=())  # noqa: E731
    for chosen in _singly_then_together(crews):
        ids = tuple(problem.crews[index].id for index in chosen)
        eased = partial(_changed, problem, "crews", chosen)
        words = partial("Raise hours_per_day of crew {} by {:g}".format, listing(ids))
        yield Easing("crews", ids, _HOUR_STEP, hours, partial(eased, longer), words)
        if all(problem.crews[index].varies for index in chosen):
            words = partial("Drop the calendar and weekdays of crew {}".format, listing(ids))
            yield Easing("crews", ids, 1, 1, partial(eased, plain), words)


def _jobs(problem: Problem, _: list[Asset]) -> Iterator[Easing]:
    def eased(by: int) -> Problem:
        return replace(problem, max_jobs_per_day=(problem.max_jobs_per_day or 0) + by)

    words = "Raise max_jobs_per_day by {}".format
    yield Easing("max_jobs_per_day", (), 1, len(problem.assets), eased, words)


def _exclusions(problem: Problem, assets: list[Asset]) -> Iterator[Easing]:
    binding = {i for asset in assets for i in problem.exclusions_by_asset.get(asset.id, ())}
    looser = lambda each, by: replace(each, max_down=each.max_down + by)  # noqa: E731
    for chosen in _singly_then_together(sorted(binding)):
        ids = tuple(problem.exclusions[index].id for index in chosen)
        most = max(len(problem.exclusions[index].asset_ids) for index in chosen)
        words = partial("Raise max_down of exclusion {} by {}".format, listing(ids))
        eased = partial(_changed, problem, "exclusions", chosen, looser)
        yield Easing("exclusions", ids, 1, most, eased, words)


def _budgets(problem: Problem, _: list[Asset]) -> Iterator[Easing]:
    def larger(budget: Period, by: float) -> Period:
        return budget._replace(amount=budget.amount + by)

    once = sum(asset.preventive_cost for asset in problem.assets)
    step = 10.0 ** math.floor(math.log10(once / len(problem.assets)) - 2)
    for chosen in _singly_then_together(range(len(problem.budgets))):
        ids = tuple(str(problem.start_date + timedelta(problem.budgets[i].start)) for i in chosen)
        words = partial("Raise the budget from {} by {:.10g}".format, listing(ids))
        eased = partial(_changed, problem, "budgets", chosen, larger)
        yield Easing("budgets", ids, step, once * problem.horizon_days, eased, words)


def _wider(asset: Asset, by: int) -> Asset:
    return replace(asset, windows=tuple((a - by, b + by) for a, b in asset.windows or ()))


def _shorter(asset: Asset, by: int) -> Asset:
    return replace(asset, duration_days=max(asset.duration_days - by, 1))


def _closer(asset: Asset, by: int) -> Asset:
    return replace(asset, min_interval_days=max((asset.min_interval_days or 0) - by, 0) or None)


def _rarer(asset: Asset, by: int) -> Asset:
    return replace(asset, max_interval_days=(asset.max_interval_days or 0) + by)


_SHARED = {
    "crews": _crews,
    "max_jobs_per_day": _jobs,
    "exclusions": _exclusions,
    "budgets": _budgets,
}
# For each of an asset's own rules: what it has of it, how that is eased, and the words.
_OWN: dict[str, tuple[Callable[[Asset], Any], Callable[[Asset, int], Asset], str]] = {
    "windows": (lambda a: a.windows, _wider, "Widen the windows of {} by {} at each end, in days"),
    "min_interval_days": (
        lambda a: a.min_interval_days,
        _closer,
        "Lower min_interval_days of {} by {}",
    ),
    "duration_days": (lambda a: a.duration_days > 1, _shorter, "Lower duration_days of {} by {}"),
    "pinned_dates": (
        lambda a: a.pinned_days,
        lambda a, _: replace(a, pinned_days=()),
        "Drop the pinned_dates of {}",
    ),
    "max_interval_days": (
        lambda a: a.max_interval_days,
        _rarer,
        "Raise max_interval_days of {} by {}",
    ),
}


def easings(problem: Problem, asset_ids: Sequence[str], rules: Sequence[str]) -> Iterator[Easing]:
    """For the assets and rules at fault. Capacity comes first, and the statute last."""
    named = set(asset_ids)
    faulty = {index: asset for index, asset in enumerate(problem.assets) if asset.id in named}
    for rule, listed in _SHARED.items():
        if rule in rules:
            yield from listed(problem, list(faulty.values()))
    for rule, (has, change, words) in _OWN.items():
        if rule in rules and (chosen := [i for i, asset in faulty.items() if has(asset)]):
            ids = tuple(faulty[index].id for index in chosen)
            longest = max(faulty[index].min_interval_days or 0 for index in chosen)
            most = 1 if rule == "pinned_dates" else max(problem.horizon_days, longest)
            eased = partial(_changed, problem, "assets", chosen, change)
            # A shorter job takes more hours a day, which its crews may not have.
            if shortens := rule == "duration_days":
                most = max(faulty[index].duration_days for index in chosen) - 1
            yield Easing(rule, ids, 1, most, eased, partial(words.format, listing(ids)), shortens)
