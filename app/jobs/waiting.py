"""Lets any number of requests wait for their jobs, with no thread each and one query for all."""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from itertools import islice

_POLL_SECONDS = 0.05
_IDS_PER_QUERY = 5000

Unfinished = Callable[[Collection[str]], Awaitable[set[str]]]


class WaitingRoom:
    """`unfinished` says which of some jobs are queued or running. For use on one event loop."""

    def __init__(self, unfinished: Unfinished) -> None:
        self._unfinished = unfinished
        self._waiters: dict[asyncio.Future[None], str] = {}
        self._watcher: asyncio.Task[None] | None = None
        self._closed = False

    async def wait(self, job_id: str, seconds: float) -> None:
        """Return when the job has ended or is gone, when the database fails, or in time."""
        if self._closed or seconds <= 0:
            return
        waiter = asyncio.get_running_loop().create_future()
        self._waiters[waiter] = job_id
        if self._watcher is None or self._watcher.done():
            self._watcher = asyncio.create_task(self._watch())
        try:
            await asyncio.wait([waiter], timeout=seconds)
        finally:
            del self._waiters[waiter]

    def close(self) -> None:
        """Send everyone away, so that a shutdown need not sit out their waits."""
        self._closed = True
        self._release(set(self._waiters.values()))

    async def _watch(self) -> None:
        while self._waiters:
            awaited = iter(set(self._waiters.values()))
            while some := set(islice(awaited, _IDS_PER_QUERY)):
                try:
                    self._release(some - await self._unfinished(some))
                except Exception:
                    self._release(some)  # Each meets the error itself when it looks at its job.
            await asyncio.sleep(_POLL_SECONDS)

    def _release(self, job_ids: set[str]) -> None:
        for waiter, job_id in self._waiters.items():
            if job_id in job_ids and not waiter.done():
                waiter.set_result(None)
