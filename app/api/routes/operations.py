"""What a load balancer and a monitor ask."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import Field

from app.api.metrics import encoder_for
from app.api.problems import documented
from app.schemas.base import Answer

router = APIRouter(tags=["Operations"])

_BY_ACCEPT = {"Vary": "Accept"}


class Health(Answer):
    status: Literal["ok"] = Field(default="ok", description="Always ok; trouble is a 503.")


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", summary="Is the process alive?")
async def check_health() -> Health:
    """Answers without touching the database."""
    return Health()


@router.head("/readyz", include_in_schema=False)
@router.get(
    "/readyz",
    summary="Can it take jobs?",
    responses=documented(
        SERVICE_UNAVAILABLE="The database does not answer, or cannot store a job."
    ),
)
def check_readiness(request: Request) -> Health:
    """Answers 200 only while the database takes writes."""
    request.app.state.jobs.ping()
    return Health()


@router.get("/metrics", summary="Metrics for Prometheus", response_class=PlainTextResponse)
def get_metrics(request: Request) -> Response:
    """Requests, queue depth and job times."""
    state = request.app.state
    encode, media_type = encoder_for(request.headers.get("accept", ""))
    return Response(state.metrics.exposition(state.jobs, encode), 200, _BY_ACCEPT, media_type)
