"""Which of an asset's planned services are behind it at the new start."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from app.schemas.schedule.based_on.ages import SAME_SERVICE_DAYS
from app.store.records import Mark

_MOST_DAYS_EARLY = 30


def is_behind(done_on: date, old_start: date, start: date) -> bool:
    """Work done on the first day is past for a new month, and part of the plan for a copy."""
    return done_on < start or old_start < done_on == start


@dataclass(frozen=True)
class Progress:
    """`dates` are the earlier plan's as marked. `served` is the last service, if it is news."""

    dates: Sequence[date]
    marks: Sequence[Mark]
    served_before: date
    served: date | None

    @property
    def marked_done(self) -> list[date]:
        return [mark.done_on for mark in self.marks if mark.done_on]

    def settled(self) -> list[date]:
        """Those that the last service stands for, or has made needless."""
        if (served := self.served) is None:
            return []
        passed = [day for day in self.dates if day <= served]
        for following in self.dates[len(passed) :][:1]:
            since = (served - max([self.served_before, *passed])).days
            if (following - served).days <= min(since, _MOST_DAYS_EARLY):
                passed.append(following)
        return passed

    def is_long_after(self, day: date) -> bool:
        """Whether a planned day lies too far after the last service to be plainly that one."""
        return (day - (self.served or date.min)).days > SAME_SERVICE_DAYS

    def done(self, orders: Iterable[date] | None) -> list[date]:
        """The days of the services that the earlier plan did not know of, each once."""
        found = self.marked_done
        # Without a history only the last is known, and those planned before it are assumed.
        assumed = self.settled()[:-1] if orders is None else ()
        for more in (orders or (), filter(None, [self.served]), assumed):
            others = list(found)
            for day in sorted(more):
                near = [other for other in others if abs((day - other).days) <= SAME_SERVICE_DAYS]
                if near:
                    others.remove(min(near, key=lambda other: abs(day - other)))
                else:
                    found.append(day)
        return [day for day in found if day > self.served_before]
