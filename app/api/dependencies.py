"""What routes ask the application for."""

from typing import Annotated

from fastapi import Depends, Request

from app.api.access import caller_of
from app.api.callers_pool import CallersPool
from app.schemas.limits import Limits


async def _limits(request: Request) -> Limits:
    limits: Limits = request.app.state.limits
    return limits


async def _caller(request: Request) -> str:
    return caller_of(request.scope)


async def _pool(request: Request) -> CallersPool:
    return CallersPool(request)


PoolDep = Annotated[CallersPool, Depends(_pool)]
LimitsDep = Annotated[Limits, Depends(_limits)]
CallerDep = Annotated[str, Depends(_caller)]
