"""One child of the process pool: what it does, and its parent's handle on it."""

import ctypes
import gc
import os
import platform
import signal
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from app.api.logs import configure_logging, request_id
from app.api.pipe import receive, send
from app.api.problems import Problem, busy
from app.jobs.parent import end_with_parent
from app.schemas.limits import MEBIBYTE, LimitExceeded

_OUT_OF_MEMORY = 71  # an exit code
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_SWOLLEN_BYTES = 192 * MEBIBYTE


class Task(NamedTuple):
    request_id: str | None
    function: Callable[..., Any]
    arguments: tuple[Any, ...]


class Outcome(NamedTuple):
    """`swollen` says that the child has grown much. Python seldom hands such memory back."""

    value: Any
    error: Exception | None
    swollen: bool


def _cap_memory(size: int) -> None:
    if sys.platform == "linux":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY or size < soft:
            resource.setrlimit(resource.RLIMIT_DATA, (size, hard))


def _keep_freed_memory() -> None:
    """glibc hands each freed array back to the system, and faulting it in again costs a third."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, 4 * MEBIBYTE)
        ctypes.CDLL(None).mallopt(_M_TRIM_THRESHOLD, 32 * MEBIBYTE)


def _peak_bytes() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _work(connection: Connection, memory: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole process group
    end_with_parent()
    configure_logging()
    _cap_memory(memory)
    _keep_freed_memory()
    # A large body is millions of live objects, and looking for cycles among them at the default
    # pace took over half of such a request's time.
    gc.freeze()
    gc.set_threshold(200_000, 20, 100)
    allowed = _peak_bytes() + _SWOLLEN_BYTES
    try:
        while True:
            send(connection, Outcome(*_attempt(receive(connection)), _peak_bytes() > allowed))
    except (EOFError, ConnectionError):
        pass
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)


def _attempt(task: Task) -> tuple[Any, Exception | None]:
    request_id.set(task.request_id)
    try:
        return task.function(*task.arguments), None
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


class Child:
    def __init__(self, context: Any, memory: int) -> None:
        self._connection, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, memory), daemon=True)
        self.process.start()
        theirs.close()

    def exchange(self, task: Task, seconds: float | None) -> Outcome:
        try:
            send(self._connection, task)
            if not self._connection.poll(seconds):
                raise LimitExceeded(
                    f"The request needs more than the {seconds:g} seconds that one may take. "
                    "Split it, or have the operator raise MILLWRIGHT_MAX_REQUEST_SECONDS."
                )
            outcome: Outcome = receive(self._connection)
        except (EOFError, OSError):
            self.process.join(5)
            raise _cause_of_death(self.process.exitcode) from None
        return outcome

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self._connection.close()
