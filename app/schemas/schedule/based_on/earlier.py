"""The job that `based_on` names, as it was stored and as the planner has marked it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from app.schemas.limits import ANY_SIZE
from app.schemas.schedule.fleet import fleet_of
from app.schemas.schedule.inheritance import as_planned
from app.schemas.schedule.marks import PlanDates, marked_dates
from app.schemas.schedule.request import ScheduleAsset, ScheduleRequest
from app.schemas.schedule.result import RecordedAsset
from app.schemas.schedule.under_way import unfinished_services
from app.store.records import Mark


class _Outcome(PlanDates):
    seed: int
    assets: list[RecordedAsset] | None = None


@dataclass(frozen=True, eq=False)
class EarlierJob:
    """The JSON is parsed only when it is needed, which is in a child process."""

    id: str
    request_json: bytes
    result_json: bytes | None
    marks: Sequence[Mark] = ()
    layouts: dict[str, Any] | None = None

    @property
    def size(self) -> int:
        return len(self.request_json) + len(self.result_json or b"")

    @cached_property
    def request(self) -> ScheduleRequest:
        return ScheduleRequest.model_validate_json(self.request_json)

    @cached_property
    def _outcome(self) -> _Outcome | None:
        return _Outcome.model_validate_json(self.result_json) if self.result_json else None

    @property
    def seed(self) -> int | None:
        return self._outcome.seed if self._outcome else self.request.seed

    @cached_property
    def plan(self) -> dict[str, list[date]] | None:
        """As marked. A job that ended without one hands on the plan that it started from."""
        entries = self._outcome.plan if self._outcome else self.request.previous_plan
        return None if entries is None else marked_dates(entries, self.marks)

    @cached_property
    def marks_by_asset(self) -> dict[str, list[Mark]]:
        found = defaultdict(list)
        for mark in self.marks:
            found[mark.asset_id].append(mark)
        return dict(found)

    @cached_property
    def register(self) -> dict[str, ScheduleAsset]:
        return {asset.id: asset for asset in self.request.assets}

    @cached_property
    def recorded_ids(self) -> set[str]:
        history = self.request.history
        return {order.asset_id for order in history.orders} if history else set()

    @cached_property
    def lacks_a_register(self) -> bool:
        """Or has one that only lists the orders' assets, some by their ids alone."""
        bare = any(asset.model_fields_set == {"id"} for asset in self.request.assets)
        return not self.register or (bare and self.register.keys() == self.recorded_ids)

    @cached_property
    def planned_assets(self) -> dict[str, ScheduleAsset]:
        """With what the records and their classes filled in."""
        found = self._outcome.assets if self._outcome else None
        if self.request.history and found is None:  # no result says it, so the records are read
            return {asset.id: asset for asset in fleet_of(self.request, ANY_SIZE).request.assets}
        return {asset.id: asset for asset in as_planned(self.request, found)}

    @cached_property
    def begun_before(self) -> dict[str, list[date]]:
        """The long services that were under way at its start, which its own plan does not list."""
        request = self.request
        lengths = [asset.duration_days for asset in request.assets]
        lengths += (usual.duration_days or 1 for usual in request.class_defaults)
        if not (self._outcome and request.previous_plan and max(lengths, default=1) > 1):
            return {}
        planned = request.model_copy(update={"assets": list(self.planned_assets.values())})
        return {name: sorted(days) for name, days in unfinished_services(planned).items()}
