"""What routes ask the application for."""

from typing import Annotated

from fastapi import Depends, Request

from app.schemas.limits import Limits

ANONYMOUS = "local"  # the one caller of an installation without keys


async def _limits(request: Request) -> Limits:
    limits: Limits = request.app.state.limits
    return limits


async def _caller(request: Request) -> str:
    return str(getattr(request.state, "caller", ANONYMOUS))


LimitsDep = Annotated[Limits, Depends(_limits)]
CallerDep = Annotated[str, Depends(_caller)]
