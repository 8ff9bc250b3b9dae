"""Requests that start from an earlier job: the serving process fetches it, and a child reads it."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError

from app.api.job_lookup import NO_SUCH_JOB
from app.api.problems import Problem, documented
from app.engine.errors import InvalidInput
from app.engine.notice import Notice
from app.jobs.service import JobService
from app.schemas.base import Request, as_id
from app.schemas.fits import WorkOrder
from app.schemas.problem import FaultyFields, faults_in
from app.schemas.schedule.based_on import EarlierJob
from app.schemas.schedule.based_on.overlay import fields_of
from app.tables.added_orders import with_earlier_orders

BASED_ON = documented(CONFLICT="The job of `based_on` has not ended.")


class Basis(NamedTuple):
    """The job that a call names, and a digest of the call by itself."""

    job_id: str
    digest: str


def digest_of(call: object) -> str:
    """Neither the order of fields nor the spelling of numbers counts."""
    plain = json.loads(json.dumps(call, default=str), parse_int=float)
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def basis_of(body: Any) -> Basis | None:
    if not isinstance(body, dict) or body.get("based_on") is None:
        return None
    try:
        return Basis(as_id(body["based_on"]), digest_of(body))
    except ValidationError:
        raise InvalidInput("Give the id of one of your jobs.", "based_on") from None


async def earlier_job(jobs: JobService, caller: str, job_id: str) -> EarlierJob:
    job = await jobs.get(caller, job_id)
    if job and not job.ended:
        detail = "The job of based_on has not ended. Wait for it, or cancel it."
        raise Problem(409, "job-not-ended", "The job has not ended", detail, {"Retry-After": "5"})
    result, marks = await jobs.document(caller, job_id, "result"), await jobs.marks(caller, job_id)
    # Read last, so that a job which is deleted meanwhile is not taken for one without a plan.
    if job is None or (request := await jobs.document(caller, job_id, "request")) is None:
        raise InvalidInput(NO_SUCH_JOB, "based_on")
    return EarlierJob(job_id, request, result, marks, job.summary.get("layouts"))


class _Addition(Request):
    added_orders: list[WorkOrder]


def with_added_orders(
    body: Mapping[str, Any], earlier: EarlierJob
) -> tuple[dict[str, Any], list[Notice]]:
    """The body with its `added_orders` in its history, beside the earlier job's."""
    sent = dict(body)
    added, history = sent.pop("added_orders", None), sent.get("history") or {}
    if added in (None, []) or not isinstance(history, dict):
        return sent, []
    if history.get("orders") is not None:
        raise InvalidInput("Send the orders either here or in history.", "added_orders")
    try:
        orders = _Addition(added_orders=added).added_orders
    except ValidationError as error:
        raise FaultyFields(faults_in(error.errors())) from None
    history = history | {"orders": list(map(fields_of, orders))}
    sent["history"], notices = with_earlier_orders(history, earlier.request.history)
    return sent, notices
