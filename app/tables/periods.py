"""Dated goods issues, summed by period. The last period ends on the last day on record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from app.schemas.reorder.request import MAX_PERIODS
from app.tables.kinds.kind import Fields, Record
from app.tables.refusals import refusal
from app.tables.table import Table
from app.tables.units import DAYS_IN

_USUAL_DAYS = 7
_FEWEST_MONTHS = 4


@dataclass(frozen=True)
class Periods:
    first: date
    last: date
    days: float
    are_months: bool

    def ago(self, day: date) -> int:
        """0 for a day of the last period."""
        if self.are_months:
            return 12 * (self.last.year - day.year) + self.last.month - day.month
        return math.floor((self.last - day).days / self.days)

    @property
    def count(self) -> int:
        """The oldest period is left out unless it is whole."""
        if self.are_months:
            return self.ago(self.first) + 1
        return math.floor(((self.last - self.first).days + 1) / self.days)

    def history(self, issues: Sequence[Record], since: date | None) -> list[float]:
        """A return cancels the latest issues before it."""
        history = [0.0] * self.count
        returned = 0.0
        for issue in sorted(issues, key=lambda each: (each["date"], -each["quantity"]))[::-1]:
            if issue["date"] <= self.last:
                net = issue["quantity"] - returned
                returned = max(-net, 0)
                if net > 0 and self.ago(issue["date"]) < len(history):
                    history[-1 - self.ago(issue["date"])] += net
        if since is None:
            return history
        since = min((since, *(issue["date"] for issue in issues)))
        return history[max(len(history) - 1 - self.ago(since), 0) :]


def periods_of(issues: Sequence[Record], table: Table, form: Fields) -> Periods:
    days = sorted({issue["date"] for issue in issues})
    first, last = form.get("records_from", days[0]), form.get("as_of", days[-1])
    if first > last:
        raise refusal(f"The records would begin on {first}, after their end on {last}.", "as_of")
    are_months = len(days) >= _FEWEST_MONTHS and (
        all(day.day == 1 for day in days)
        or all(day < date.max and (day + timedelta(1)).day == 1 for day in days)
    )
    length = form.get("period_days", DAYS_IN["months"] if are_months else _USUAL_DAYS)
    if are_months and not 28 <= length <= 31:
        raise refusal("The issues are sums by month, so a period is 30 days.", "period_days")
    periods = Periods(first, last, length, are_months)
    if not 1 <= periods.count <= MAX_PERIODS:
        message = (
            f"From {first} to {last} there are {periods.count:,} whole periods of {length:g} days, "
            f"and 1 to {MAX_PERIODS:,} are needed. Check the dates, or change the period."
        )
        raise refusal(message, "period_days")
    if later := sum(issue["date"] > last for issue in issues):
        table.warn("issues_after_as_of", f"Left out {later:,} rows that are dated after {last}.")
    if not are_months:
        _doubt_stray_dates([day for day in days if first <= day <= last], form)
    return periods


def _doubt_stray_dates(days: list[date], form: Fields) -> None:
    """One mistyped year would add years without an issue to every history."""
    if len(days) < 30:
        return
    few = max(len(days) // 50, 1)
    longest = max((days[-1 - few] - days[few]) / 4, timedelta(90))
    for field, end, inner in (("records_from", 0, few), ("as_of", -1, -1 - few)):
        if field not in form and abs(days[end] - days[inner]) > longest:
            raise refusal(
                f"The date {days[end]} lies far from nearly all others, which run from {days[few]} "
                f"to {days[-1 - few]}. Correct it, or give `{field}`.",
                field,
            )
