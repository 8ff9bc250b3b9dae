"""The job that `based_on` names, as it was stored and as the planner has marked it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from app.schemas.limits import ANY_SIZE
from app.schemas.schedule.fleet import fleet_of
from app.schemas.schedule.marks import PlanDates, marked_dates
from app.schemas.schedule.request import ScheduleAsset, ScheduleRequest
from app.store.records import Mark


class _Outcome(PlanDates):
    seed: int


@dataclass(frozen=True, eq=False)
class EarlierJob:
    """The JSON is parsed only when it is needed, which is in a child process."""

    id: str
    request_json: bytes
    result_json: bytes | None
    marks: Sequence[Mark] = ()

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
    def planned_assets(self) -> dict[str, ScheduleAsset]:
        """With what the records and their classes filled in."""
        return {asset.id: asset for asset in fleet_of(self.request, ANY_SIZE).request.assets}
