"""Child processes for work that could hold the interpreter, or take too long or too much memory.

A thread can neither be stopped nor kept from stalling its neighbours; a process can. The pools of
the standard library and of AnyIO do not fit: the first cannot end one task, and the second takes
seconds to replace a child.
"""

import asyncio
import gc
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack
from multiprocessing.connection import Connection
from typing import Any, TypeVar, cast

from app.api.logs import configure_logging, request_id
from app.api.problems import Problem, busy
from app.jobs.parent import end_with_parent
from app.schemas.limits import LimitExceeded, Limits

Value = TypeVar("Value")

MAX_CHILDREN = 16
_LONGEST_SOCKET_FOLDER = 70  # the fork server's socket lies in it, and its path has 107 bytes
_OUT_OF_MEMORY = 71  # an exit code
_IDLE_SECONDS = 300  # after this, all but one waiting child give their memory back


def _cap_memory(size: int) -> None:
    if sys.platform == "linux":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY or size < soft:
            resource.setrlimit(resource.RLIMIT_DATA, (size, hard))


def _work(connection: Connection, memory: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole process group
    end_with_parent()
    configure_logging()
    _cap_memory(memory)
    # A large body is millions of live objects, and looking for cycles among them at the default
    # pace took over half of such a request's time.
    gc.freeze()
    gc.set_threshold(200_000, 20, 100)
    try:
        while True:
            connection.send(_attempt(*connection.recv()))
    except (EOFError, ConnectionError):
        pass
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)


def _attempt(
    current_id: str | None, function: Callable[..., Any], arguments: tuple[Any, ...]
) -> tuple[Any, Exception | None]:
    request_id.set(current_id)
    try:
        return function(*arguments), None
    except MemoryError:
        raise
    except Exception as error:
        error.add_note(traceback.format_exc())  # a traceback does not survive pickling
        return None, error


def _cause_of_death(exit_code: int | None) -> Problem | LimitExceeded:
    # Compiled code meets a failed allocation by aborting.
    if exit_code in (_OUT_OF_MEMORY, -signal.SIGABRT):
        return LimitExceeded(
            "The request needs more memory than one may take. Split it, or have the operator "
            "raise MILLWRIGHT_MAX_REQUEST_MEMORY_BYTES or the machine's own cap."
        )
    return busy("The process that worked on this request was stopped, perhaps for memory.")


class _Child:
    def __init__(self, context: Any, memory: int) -> None:
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, memory), daemon=True)
        self.process.start()
        theirs.close()
        self.last_used = time.monotonic()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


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
        self._threads = ThreadPoolExecutor(MAX_CHILDREN, "pool")
        self._places = asyncio.Semaphore(MAX_CHILDREN)
        self._large_places = asyncio.Semaphore(min(max(os.cpu_count() or 2, 2), MAX_CHILDREN // 2))
        self._lock = threading.Lock()
        self._children: set[_Child] = set()
        self._idle: list[_Child] = []

    async def start(self, warm_up: Callable[[], None]) -> None:
        """Have one child ready, however short the time that a request may take."""
        await asyncio.to_thread(self._call, (None, warm_up, ()), None)

    async def run(
        self, function: Callable[..., Value], *arguments: Any, large: bool = False
    ) -> Value:
        """Call a module-level function in a child, and return or raise what it does.

        `large` work waits in a lane of its own, so that it never takes every place.
        """
        async with AsyncExitStack() as held:
            try:
                async with asyncio.timeout(self._limits.max_request_seconds):
                    if large:
                        await held.enter_async_context(self._large_places)
                    await held.enter_async_context(self._places)
            except TimeoutError:
                raise busy("Other requests kept every place taken.") from None
            task = (request_id.get(), function, arguments)
            call = self._threads.submit(self._call, task, self._limits.max_request_seconds)
            return cast(Value, await asyncio.wrap_future(call))

    def close(self) -> None:
        with self._lock:
            for child in self._children:
                child.process.kill()
        self._threads.shutdown()

    def _call(self, task: tuple[Any, ...], seconds: float | None) -> Any:
        child = self._take()
        try:
            value, error = self._exchange(child, task, seconds)
        except BaseException:
            self._retire(child)
            raise
        child.last_used = time.monotonic()
        with self._lock:
            self._idle.append(child)
        if error is not None:
            raise error
        return value

    def _exchange(
        self, child: _Child, task: tuple[Any, ...], seconds: float | None
    ) -> tuple[Any, Exception | None]:
        try:
            child.connection.send(task)
            if not child.connection.poll(seconds):
                raise LimitExceeded(
                    f"The request needs more than the {seconds:g} seconds that one may take. "
                    "Split it, or have the operator raise MILLWRIGHT_MAX_REQUEST_SECONDS."
                )
            value, error = child.connection.recv()
        except (EOFError, OSError):
            child.process.join(5)
            raise _cause_of_death(child.process.exitcode) from None
        return value, error

    def _take(self) -> _Child:
        with self._lock:
            child = self._idle.pop() if self._idle else None
            oldest = time.monotonic() - _IDLE_SECONDS
            stale = [idle for idle in self._idle if idle.last_used < oldest]
            self._idle = [idle for idle in self._idle if idle not in stale]
        for idle in stale:
            self._retire(idle)
        if child is not None and not child.process.is_alive():
            self._retire(child)
            return self._take()
        if child is None:
            child = _Child(self._context, self._limits.max_request_memory_bytes)
            with self._lock:
                self._children.add(child)
        return child

    def _retire(self, child: _Child) -> None:
        with self._lock:
            self._children.discard(child)
        child.end()
