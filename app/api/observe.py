"""The outermost layer: a request's id, its log line, its metrics, and errors that escaped."""

import asyncio
import logging
import re
import time
import uuid

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.logs import request_id
from app.api.metrics import Metrics
from app.api.problems import Problem, response_for, shutting_down

logger = logging.getLogger(__name__)

_PLAIN_ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)
_CALLER_LEFT = 499


class Observe:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app = app
        self.metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        current_id = offered if _PLAIN_ID.fullmatch(offered) else uuid.uuid4().hex
        request_id.set(current_id)
        started, status = time.perf_counter(), None

        async def stamped(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers["X-Request-ID"] = current_id
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        try:
            await self.app(scope, receive, stamped)
        except ClientDisconnect:
            pass
        except asyncio.CancelledError:  # by the server, once a shutdown has waited long enough
            if status is not None:
                raise
            await shutting_down().response()(scope, receive, stamped)
        except Exception as error:
            if status is not None:
                raise
            response = response_for(error) or _internal_error(error, current_id).response()
            await response(scope, receive, stamped)
        finally:
            self._record(scope, status or _CALLER_LEFT, time.perf_counter() - started)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        route = scope.get("route_name") or getattr(scope.get("route"), "path", "other")
        self.metrics.record(scope["method"], route, status, seconds)
        # No query and no headers: a key may stand in either.
        facts = {
            "method": scope["method"],
            "path": scope["path"],
            "status": status,
            "seconds": round(seconds, 4),
            "caller": scope.get("state", {}).get("caller"),
            "client": (scope.get("client") or [None])[0],
        }
        logger.info("request", extra=facts)


def _internal_error(error: Exception, current_id: str) -> Problem:
    logger.error("A request failed", exc_info=error)
    detail = f"Millwright failed. The server's log has the cause under request id {current_id}."
    return Problem(500, "internal-error", "Internal error", detail)
