"""A planner's own plan, judged. The database is needed only with `based_on`."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, Request, Response, UploadFile

from app.api.based_on import BASED_ON, Basis, basis_of, earlier_job, with_added_orders
from app.api.bodies import LARGE_BODY_BYTES, refusing, validated
from app.api.dependencies import CallerDep, LimitsDep, PoolDep
from app.api.job_lookup import JobsDep
from app.api.multipart import MULTIPART, require_one
from app.api.unparsed import ONLY_DESCRIBED, JsonBody, UnparsedRoute, json_body
from app.engine.notice import Notice
from app.schemas.base import warnings_of
from app.schemas.limits import Limits
from app.schemas.schedule import EvaluationRequest, EvaluationResult, answer_schedule_evaluation
from app.schemas.schedule.based_on import EarlierJob, Sequel, evaluation_after
from app.schemas.uploads import EvaluationUploadAnswer
from app.tables.plan import plan_form, read_plan

_JSON = "application/json"
_PlanForm = plan_form("EvaluationUpload", UploadFile)

router = APIRouter(route_class=UnparsedRoute)


@router.post(
    "/v1/schedule-evaluations",
    response_model=EvaluationResult,
    responses=BASED_ON,
    tags=["Schedules"],
)
async def evaluate_schedule(
    _described: Annotated[EvaluationRequest, ONLY_DESCRIBED, Body()],
    request: Request,
    jobs: JobsDep,
    caller: CallerDep,
    pool: PoolDep,
    limits: LimitsDep,
) -> Response:
    """What does your own plan cost, how far may that stray, and which rules does it break?"""
    body = await json_body(request)
    answer = await pool.run(_judge, body, limits, large=body.large)
    if isinstance(answer, Basis):
        earlier = await earlier_job(jobs, caller, answer.job_id)
        large = body.large or earlier.size > LARGE_BODY_BYTES
        answer = await pool.run(_judge_after, earlier, body, limits, large=large)
    return Response(answer, media_type=_JSON)


async def _require_a_plan(request: Request) -> None:
    await require_one(request, "plan_file")


@router.post(
    "/v1/schedule-evaluations/upload",
    response_model=EvaluationUploadAnswer,
    responses=BASED_ON,
    tags=["Uploads"],
    dependencies=[Depends(_require_a_plan)],
)
async def upload_plan(
    form: Annotated[_PlanForm, MULTIPART],  # type: ignore[valid-type]
    jobs: JobsDep,
    caller: CallerDep,
    pool: PoolDep,
    limits: LimitsDep,
) -> Response:
    """Judge a job's CSV or XLSX export, in which services may have been moved, added or deleted."""
    given: Any = form
    content = await given.plan_file.read()
    earlier = await earlier_job(jobs, caller, given.based_on)
    large = len(content) + earlier.size > LARGE_BODY_BYTES
    answer = await pool.run(_judge_file, earlier, content, given.sent(), limits, large=large)
    return Response(answer, media_type=_JSON)


def _judge(body: JsonBody, limits: Limits) -> str | Basis:
    data = body.load(limits)
    if basis := basis_of(data):
        return basis
    return answer_schedule_evaluation(validated(EvaluationRequest, data), limits).model_dump_json()


def _judge_after(earlier: EarlierJob, body: JsonBody, limits: Limits) -> str:
    with refusing():
        sent, notices = with_added_orders(body.load(limits), earlier)
        sequel = evaluation_after(earlier, sent, limits)
    return _judged(sequel, notices, limits).model_dump_json()


def _judge_file(earlier: EarlierJob, content: bytes, form: dict[str, Any], limits: Limits) -> str:
    with refusing():
        sequel, reading, notices = read_plan(content, form, earlier, limits)
    fields: dict[str, Any] = dict(_judged(sequel, notices, limits), file=reading)
    return EvaluationUploadAnswer.model_construct(**fields).model_dump_json()


def _judged(
    sequel: Sequel[EvaluationRequest], notices: list[Notice], limits: Limits
) -> EvaluationResult:
    with sequel.tracing_faults():
        answer = answer_schedule_evaluation(sequel.request, limits)
    answer.warnings[:0] = warnings_of([*notices, *sequel.notices])
    return answer
