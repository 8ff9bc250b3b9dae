"""Schedule jobs: submit, follow, fetch, cancel, delete.

Bodies are parsed and reports drawn in child processes, so a large one stalls no other request.
"""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Body, Header, Query, Request, Response
from fastapi.routing import APIRoute
from pydantic import WrapValidator

from app.api.bodies import LARGE_BODY_BYTES, as_utf8, is_json, parse_json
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
from app.api.paths import root_path
from app.api.problems import SEND_JSON, Problem, documented
from app.engine.errors import InvalidInput
from app.jobs.service import JobService
from app.schemas.base import IsoDate
from app.schemas.jobs import Job, JobPage, prepare
from app.schemas.limits import Limits
from app.schemas.schedule import ScheduleRequest, ScheduleResult
from app.schemas.schedule.selection import Selection
from app.store.errors import KeyReused, QueueFull
from app.store.records import Status, Submission

_PATH = "/v1/schedule-jobs"
_JSON = "application/json"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MAX_WAIT_SECONDS = 3600
_CANCEL_WAIT_SECONDS = 5

Export = Literal["csv", "xlsx", "ics", "html"]
Wait = Annotated[
    float,
    Query(ge=0, le=_MAX_WAIT_SECONDS, description="Seconds to wait for the job to end."),
]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        max_length=255,
        description="Any text of yours. Sending it again with the same request gives the same job.",
    ),
]


def _header(description: str, kind: str = "string") -> dict[str, Any]:
    return {"description": description, "schema": {"type": kind}}


_PENDING = {
    "Location": _header("The job's result route."),
    "Retry-After": _header("Seconds before it is worth asking.", "integer"),
}
SUBMIT_RESPONSES: dict[int | str, dict[str, Any]] = {
    202: {"description": "The job is stored and will run.", "headers": _PENDING},
    **documented(TOO_MANY_REQUESTS="You have as many unfinished jobs as one caller may."),
}
_RESULT_RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The plan; for a cancelled job, the best that it had found.",
        "content": {"text/csv": {}, _XLSX: {}, "text/calendar": {}, "text/html": {}},
    },
    202: {"description": "The job has not ended yet.", "model": Job, "headers": _PENDING},
    409: {"description": "The job was cancelled, or broke down, before it had a plan."},
    422: {"description": "The rules cannot all hold, no plan was found, or the query is wrong."},
    **LOOKUP,
}


class _UnparsedRequest(Request):
    async def json(self) -> bytes:
        return await self.body()


class _UnparsedRoute(APIRoute):
    """FastAPI describes the body in OpenAPI as usual, but does not parse it on the event loop."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def unparsed(request: Request) -> Response:
            return await handle(_UnparsedRequest(request.scope, request.receive))

        return unparsed


router = APIRouter(tags=["Schedules"], route_class=_UnparsedRoute)


@router.post(_PATH, status_code=202, response_model=Job, responses=SUBMIT_RESPONSES)
async def submit_schedule_job(
    _described: Annotated[ScheduleRequest, WrapValidator(lambda raw, _validate: raw), Body()],
    request: Request,
    jobs: JobsDep,
    caller: CallerDep,
    pool: PoolDep,
    limits: LimitsDep,
    key: IdempotencyKey = None,
) -> Response:
    """Plan when to serve each asset of a fleet. Follow `Location` to the result."""
    if not is_json(request.headers):
        raise InvalidInput(SEND_JSON)
    body = await request.body()
    declared = {"content-type": request.headers["content-type"]}
    submission = await pool.run(_parse, body, declared, limits, large=len(body) > LARGE_BODY_BYTES)
    return accepted(await submit(jobs, caller, submission, key), request)


@router.get(_PATH, responses=OUTAGE)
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


@router.get(_PATH + "/{id}", responses=LOOKUP)
async def get_schedule_job(id: JobId, jobs: JobsDep, caller: CallerDep, wait: Wait = 0) -> Job:
    """A job's status, progress and best cost so far."""
    return Job.of(found(await jobs.get(caller, id, wait)))


@router.get(_PATH + "/{id}/result", response_model=ScheduleResult, responses=_RESULT_RESPONSES)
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


@router.post(_PATH + "/{id}/cancel", responses=LOOKUP)
async def cancel_schedule_job(id: JobId, jobs: JobsDep, caller: CallerDep) -> Job:
    """Stop a job and keep its best plan so far. A job that has ended stays as it is.

    The answer waits a few seconds for the end. If `status` is still `running`, the worker is
    finishing that plan's figures.
    """
    found(await jobs.cancel(caller, id))
    return Job.of(found(await jobs.get(caller, id, _CANCEL_WAIT_SECONDS)))


@router.delete(_PATH + "/{id}", status_code=204, responses=LOOKUP)
async def delete_schedule_job(id: JobId, jobs: JobsDep, caller: CallerDep) -> None:
    """Remove a job with its request and result. If it is running, it is stopped."""
    if not await jobs.delete(caller, id):
        raise no_such_job()


async def submit(jobs: JobService, caller: str, submission: Submission, key: str | None) -> Job:
    try:
        return Job.of(await jobs.submit(caller, submission, key or None))
    except KeyReused:
        raise Problem(
            422,
            "idempotency-key-reused",
            "The Idempotency-Key was used for another request",
            "Send the same request as before to get that job, or a new key for a new one.",
        ) from None
    except QueueFull as full:
        raise Problem(
            429,
            "too-many-jobs",
            "You have too many unfinished jobs",
            f"One caller may have {full.limit:,} jobs queued or running. Wait for one to end, "
            "cancel one, or have the operator raise MILLWRIGHT_MAX_QUEUED_JOBS.",
            {"Retry-After": "10"},
        ) from None


def accepted(job: Job, request: Request, query: str = "") -> Response:
    """202, and where to ask next."""
    base = request.app.state.jobs.config.public_url.rstrip("/") or root_path(request.scope)
    location = f"{base}{_PATH}/{job.id}/result" + (f"?{quote(query, '=&%+')}" if query else "")
    return Response(job.model_dump_json(), 202, {"Location": location, "Retry-After": "1"}, _JSON)


def _parse(body: bytes, headers: dict[str, str], limits: Limits) -> Submission:
    return prepare(parse_json(ScheduleRequest, as_utf8(body, headers), limits), limits)


def _export(format: Export, plan: StoredPlan, wanted: Selection) -> Response:
    from app.reports.schedule import render  # Matplotlib is slow to import
    from app.reports.schedule.revision import Revision

    document = render(
        format,
        plan.job.id,
        ScheduleRequest.model_validate_json(plan.request),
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
