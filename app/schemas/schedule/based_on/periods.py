"""Budgets, windows and stocks that were stated for the earlier plan's days."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta

from app.engine.notice import Notice, notice_about
from app.schemas.schedule.request import ScheduleRequest
from app.schemas.schedule.resources import DateRange, ScheduleBudget


def last_day(request: ScheduleRequest) -> date:
    return request.start_date + timedelta(request.horizon_days - 1)


def budgets_left(
    old: ScheduleRequest, new: ScheduleRequest, spending: Callable[[], Sequence[tuple[date, float]]]
) -> tuple[list[ScheduleBudget], list[Notice]]:
    """`spending` lists the services done. A budget that was sent with a change is left alone."""
    start, budgets, reduced = new.start_date, [], []
    for budget in new.budgets:
        if budget not in old.budgets or start <= max(old.start_date, budget.start):
            budgets.append(budget)
        elif budget.end >= start:
            first = max(budget.start, old.start_date)
            spent = sum(cost for day, cost in spending() if first <= day <= start)
            left = max(budget.amount - spent, 0.0)
            budgets.append(ScheduleBudget(start=start, end=budget.end, amount=left))
            reduced.append(f"{left:,.2f} of {budget.amount:,.2f} until {budget.end}")
    text = "The services known to be done were taken off the budgets that have begun. That leaves"
    return budgets, notice_about("budgets_reduced", text, reduced)


def outdated(old: ScheduleRequest, new: ScheduleRequest) -> Iterator[Notice]:
    if new.start_date <= old.start_date:
        return

    def have_passed(windows: Sequence[DateRange]) -> bool:
        return bool(windows) and max(window.end for window in windows) < new.start_date

    yield from notice_about(
        "windows_passed",
        "All their windows are over, so they cannot be served. Give new windows for",
        [asset.id for asset in new.assets if have_passed(asset.windows)]
        + [f"class {each.asset_class}" for each in new.class_defaults if have_passed(each.windows)],
    )
    is_chosen = new.history or "after_horizon" in new.model_fields_set
    if not is_chosen and new.method != "classic_ga":
        yield Notice(
            "horizon_end_ignored",
            "Nothing after the horizon counts, so each new plan shifts its dates, and a short one "
            "may put work off for ever. Set after_horizon to continue for a rolling plan.",
        )
    if old.budgets and new.budgets == old.budgets:
        end = max(budget.end for budget in old.budgets)
        if last_day(old) <= end < last_day(new):
            message = f"No budget covers the days after {end}, so work may be put off until then."
            yield Notice("budgets_end_early", message)
    if new.spares and new.spares == old.spares:
        message = f"The store's stock is still that of the plan from {old.start_date}."
        yield Notice("spares_not_updated", f"{message} Send today's spares.")
