"""An evaluation that starts from an earlier job, and by default judges its plan as marked."""

from collections.abc import Iterable, Mapping
from typing import Any

from app.engine.errors import InvalidInput
from app.schemas.limits import Limits
from app.schemas.schedule.based_on.earlier import EarlierJob
from app.schemas.schedule.based_on.periods import last_day
from app.schemas.schedule.based_on.sequel import Sequel
from app.schemas.schedule.fleet import fleet_of
from app.schemas.schedule.request import EvaluationRequest, PlannedDates

_MAY_RETIRE_ASSETS = ("assets", "history", "start_date", "clear")


def evaluation_after(
    earlier: EarlierJob, sent: Mapping[str, Any], limits: Limits
) -> Sequel[EvaluationRequest]:
    """Marks pin nothing here: the plan to judge may well put those services elsewhere."""
    has_plan = sent.get("plan") is not None
    if not has_plan and earlier.result_json is None:
        raise InvalidInput("The job of based_on ended without a plan, so send one.", "plan")
    sequel = Sequel(earlier, sent if has_plan else {**sent, "plan": []}, EvaluationRequest)
    request = sequel.request
    if earlier.request.previous_plan is None and sent.get("frozen_days") is None:
        request.frozen_days = 0  # it had no effect on that job
    if not has_plan:
        with sequel.tracing_faults():
            if any(map(sent.get, _MAY_RETIRE_ASSETS)):
                names = [asset.id for asset in fleet_of(request, limits).request.assets]
            else:  # which spares reading the records
                names = list(earlier.planned_assets)
        request.plan = _plan_to_judge(sequel, names)
    return sequel


def _plan_to_judge(sequel: Sequel[EvaluationRequest], names: Iterable[str]) -> list[PlannedDates]:
    """The earlier plan as marked, for the assets and days that are left."""
    first, last = sequel.request.start_date, last_day(sequel.request)
    return [
        PlannedDates(asset_id=name, dates=[d for d in sequel.dates[name] if first <= d <= last])
        for name in names
        if name in sequel.dates
    ]
