"""Schedule jobs: submit, follow, fetch, cancel, delete.

Bodies are parsed and reports drawn in child processes, so a large one stalls no other request.
"""

from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Body, Query, Request, Response
from fastapi.routing import APIRoute
from pydantic_core import from_json, to_json

from app.api.based_on import Basis, basis_of, earlier_job, with_added_orders
from app.api.bodies import LARGE_BODY_BYTES, refusing, validated
from app.api.dependencies import CallerDep, LimitsDep, PoolDep
from app.api.job_lookup import (
    LOOKUP,
    OUTAGE,
    JobId,
    JobsDep,
    StoredPlan,
    found,
    no_such_job,
    problem_of_failure,
    stored_plan,
)
from app.api.submitting import (
    JOBS_PATH,
    PENDING,
    SUBMIT_RESPONSES,
    IdempotencyKey,
    accepted,
    repeated,
    submit,
)
from app.api.unparsed import ONLY_DESCRIBED, JsonBody, UnparsedRoute, json_body
from app.engine.errors import InvalidInput
from app.schemas.base import IsoDate
from app.schemas.jobs import Job, JobChange, JobPage, prepare, prepare_sequel
from app.schemas.limits import Limits
from app.schemas.schedule import ScheduleRequest, ScheduleResult
from app.schemas.schedule.based_on import EarlierJob, job_after
from app.schemas.schedule.selection import Selection
from app.store.records import Status, Submission

_JSON = "application/json"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MAX_WAIT_SECONDS = 3600
_CANCEL_WAIT_SECONDS = 5

Export = Literal["csv", "xlsx", "ics", "html"]
Wait = Annotated[
    float,
    Query(ge=0, le=_MAX_WAIT_SECONDS, description="Seconds to wait for the job to end."),
]
_REQUEST_RESPONSES: dict[int | str, dict[str, Any]] = {
    # As a response_model, it would be described a second time, under another name.
    200: {
        "description": "The request.",
        "content": {_JSON: {"schema": {"$ref": "#/components/schemas/ScheduleRequest"}}},
    },
    **LOOKUP,
}
_RESULT_RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The plan; for a cancelled job, the best that it had found.",
        "content": {"text/csv": {}, _XLSX: {}, "text/calendar": {}, "text/html": {}},
    },
    202: {"description": "The job has not ended yet.", "model": Job, "headers": PENDING},
    409: {"description": "The job was cancelled, or broke down, before it had a plan."},
    422: {"description": "The rules cannot all hold, no plan was found, or the query is wrong."},
    **LOOKUP,
}


router = APIRouter(tags=["Schedules"], route_class=UnparsedRoute)


@router.post(JOBS_PATH, status_code=202, response_model=Job, responses=SUBMIT_RESPONSES)
async def submit_schedule_job(
    _described: Annotated[ScheduleRequest, ONLY_DESCRIBED, Body()],
    request: Request,
    jobs: JobsDep,
    caller: CallerDep,
    pool: PoolDep,
    limits: LimitsDep,
    key: IdempotencyKey = None,
) -> Response:
    """Plan when to serve each asset of a fleet. Follow `Location` to the result."""
    body = await json_body(request)
    parsed = await pool.run(_prepare, body, limits, large=body.large)
    if isinstance(parsed, Basis):
        if key and (job := await repeated(jobs, caller, key, parsed.digest)):
            return accepted(Job.of(job), request)
        earlier = await earlier_job(jobs, caller, parsed.job_id)
        large = body.large or earlier.size > LARGE_BODY_BYTES
        parsed = await pool.run(_prepare_after, earlier, body, parsed.digest, limits, large=large)
    return accepted(await submit(jobs, caller, parsed, key), request)


@router.get(JOBS_PATH, responses=OUTAGE)
async def list_schedule_jobs(
    jobs: JobsDep,
    caller: CallerDep,
    status: Annotated[Status | None, Query(description="Only the jobs in this state.")] = None,
    limit: Annotated[int, Query(ge=1, le=1000, description="Jobs on one page.")] = 50,
    cursor: Annotated[
        str | None, Query(pattern=r"^[0-9a-f]{0,15}$", description="The last page's next_cursor.")
    ] = None,
) -> JobPage:
    """Your jobs, newest first."""
    found = await jobs.page(caller, limit + 1, status, int(cursor, 16) if cursor else None)
    following = f"{found[limit - 1].number:08x}" if len(found) > limit else None
    return JobPage(items=[Job.of(job) for job in found[:limit]], next_cursor=following)


@router.get(JOBS_PATH + "/{id}", responses=LOOKUP)
async def get_schedule_job(id: JobId, jobs: JobsDep, caller: CallerDep, wait: Wait = 0) -> Job:
    """A job's status, progress and best cost so far."""
    return Job.of(found(await jobs.get(caller, id, wait)))


