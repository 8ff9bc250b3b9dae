"""The plan's days, counted from its start, and the dates that label them."""

from dataclasses import dataclass
from datetime import date, timedelta

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MAX_TICKS = 5


def month_name(month: int) -> str:
    """Not strftime, whose language follows the server's."""
    return _MONTHS[month - 1]


@dataclass(frozen=True, slots=True)
class Days:
    start: date
    count: int

    @property
    def last(self) -> date:
        return self.start + timedelta(self.count - 1)

    def index(self, day: date) -> int:
        return (day - self.start).days

    def ticks(self) -> dict[int, str]:
        """A few round dates, by their day."""
        dates = [self.start + timedelta(day) for day in range(self.count)]
        firsts = [day for day in dates if day.day == 1]
        if len(firsts) < 3:
            step = next(step for step in (1, 2, 7, 14, 21) if self.count <= step * _MAX_TICKS)
            return {self.index(d): f"{d.day} {month_name(d.month)}" for d in dates[::step]}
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
