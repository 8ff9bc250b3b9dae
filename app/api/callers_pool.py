"""The process pool as one request uses it: in its caller's turn, and while its caller waits."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from starlette.requests import ClientDisconnect, Request

from app.api.access import caller_of
from app.api.isolation import ProcessPool

Value = TypeVar("Value")


class CallersPool:
    """For use once the body has been read, as it drops whatever else the request sends."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._caller = caller_of(request.scope)
        self._pool: ProcessPool = request.app.state.pool

    async def run(
        self, function: Callable[..., Value], *arguments: Any, large: bool = False
    ) -> Value:
        work = self._pool.run(function, *arguments, large=large, caller=self._caller)
        return await self._while_awaited(work)

    async def run_in_shares(
        self, function: Callable[..., Value], *arguments: Any, most: int
    ) -> list[Value]:
        work = self._pool.run_in_shares(function, *arguments, most=most, caller=self._caller)
        return await self._while_awaited(work)

    async def _while_awaited(self, job: Coroutine[Any, Any, Value]) -> Value:
        work = asyncio.create_task(job)
        departure = asyncio.create_task(self._departure())
        try:
            await asyncio.wait([work, departure], return_when=asyncio.FIRST_COMPLETED)
            if not work.done():
                raise ClientDisconnect
            return work.result()
        finally:
            work.cancel()
            departure.cancel()

    async def _departure(self) -> None:
        while (await self._request.receive())["type"] != "http.disconnect":
            pass
