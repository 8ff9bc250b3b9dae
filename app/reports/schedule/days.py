"""The plan's days, counted from its start, and the dates that label them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MAX_TICKS = 5
_MAX_PERIODS = 14


def month_name(month: int) -> str:
    """Not strftime, whose language follows the server's."""
    return _MONTHS[month - 1]


def day_name(day: date) -> str:
    return f"{day.day} {month_name(day.month)}"


@dataclass(frozen=True, slots=True)
class Days:
    start: date
    count: int

    @property
    def last(self) -> date:
        return self.start + timedelta(self.count - 1)

    def index(self, day: date) -> int:
        return (day - self.start).days

    def percent(self, days: float) -> float:
        return round(100 * days / self.count, 2)

    def dates(self) -> list[date]:
        return [self.start + timedelta(day) for day in range(self.count)]

    def periods(self) -> list[str]:
        """The name of each day's week, month, quarter, year or five years: the finest that fits."""
        namings: tuple[Callable[[date], str], ...] = (
            lambda d: f"From {day_name(d - timedelta(min(d.weekday(), self.index(d))))}",
            lambda d: f"{month_name(d.month)} {d.year}",
            lambda d: f"Q{(d.month + 2) // 3} {d.year}",
            lambda d: str(d.year),
            lambda d: f"From {max(d.year // 5 * 5, self.start.year)}",
        )
        for naming in namings:
            if len(set(names := list(map(naming, self.dates())))) <= _MAX_PERIODS:
                break
        return names

    def ticks(self) -> dict[int, str]:
        """A few round dates, by their day."""
        dates = self.dates()
        firsts = [day for day in dates if day.day == 1]
        if len(firsts) < 3:
            step = next(step for step in (1, 2, 7, 14, 21) if self.count <= step * _MAX_TICKS)
            return {self.index(d): day_name(d) for d in dates[::step]}
        months = 1
        while (
            len(kept := [d for d in firsts if (12 * d.year + d.month - 1) % months == 0])
            > _MAX_TICKS
        ):
            months = {1: 2, 2: 3, 3: 6, 24: 60}.get(months, 2 * months)
        return {
            self.index(d): str(d.year) if months >= 12 else f"{month_name(d.month)} {d.year}"
            for d in kept
        }
