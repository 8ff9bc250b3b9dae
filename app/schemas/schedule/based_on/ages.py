"""An asset's age at the new start. Of all that is known of its renewals, the latest counts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from typing import cast

from app.engine.distributions.outlasted import can_outlast
from app.engine.errors import InvalidInput
from app.schemas.schedule.based_on.orders import Events
from app.schemas.schedule.based_on.overlay import Fields, fields_of
from app.schemas.schedule.request import ScheduleAsset

SAME_SERVICE_DAYS = 14  # two dates so near are taken for one service

_AGES = frozenset(("age_days", "last_maintained", "age_usage"))
_COUNTS = ("age_days", "age_usage")  # true only on the day of a start
_DATES = ("last_maintained", "last_planned_service", "installed_on")
_ANY_AGE = _AGES.union(_DATES)
_CLOCK = "last_planned_service"
_ANY_DAY_NOW = {"family": "exponential", "mean": 7}

CAVEATS = {
    "ages_not_moved": "The age or remaining life that was sent is the earlier plan's, although the "
    "start has moved. It is taken as sent, for",
    "ages_went_back": "The age that was sent overlooks a later service that the earlier plan knew "
    "of. It is taken as sent, for",
    "ages_overtaken": "A later failure or service is known, and counts in place of the age that "
    "was sent, for",
    "renewals_taken_as_failures": "The new age lies near no planned service, so it is put down to "
    "a failure, and the statutory clock runs on. If it was a service, send its day as "
    "last_planned_service, for",
    "remaining_life_outlived": "These have outlasted their remaining_life, and no failure or "
    "service is known. They are taken to fail within about a week, unless a new one is given",
}


@dataclass(frozen=True)
class Known:
    """What one of the two plans knows of an asset."""

    asset: ScheduleAsset
    start: date
    orders: Events | None  # None without a history


def latest(*days: date | None) -> date:
    return max(filter(None, days), default=date.min)


class Ageing:
    """`done` is the last day before the start on which a service is marked as done."""

    def __init__(
        self,
        old: Known,
        new: Known,
        sent: Collection[str],
        done: date | None,
        open_dates: Sequence[date],
        usage_per_day: float | None,
    ) -> None:
        self._old, self._new, self._usage = old, new, usage_per_day
        self._days = (new.start - old.start).days
        self._fields = fields_of(new.asset)
        same = {name for name in sent if getattr(old.asset, name) == getattr(new.asset, name)}
        self._sent = set(sent) - same.intersection(_DATES)
        self._stale = same & {*_COUNTS, "remaining_life"} if self._days else set()
        self.caveats = ["ages_not_moved"] if any(map(self._fields.get, self._stale)) else []

        before = fields_of(old.asset)
        self._was_new = old.orders is None and not before.keys() & _ANY_AGE
        before |= {"age_days": 0} if self._was_new else {}
        self.served_before = self._last_service(before, old)
        self._drop_replaced(open_dates, _CLOCK in sent)
        self._move_on()
        if self._days < 0:
            self._go_back()
        had_age = self._renewal(self._fields, new.start) is not None
        if new.orders is None:
            self._follow_register(done)
        else:
            self._follow_records(new.orders, done)
        self.served = latest(self._last_service(self._fields, new), done)
        if self._sent & _AGES and had_age:
            self._compare_with_sent()
        renewed = self._last_renewal(self._fields, new)
        is_news = renewed > self._last_renewal(before, old)
        is_stated = is_news and self._sent & _AGES and not _is_failure(renewed, new.orders)
        if is_stated and _CLOCK in self._fields and _CLOCK not in sent and renewed > self.served:
            self.caveats.append("renewals_taken_as_failures")
        self._carry_remaining_life(renewed if is_news else None)

    def fields(self) -> Fields:
        return self._fields

    def _drop(self, *names: str) -> None:
        for name in names:
            self._fields.pop(name, None)

    def _renewal(self, fields: Fields, start: date) -> date | None:
        """The day from which the register counts its age."""
        if day := fields.get("last_maintained"):
            return cast(date, day)
        days = fields.get("age_days")
        if not days and "age_usage" in fields and self._usage:
            days = min(fields["age_usage"] / self._usage, start.toordinal())
        if days is None:
            return None
        # Halves go up, so that an age gives the same day after it has moved on.
        return date.fromordinal(max(start.toordinal() - round(days + 1e-6), 1))

    def _last_service(self, fields: Fields, known: Known) -> date:
        orders, renewed = known.orders or Events(), self._renewal(fields, known.start)
        stated = None if _is_failure(renewed, orders) else renewed
        return latest(fields.get(_CLOCK) or stated, *orders.services)

    def _last_renewal(self, fields: Fields, known: Known) -> date:
        failures = known.orders.failures if known.orders else ()
        stated = self._renewal(fields, known.start), fields.get("installed_on")
        return latest(self._last_service(fields, known), *stated, *failures)

    def _drop_replaced(self, open_dates: Sequence[date], is_clock_sent: bool) -> None:
        fields, sent = self._fields, self._sent
        if sent & _AGES == {"age_usage"}:
            if fields["age_usage"] < (self._old.asset.age_usage or 0):  # so it has been renewed
                self._drop("age_days", "last_maintained")
        elif sent & _AGES and "age_usage" not in sent:
            self._drop("age_usage")
        if _CLOCK not in fields or is_clock_sent:
            return
        # A renewal on about the day of a planned service is that service, and not a failure.
        renewed = self._renewal(fields, self._new.start) if sent & _AGES else None
        if renewed and renewed > fields[_CLOCK] and not _is_failure(renewed, self._new.orders):
            if any(abs((renewed - day).days) <= SAME_SERVICE_DAYS for day in open_dates):
                self._drop(_CLOCK)
        elif "installed_on" in sent and fields["installed_on"] > fields[_CLOCK]:
            self._drop(_CLOCK)

    def _move_on(self) -> None:
        fields, old = self._fields, self._old
        if (old.asset.installed_on or old.start) > old.start:
            self._drop(*(name for name in _COUNTS if name not in self._sent))
        elif self._was_new and self._new.orders is None and not fields.keys() & _ANY_AGE:
            fields["age_days"] = 0.0
        is_filler = fields.get("age_days") == 0 and len(fields.keys() & _AGES) > 1
        paces = {"age_days": not is_filler, "age_usage": self._usage or 0}
        for name, pace in paces.items():
            if name in fields and name not in self._sent and (fields[name] or self._days > 0):
                fields[name] += pace * self._days

    def _go_back(self) -> None:
        fields, start = self._fields, self._new.start
        later = [name for name in _COUNTS if fields.get(name, 0) < 0]
        later += [name for name in ("last_maintained", _CLOCK) if fields.get(name, start) > start]
        if not (later := [name for name in later if name not in self._sent]):
            return
        if self._new.orders is None and not self._sent & _AGES:
            raise InvalidInput(
                f"The earlier plan knows '{self._new.asset.id}' only since a renewal after "
                f"{start}. Start later, or send its age on that day.",
                "start_date",
            )
        self._drop(*later)

    def _stated_since(self) -> date:
        """A renewal that was sent in place of an age."""
        names = () if self._sent & _AGES else self._sent & {_CLOCK, "installed_on"}
        return latest(*(self._fields[name] for name in names))

    def _drop_age(self) -> None:
        self._drop("age_days", "last_maintained")
        if "age_usage" not in self._sent - self._stale:  # a new reading knows of any renewal
            self._drop("age_usage")

    def _follow_register(self, done: date | None) -> None:
        fields = self._fields
        renewed = latest(self._renewal(fields, self._new.start))
        if done and done > latest(renewed, fields.get(_CLOCK), fields.get("installed_on")):
            self._drop_age()
            self._drop(_CLOCK)
            fields["last_maintained"] = done
            return
        if self._stated_since() > renewed:
            self._drop_age()
        if done and _CLOCK in fields:
            fields[_CLOCK] = max(fields[_CLOCK], done)

    def _follow_records(self, orders: Events, done: date | None) -> None:
        """A mark becomes no order, so the fit cannot count it twice when the export brings it.

        It starts the statutory clock instead, from which the age follows unless a failure is later.
        """
        fields, renewed = self._fields, self._renewal(self._fields, self._new.start)
        # The earlier plan's register was meant to override the orders that it came with.
        news = orders.without(self._old.orders or Events())
        dated = self._days > 0 and self._sent & {"last_maintained", _CLOCK}
        events = orders if dated else news
        if done and done > latest(*orders.services, renewed if _CLOCK not in fields else None):
            fields[_CLOCK] = latest(fields.get(_CLOCK), done)
        rivals = [done, self._stated_since(), fields.get(_CLOCK) if dated else None]
        if not self._sent.intersection(_COUNTS) - self._stale:
            rivals += [*events.services, *events.failures]
        if renewed and latest(*rivals) > renewed:
            is_dated = fields.keys() & {"age_days", "last_maintained"}
            was_served = is_dated and not _is_failure(renewed, orders)
            if was_served and renewed > latest(*orders.services, fields.get("installed_on")):
                fields.setdefault(_CLOCK, renewed)
            self._drop_age()
        if latest(*events.services) >= fields.get(_CLOCK, date.max):
            self._drop(_CLOCK)

    def _compare_with_sent(self) -> None:
        sent = self._renewal(fields_of(self._new.asset), self._new.start)
        if (now := self._renewal(self._fields, self._new.start)) is None or now > latest(sent):
            self.caveats.append("ages_overtaken")
        elif self._days >= 0 and (self.served_before - now).days > SAME_SERVICE_DAYS:
            self.caveats.append("ages_went_back")

    def _carry_remaining_life(self, renewed: date | None) -> None:
        fields, life = self._fields, self._new.asset.remaining_life
        if life is None:
            self._drop("remaining_life_from")
        if life is None or self._sent & {"remaining_life", "remaining_life_from"}:
            return
        since = min(fields.pop("remaining_life_from", self._old.start), self._new.start)
        if renewed and renewed >= since:
            self._drop("remaining_life")
        elif not can_outlast(life.build(), (self._new.start - since).days):
            fields["remaining_life"] = _ANY_DAY_NOW
            self.caveats.append("remaining_life_outlived")
        elif since < self._new.start:
            fields["remaining_life_from"] = since


def _is_failure(day: date | None, orders: Events | None) -> bool:
    failures = orders.failures if orders and day else ()
    return any(abs(((day or other) - other).days) <= 1 for other in failures)
