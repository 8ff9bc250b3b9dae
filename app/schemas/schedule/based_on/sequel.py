"""The request that follows from an earlier job and the fields that were sent."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import cache
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from app.engine.errors import InvalidInput
from app.engine.notice import Notice, notice_about
from app.schemas.limits import Limits
from app.schemas.problem import FaultyFields, faults_in
from app.schemas.schedule.based_on import ages, periods
from app.schemas.schedule.based_on.earlier import EarlierJob
from app.schemas.schedule.based_on.orders import Events, events_of, fit_to_replaced_orders
from app.schemas.schedule.based_on.overlay import Overlay, fields_of
from app.schemas.schedule.based_on.pins import pinned_days
from app.schemas.schedule.based_on.progress import Progress, is_behind
from app.schemas.schedule.fleet import Fleet, fleet_of
from app.schemas.schedule.request import (
    PlannedDates,
    ScheduleAsset,
    ScheduleRequest,
)
from app.schemas.schedule.submission import admitted_problem
from app.store.records import Mark

Asked = TypeVar("Asked", bound=ScheduleRequest)

_MOST_NAMED = 200  # each is for the planner to follow up, and nothing else lists them
_CAVEATS = {
    "services_not_confirmed": "These services were planned before the new start, and nothing says "
    "that they were done. They are taken as not done",
    "pins_missed": "These pinned services have passed without a sign that they were done, and are "
    "pinned no longer",
    "pins_dropped": "These pinned services lie outside the new plan's days or the asset's life, "
    "and are pinned no longer",
    "pins_after_service": "The asset has been served shortly before these pinned services. They "
    "stay pinned, so check that they are still wanted",
    "services_done_early": "A service shortly before the new start is taken to be the one that was "
    "planned for",
    "moves_not_kept": "These services were moved to a day that the rules do not allow, so they are "
    "planned anew",
    "done_work_not_pinned": "These services are done, but the rules allow no day near theirs. "
    "Start the plan after them, or it may serve these assets again",
    **ages.CAVEATS,
}


class Sequel(Generic[Asked]):
    """`request` needs the earlier job no longer. `marks` are the done work that lies within it."""

    def __init__(self, earlier: EarlierJob, sent: Mapping[str, Any], model: type[Asked]) -> None:
        self.earlier = earlier
        self.marks: list[Mark] = []
        self.fleet: Fleet | None = None  # the request's, if pinning has already read the records
        self._overlay = overlay = Overlay(earlier, sent)
        self._named: dict[str, list[str]] = defaultdict(list)
        try:
            self.request = model.model_validate(overlay.fields)
        except ValidationError as error:
            faults = [overlay.traced(fault, overlay.ids) for fault in faults_in(error.errors())]
            raise FaultyFields(faults) from None
        old, new = earlier.request, self.request
        self._notices = [
            *overlay.notices(),
            *fit_to_replaced_orders(new, old.history, overlay.sent.get("history", {})),
            *periods.outdated(old, new),
        ]
        self.dates = dict(earlier.plan or {})  # without the services that are behind
        self._ahead: list[Mark] = []
        self._done: dict[str, list[date]] = {}
        self._assets = {asset.id: asset for asset in new.assets}
        with self.tracing_faults():
            self._events = events_of(old), events_of(new)
            for name in dict.fromkeys([*earlier.register, *self.dates, *earlier.marks_by_asset]):
                self._move_on(name)
        if new.budgets:
            new.budgets, reduced = periods.budgets_left(old, new, cache(self._spending))
            self._notices += reduced
        self._write()

    @property
    def notices(self) -> list[Notice]:
        named = (
            notice_about(code, text, self._named[code], _MOST_NAMED)
            for code, text in _CAVEATS.items()
        )
        return [*(notice for found in named for notice in found), *self._notices]

    @contextmanager
    def tracing_faults(self) -> Iterator[None]:
        """Within this, a refusal points into what was sent, or else to based_on."""
        try:
            yield
        except InvalidInput as fault:
            raise self._overlay.traced(fault, [asset.id for asset in self.request.assets]) from None

    def _name(self, code: str, asset_id: str, days: list[date]) -> None:
        if days:
            self._named[code].append(f"{asset_id} ({', '.join(map(str, days))})")

    def _move_on(self, name: str) -> None:
        old, new, earlier = self.earlier.request, self.request, self.earlier
        start, marks = new.start_date, earlier.marks_by_asset.get(name, [])
        before = earlier.register.get(name) or ScheduleAsset(id=name)
        asset = self._assets.get(name, before)
        if (asset.retired_on or date.max) <= start:
            return
        old_orders, new_orders = (e.get(name, Events()) if e else None for e in self._events)
        was, now = (
            ages.Known(before, old.start_date, old_orders),
            ages.Known(asset, start, new_orders),
        )
        dates, done = self.dates.get(name, []), [mark.done_on for mark in marks if mark.done_on]
        last_done = max((d for d in done if is_behind(d, old.start_date, start)), default=None)
        usage = before.usage_per_day or asset.usage_per_day
        if before.age_usage is not None and not usage and name in earlier.planned_assets:
            usage = earlier.planned_assets[name].usage_per_day
        sent, open_dates = self._overlay.sent_for(name), [day for day in dates if day not in done]
        ageing = ages.Ageing(was, now, sent, last_done, open_dates, usage)
        for code in ageing.caveats:
            self._named[code].append(name)
        is_news = ageing.served > ageing.served_before
        progress = Progress(dates, marks, ageing.served_before, ageing.served if is_news else None)
        self._done[name] = progress.done(now.orders and now.orders.services)

        fields, settled = ageing.fields(), progress.settled()
        pins = self._pins_left(before, asset, progress)
        fields.pop("pinned_dates", None)
        fields |= {"pinned_dates": pins} if pins else {}
        missed = [d for d in open_dates if old.start_date <= d < start and d not in settled]
        self._name("services_not_confirmed", name, missed)
        gone = [day for day in settled if day >= start and day not in pins]
        early = (d for d in settled if d in gone or (d < start and progress.is_long_after(d)))
        self._name("services_done_early", name, [day for day in early if day not in done])
        if name in self.dates:
            self.dates[name] = [day for day in dates if day not in gone]
        self._ahead += (mark for mark in marks if mark.date >= start and mark.date not in gone)
        if fields != fields_of(asset):
            self._assets[name] = ScheduleAsset.model_validate(fields)

    def _pins_left(self, old: ScheduleAsset, new: ScheduleAsset, progress: Progress) -> list[date]:
        """A mark takes its service's pin with it. Pins that are new are checked like any other."""
        start, settled = self.request.start_date, progress.settled()
        marked = {mark.planned_date for mark in progress.marks}
        first = min(self.earlier.request.start_date, start)  # a register may keep older pins
        inherited = [day for day in new.pinned_dates if day in old.pinned_dates or day < first]
        pending = [day for day in inherited if day not in marked]
        last = periods.last_day(self.request)
        outside = [
            d for d in pending if not first <= d <= last or d >= (new.retired_on or date.max)
        ]
        kept = [day for day in pending if day >= start and day not in outside]
        if "pinned_dates" not in self._overlay.sent_for(new.id):
            kept = [day for day in kept if day not in settled or progress.is_long_after(day)]
        self._name(
            "pins_missed",
            new.id,
            [d for d in pending if d < start and d not in (*settled, *outside)],
        )
        self._name("pins_dropped", new.id, outside)
        self._name("pins_after_service", new.id, [day for day in kept if day in settled])
        return [day for day in new.pinned_dates if day in kept or day not in inherited]

    def _spending(self) -> list[tuple[date, float]]:
        assets = self.earlier.planned_assets
        return [
            (day, assets[name].preventive_cost or 0.0)
            for name, days in self._done.items()
            for day in (days if name in assets else ())
        ]

    def _write(self) -> None:
        request, assets, recorded = self.request, self._assets, self._events[1]
        if assets and self.earlier.lacks_a_register:
            # A register of only these would draw a warning for every asset that it lacks.
            names = dict.fromkeys([*self.earlier.register, *sorted(recorded)])
            if assets.keys() <= names.keys():
                assets = {name: assets.get(name) or ScheduleAsset(id=name) for name in names}
        if assets:
            request.assets = list(assets.values())
        if not self._overlay.keeps_plan:
            request.previous_plan = request.previous_plan or None
        elif self.earlier.plan is not None and request.method != "classic_ga":
            begun = self.earlier.begun_before
            request.previous_plan = [
                PlannedDates(asset_id=name, dates=[*begun.get(name, ()), *dates])
                for name, dates in self.dates.items()
            ]
        else:
            request.previous_plan = None

    def pin_marks(self, limits: Limits) -> None:
        request, pins = self.request, {}
        ahead = [mark for mark in self._ahead if mark.date <= periods.last_day(request)]
        if ahead and request.method != "classic_ga":
            for mark in ahead:
                self._assets.setdefault(mark.asset_id, ScheduleAsset(id=mark.asset_id))
            self._write()
            with self.tracing_faults():
                self.fleet = fleet_of(request, limits)
                pins = pinned_days(admitted_problem(self.fleet, limits), ahead, self.dates)
        held: dict[str, dict[date, date]] = defaultdict(dict)
        for mark in self._ahead:
            name, day = mark.asset_id, pins.get(mark, mark.date)
            if mark.done_on:
                self.marks.append(Mark(name, day, done_on=mark.done_on))
            if mark.date > periods.last_day(request):
                continue
            if mark in pins:
                self._assets[name] = _pinned(self._assets[name], [day])
            else:
                code = "done_work_not_pinned" if mark.done_on else "moves_not_kept"
                self._name(code, name, [day])
                day = mark.planned_date  # or a freeze would hold it where it cannot stay
            held[name][mark.date] = day
        for name, days in held.items():
            self.dates[name] = sorted(
                {days.get(day, day) for day in (*self.dates.get(name, ()), *days)}
            )
        self._write()
        if self.fleet:
            pinned = {mark.asset_id for mark in pins}
            assets = [
                _pinned(each, self._assets[each.id].pinned_dates) if each.id in pinned else each
                for each in self.fleet.request.assets
            ]
            changes = {"assets": assets, "previous_plan": request.previous_plan}
            self.fleet = replace(self.fleet, request=self.fleet.request.model_copy(update=changes))


def _pinned(asset: ScheduleAsset, days: list[date]) -> ScheduleAsset:
    return asset.model_copy(update={"pinned_dates": sorted({*asset.pinned_dates, *days})})


def job_after(
    earlier: EarlierJob, sent: Mapping[str, Any], limits: Limits
) -> Sequel[ScheduleRequest]:
    sequel = Sequel(earlier, sent, ScheduleRequest)
    sequel.pin_marks(limits)
    return sequel
