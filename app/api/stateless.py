"""The routes that need no database. Each request to them is answered whole in a child process.

Parsing a large body and writing its answer hold the interpreter as long as the mathematics does,
so the serving process only moves bytes.
"""

import asyncio
from functools import cache
from typing import Any

from fastapi import APIRouter, Depends, FastAPI, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.bodies import LARGE_BODY_BYTES, as_utf8, check_depth, check_list_sizes, is_json
from app.api.callers_pool import CallersPool
from app.api.dependencies import LimitsDep
from app.api.large_stock import answer_large_stock
from app.api.paths import route_path
from app.api.problems import install_problem_handlers
from app.api.routes import (
    fits,
    remaining_lives,
    reorder_policies,
    replacement_ages,
    replacement_levels,
    spare_stock,
    t_policy,
    uploads,
)
from app.api.shares import Share, joined, keep_own_share, most_shares
from app.schemas.limits import Limits

ROUTERS: tuple[APIRouter, ...] = (
    replacement_levels.router,
    t_policy.router,
    replacement_ages.router,
    spare_stock.router,
    reorder_policies.router,
    remaining_lives.router,
    fits.router,
    uploads.router,
)
PATHS = frozenset(getattr(route, "path", "") for router in ROUTERS for route in router.routes)

_FORWARDED = (
    "type",
    "http_version",
    "method",
    "scheme",
    "path",
    "root_path",
    "query_string",
    "headers",
    "server",
)


async def _screen_body(request: Request, limits: LimitsDep) -> None:
    # Dependencies run before the body is validated, which is what takes the time.
    if is_json(request.headers) and await request.body():
        check_list_sizes(await request.json(), limits)
        if request.scope["share"]:
            await keep_own_share(request)


@cache
def _child_app() -> FastAPI:
    app = FastAPI(openapi_url=None, dependencies=[Depends(_screen_body)])
    install_problem_handlers(app)
    for router in ROUTERS:
        app.include_router(router)
    return app


@cache
def _runner() -> asyncio.Runner:
    return asyncio.Runner()


def answer_in_child(
    scope: dict[str, Any], body: bytes, limits: Limits, share: Share | None = None
) -> list[Message]:
    app, scope["share"] = _child_app(), share
    app.state.limits = limits
    if is_json(headers := Request(scope).headers):
        body = as_utf8(body, headers)
        check_depth(body, limits)
        if answer := answer_large_stock(scope, body, limits):
            return answer
    sent: list[Message] = []

    async def receive() -> Message:
        return {"type": "http.request", "body": body, "more_body": False}

    async def send(message: Message) -> None:
        sent.append(message)

    _runner().run(app(scope, receive, send))
    return sent


def warm_up() -> None:
    _child_app()


class ForwardStateless:
    """What a child raises travels on to `Observe`, which answers with its problem."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "POST" or route_path(scope) not in PATHS:
            return await self.app(scope, receive, send)
        state = scope["app"].state
        path = scope["route_name"] = route_path(scope)
        request = Request(scope, receive)
        body = await request.body()
        portable = {key: scope[key] for key in _FORWARDED}
        pool, asked = CallersPool(request), (portable, body, state.limits)
        if path.endswith("/batch"):
            answer = joined(
                await pool.run_in_shares(answer_in_child, *asked, most=most_shares(body))
            )
        else:
            answer = await pool.run(answer_in_child, *asked, large=len(body) > LARGE_BODY_BYTES)
        for message in answer:
            await send(message)
