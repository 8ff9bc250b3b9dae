"""Child processes for work that could hold the interpreter, or take too long or too much memory.

A thread can neither be stopped nor kept from stalling its neighbours; a process can. The pools of
the standard library and of AnyIO do not fit: the first cannot end one task, and the second takes
seconds to replace a child.
"""

import asyncio
import multiprocessing
import os
import sys
import tempfile
import threading
import time
from collections.abc import AsyncIterator, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from app.api.logs import request_id
from app.api.pool_child import Child, Task
from app.api.problems import busy
from app.api.shares import Share
from app.api.turns import Turns
from app.host.cores import usable_cores
from app.jobs.periodic import every
from app.schemas.limits import Limits

Value = TypeVar("Value")

MAX_CHILDREN = 16
_SPARE_PLACES = 2
_LONGEST_SOCKET_FOLDER = 70  # the fork server's socket lies in it, and its path has 107 bytes
_IDLE_SECONDS = 5.0  # after this, all but one waiting child give their memory back


@dataclass(slots=True)
class _Call:
    task: Task
    seconds: float | None
    child: Child | None = None
    abandoned: bool = False


class ProcessPool:
    def __init__(self, limits: Limits, preload: Sequence[str] = ()) -> None:
        # The parallelism is across requests; BLAS threads on top of it only spin.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Else the fork server would import any `app` that lies in the working directory.
        os.environ.setdefault("PYTHONSAFEPATH", "1")
        self._context: Any = multiprocessing.get_context("spawn")
        if sys.platform == "linux" and len(tempfile.gettempdirb()) <= _LONGEST_SOCKET_FOLDER:
            # Forked from a process that has done the imports, a child is ready at once.
            self._context = multiprocessing.get_context("forkserver")
            self._context.set_forkserver_preload(list(preload))
        self._limits = limits
        self._lent = 0  # children beyond the one that each request has
        self._cores = min(usable_cores(), MAX_CHILDREN // 2)
        self._threads = ThreadPoolExecutor(MAX_CHILDREN + self._cores, "pool")
        self._places = Turns(MAX_CHILDREN - _SPARE_PLACES, _SPARE_PLACES)
        self._large_places = Turns(max(self._cores, 2), _SPARE_PLACES)
        self._lock = threading.Lock()
        self._children: set[Child] = set()
        self._idle: dict[Child, float] = {}  # since when, the longest idle first
        self._chores = ExitStack()
        self._chores.enter_context(every(_IDLE_SECONDS / 5, self._retire_idle))

    async def start(self, warm_up: Callable[[], None]) -> None:
        """Have one child ready, however short the time that a request may take."""
        await asyncio.to_thread(self._call, _Call(Task(None, warm_up, ()), None))

    async def run(
        self, function: Callable[..., Value], *arguments: Any, large: bool = False, caller: str = ""
    ) -> Value:
        """Call a module-level function in a child, and return or raise what it does.

        `large` work waits in a lane of its own, so that it never takes every place. Cancelling
        this ends the child.
        """
        async with self._admitted(caller, large):
            return cast(Value, await self._in_child(function, arguments))

    async def run_in_shares(
        self, function: Callable[..., Value], *arguments: Any, most: int, caller: str = ""
    ) -> list[Value]:
        """Run large work on the cores that other large work leaves idle, up to `most`.

        Each child's last argument is its `Share`.
        """
        async with self._admitted(caller, large=True):
            lent = max(0, min(most - 1, self._cores - self._large_places.taken - self._lent))
            shares = [
                asyncio.create_task(self._in_child(function, (*arguments, Share(place, lent + 1))))
                for place in range(lent + 1)
            ]
            self._lent += lent
            try:
                return list(await asyncio.gather(*shares))
            finally:
                self._lent -= lent
                for share in shares:
                    share.cancel()

    @asynccontextmanager
    async def _admitted(self, caller: str, large: bool) -> AsyncIterator[None]:
        async with AsyncExitStack() as held:
            try:
                async with asyncio.timeout(self._limits.max_request_seconds):
                    if large:
                        await held.enter_async_context(self._large_places.place(caller))
                    await held.enter_async_context(self._places.place(caller))
            except TimeoutError:
                raise busy("Other requests kept every place taken.") from None
            yield

    async def _in_child(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        call = _Call(Task(request_id.get(), function, arguments), self._limits.max_request_seconds)
        try:
            return await asyncio.wrap_future(self._threads.submit(self._call, call))
        except asyncio.CancelledError:
            with self._lock:
                call.abandoned = True
                if call.child is not None:
                    call.child.process.kill()
            raise

    def close(self) -> None:
        self._chores.close()
        with self._lock:
            for child in self._children:
                child.process.kill()
        self._threads.shutdown()

    def _call(self, call: _Call) -> Any:
        child, outcome = self._take(), None
        try:
            with self._lock:
                if call.abandoned:
                    return None
                call.child = child
            outcome = child.exchange(call.task, call.seconds)
        finally:
            with self._lock:
                call.child = None
                if kept := outcome is not None and not (outcome.swollen or call.abandoned):
                    self._idle[child] = time.monotonic()
            if not kept:
                self._retire(child)
        if outcome.error is not None:
            raise outcome.error
        return outcome.value

    def _take(self) -> Child:
        with self._lock:
            child = self._idle.popitem()[0] if self._idle else None
        if child is not None and not child.process.is_alive():
            self._retire(child)
            return self._take()
        if child is None:
            child = Child(self._context, self._limits.max_request_memory_bytes)
            with self._lock:
                self._children.add(child)
        return child

    def _retire_idle(self) -> None:
        with self._lock:
            oldest = time.monotonic() - _IDLE_SECONDS
            stale = [child for child in list(self._idle)[:-1] if self._idle[child] < oldest]
            for child in stale:
                del self._idle[child]
        for child in stale:
            self._retire(child)

    def _retire(self, child: Child) -> None:
        with self._lock:
            self._children.discard(child)
        child.end()
