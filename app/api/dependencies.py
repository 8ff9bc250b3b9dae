"""What routes ask the application for."""

from typing import Annotated

from fastapi import Depends, Request

from app.api.isolation import ProcessPool
from app.schemas.limits import Limits

ANONYMOUS = "local"  # the one caller of an installation without keys


async def _limits(request: Request) -> Limits:
    limits: Limits = request.app.state.limits
    return limits


async def _caller(request: Request) -> str:
    return str(getattr(request.state, "caller", ANONYMOUS))


async def _pool(request: Request) -> ProcessPool:
    pool: ProcessPool = request.app.state.pool
    return pool


PoolDep = Annotated[ProcessPool, Depends(_pool)]
LimitsDep = Annotated[Limits, Depends(_limits)]
CallerDep = Annotated[str, Depends(_caller)]
