"""What a load balancer and a monitor ask."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import Field

from app.api.problems import documented
from app.schemas.base import Answer

router = APIRouter(tags=["Operations"])


class Health(Answer):
    status: Literal["ok"] = Field(default="ok", description="Always ok; trouble is a 503.")


@router.get("/healthz", summary="Is the process alive?")
async def check_health() -> Health:
    """Answers without touching the database."""
    return Health()


@router.get(
    "/readyz",
    summary="Can it take jobs?",
    responses=documented(SERVICE_UNAVAILABLE="The database does not answer."),
)
def check_readiness(request: Request) -> Health:
    """Answers 200 only while the database does."""
    request.app.state.jobs.ping()
    return Health()


@router.get("/metrics", summary="Metrics for Prometheus", response_class=PlainTextResponse)
def get_metrics(request: Request) -> Response:
    """Requests, queue depth and job times."""
    state = request.app.state
    return Response(state.metrics.exposition(state.jobs), media_type=CONTENT_TYPE_LATEST)
