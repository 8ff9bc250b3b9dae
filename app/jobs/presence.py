"""Tells at once that a worker on this machine has died, where heartbeats would take a while.

Each worker holds a file in the temporary folder, and the system lets go of it when the process
ends. A file that is there but not held proves the death. No file proves nothing: that worker may
be on another machine.
"""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl


@contextmanager
def present(worker_id: str) -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError):  # With nowhere to write, heartbeats do the work alone.
            path = _path(worker_id)
            stack.callback(_remove, path)
            file = stack.enter_context(path.open("xb"))
            if sys.platform != "win32":
                fcntl.flock(file, fcntl.LOCK_EX)
        yield


def has_died_here(worker_id: str) -> bool:
    try:
        path = _path(worker_id)
        if sys.platform != "win32":
            with path.open("rb") as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        path.unlink()  # Windows refuses this while the file is open.
    except OSError:
        return False
    return True


def _path(worker_id: str) -> Path:
    return Path(tempfile.gettempdir()) / f"millwright-worker-{worker_id}.lock"


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
