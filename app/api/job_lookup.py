"""Finding the caller's job and its plan, for the routes under a job's id."""

from typing import Annotated, Any, NamedTuple, TypeVar

from fastapi import Depends, Path, Request

from app.api.bodies import LARGE_BODY_BYTES
from app.api.problems import Problem, documented
from app.jobs.service import JobService
from app.schemas.jobs import JobError
from app.schemas.problem import FieldError
from app.store.records import Failure, JobRecord, Mark

Found = TypeVar("Found")

NO_SUCH_JOB = "You have no job with this id. It may have been deleted, or be another caller's."
OUTAGE = documented(SERVICE_UNAVAILABLE="The database is down. Try again after `Retry-After`.")
LOOKUP = OUTAGE | documented(NOT_FOUND="You have no such job.")
PLAN_LOOKUP = LOOKUP | documented(CONFLICT="The job has not ended, or ended without a plan.")


async def _jobs(request: Request) -> JobService:
    jobs: JobService = request.app.state.jobs
    return jobs


JobsDep = Annotated[JobService, Depends(_jobs)]
JobId = Annotated[str, Path(description="The id that the submission gave.")]


class StoredPlan(NamedTuple):
    """The JSON is left for a child process to parse."""

    job: JobRecord
    request: bytes
    result: bytes
    marks: list[Mark]

    @property
    def large(self) -> bool:
        return len(self.request) + len(self.result) > LARGE_BODY_BYTES


async def job_with_plan(jobs: JobService, caller: str, job_id: str) -> JobRecord:
    job = found(await jobs.get(caller, job_id))
    if not job.has_plan:
        detail = job.error.detail if job.error else "Wait until it has ended."
        raise Problem(409, "no-plan", "The job has no plan", detail)
    return job


async def stored_plan(jobs: JobService, caller: str, job_id: str) -> StoredPlan:
    job = await job_with_plan(jobs, caller, job_id)
    request = found(await jobs.document(caller, job_id, "request"))
    result = found(await jobs.document(caller, job_id, "result"))
    return StoredPlan(job, request, result, await jobs.marks(caller, job_id))


def problem_of_failure(failure: Failure) -> Problem:
    error = JobError.of(failure)
    facts: dict[str, Any] = {}
    if failure.code == "infeasible":
        facts |= error.model_dump(include={"asset_ids", "rules", "remedies"})
    if error.pointer:
        facts["errors"] = [FieldError(pointer=error.pointer, detail=error.detail)]
    return Problem(error.status, failure.code, error.title, error.detail, **facts)


def no_such_job() -> Problem:
    return Problem(404, "job-not-found", "No such job", NO_SUCH_JOB)


def found(thing: Found | None) -> Found:
    if thing is None:
        raise no_such_job()
    return thing
