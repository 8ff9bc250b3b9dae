"""What the routes that make a job share: its idempotency key, its refusals and its 202."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Header, Request, Response

from app.api.based_on import BASED_ON
from app.api.paths import root_path
from app.api.problems import Problem, documented
from app.jobs.service import JobService
from app.schemas.jobs import Job
from app.store.errors import KeyReused, QueueFull
from app.store.records import JobRecord, Submission

JOBS_PATH = "/v1/schedule-jobs"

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


PENDING = {
    "Location": _header("The job's result route."),
    "Retry-After": _header("Seconds before it is worth asking.", "integer"),
}
SUBMIT_RESPONSES: dict[int | str, dict[str, Any]] = {
    202: {"description": "The job is stored and will run.", "headers": PENDING},
    **BASED_ON,
    **documented(TOO_MANY_REQUESTS="You have as many unfinished jobs as one caller may."),
}


async def submit(jobs: JobService, caller: str, submission: Submission, key: str | None) -> Job:
    with _refusals():
        return Job.of(await jobs.submit(caller, submission, key or None))


async def repeated(jobs: JobService, caller: str, key: str, digest: str) -> JobRecord | None:
    """The job that this call made before, whatever has become of the job that it was based on."""
    with _refusals():
        return await jobs.keyed(caller, key, digest)


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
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
    location = f"{base}{JOBS_PATH}/{job.id}/result" + (f"?{quote(query, '=&%+')}" if query else "")
    headers = {"Location": location, "Retry-After": "1"}
    return Response(job.model_dump_json(), 202, headers, "application/json")