@router.get(JOBS_PATH + "/{id}/request", response_class=Response, responses=_REQUEST_RESPONSES)
async def get_schedule_request(
    id: JobId,
    jobs: JobsDep,
    caller: CallerDep,
    pool: PoolDep,
    orders: Annotated[
        bool, Query(description="false leaves out history.orders, which may be long.")
    ] = True,
) -> Response:
    """The job's whole request, which can be posted again. Files and `based_on` are worked in."""
    name = found(await jobs.get(caller, id)).summary.get("name")
    stored = found(await jobs.document(caller, id, "request"))
    shown = await pool.run(_as_shown, stored, name, orders, large=len(stored) > LARGE_BODY_BYTES)
    return Response(shown, media_type=_JSON)


@router.get(JOBS_PATH + "/{id}/result", response_model=ScheduleResult, responses=_RESULT_RESPONSES)
async def get_schedule_result(
    id: JobId,
    request: Request,
    jobs: JobsDep,
    caller: CallerDep,
    pool: PoolDep,
    wait: Wait = 0,
    format: Annotated[
        Literal["json", Export],
        Query(description="csv and xlsx list the services, ics is a calendar, html a report."),
    ] = "json",
    crew: Annotated[
        str | None, Query(description="For csv, xlsx and ics: only this crew's services.")
    ] = None,
    from_date: Annotated[
        IsoDate | None, Query(description="For those: only services that start on or after this.")
    ] = None,
    to_date: Annotated[
        IsoDate | None, Query(description="For those: only services that start on or before this.")
    ] = None,
) -> Response:
    """The plan, once the job has ended. Until then the answer is 202, with the job."""
    wanted = Selection(crew, from_date, to_date)
    if wanted.given and format in ("json", "html"):
        raise InvalidInput("Only csv, xlsx and ics can be filtered.", wanted.given[0])
    job = found(await jobs.get(caller, id, wait))
    if not job.ended:
        return accepted(Job.of(job), request, query=request.url.query)
    if job.error is not None:
        raise problem_of_failure(job.error)
    if format == "json":
        return Response(found(await jobs.document(caller, id, "result")), media_type=_JSON)
    plan = await stored_plan(jobs, caller, id)
    return await pool.run(_export, format, plan, wanted, large=plan.large)


async def rename_schedule_job(id: JobId, body: JobChange, jobs: JobsDep, caller: CallerDep) -> Job:
    """Give a job another name."""
    return Job.of(found(await jobs.rename(caller, id, body.name or None)))


router.add_api_route(
    JOBS_PATH + "/{id}",
    rename_schedule_job,
    methods=["PATCH"],
    responses=LOOKUP,
    route_class_override=APIRoute,  # its small body is parsed as usual
)


@router.post(JOBS_PATH + "/{id}/cancel", responses=LOOKUP)
async def cancel_schedule_job(id: JobId, jobs: JobsDep, caller: CallerDep) -> Job:
    """Stop a job and keep its best plan so far. A job that has ended stays as it is.

    The answer waits a few seconds for the end. If `status` is still `running`, the worker is
    finishing that plan's figures.
    """
    found(await jobs.cancel(caller, id))
    return Job.of(found(await jobs.get(caller, id, _CANCEL_WAIT_SECONDS)))


@router.delete(JOBS_PATH + "/{id}", status_code=204, responses=LOOKUP)
async def delete_schedule_job(id: JobId, jobs: JobsDep, caller: CallerDep) -> None:
    """Remove a job with its request and result. If it is running, it is stopped."""
    if not await jobs.delete(caller, id):
        raise no_such_job()


def _prepare(body: JsonBody, limits: Limits) -> Submission | Basis:
    data = body.load(limits)
    return basis_of(data) or prepare(validated(ScheduleRequest, data), limits)


def _prepare_after(earlier: EarlierJob, body: JsonBody, digest: str, limits: Limits) -> Submission:
    with refusing():
        sent, notices = with_added_orders(body.load(limits), earlier)
        return prepare_sequel(job_after(earlier, sent, limits), limits, notices, digest)


def _as_shown(stored: bytes, name: str | None, with_orders: bool) -> bytes:
    request = from_json(stored)
    request.pop("name", None)
    if not with_orders:
        request.get("history", {}).pop("orders", None)
    return to_json({"name": name} | request if name else request)


def _export(format: Export, plan: StoredPlan, wanted: Selection) -> Response:
    from app.reports.schedule import render  # Matplotlib is slow to import
    from app.reports.schedule.revision import Revision

    document = render(
        format,
        plan.job.id,
        ScheduleRequest.model_validate_json(plan.request).model_copy(
            update={"name": plan.job.summary.get("name")}
        ),
        ScheduleResult.model_validate_json(plan.result),
        Revision.of(plan.job),
        plan.marks,
        wanted,
    )
    manner = "inline" if format == "html" else "attachment"
    disposition = f'{manner}; filename="{quote(document.filename)}"'
    return Response(
        document.content, 200, {"Content-Disposition": disposition}, document.media_type
    )
