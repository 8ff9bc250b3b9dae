"""The worker's handle on its solver process, which is kept warm between jobs."""

import logging
import math
import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from app.jobs import solver_child
from app.schemas.limits import Limits
from app.store.records import Failure, Solved

log = logging.getLogger(__name__)

# The same on every system, and safe in a process that has threads.
_SPAWN = multiprocessing.get_context("spawn")


class SolverDied(Exception):
    """The process ended without an outcome."""


class Solver:
    """For use by one thread at a time."""

    def __init__(self) -> None:
        # Linux kills the child when the thread that started it ends, so that thread must last.
        self._starter = ThreadPoolExecutor(1, thread_name_prefix="solver-starter")
        self._board = _SPAWN.RawValue(solver_child.Board)
        self._warm = False
        self._start()

    def close(self) -> None:
        self._kill()
        self._starter.shutdown()

    def restart(self) -> None:
        self._kill()
        self._start()

    def revive(self) -> None:
        """Replace a process that died between jobs."""
        if not self._process.is_alive():
            log.warning("The solver process ended with code %s", self._process.exitcode)
            self.restart()

    def wait_until_warm(self, seconds: float) -> bool:
        """Also True if it died on the way, which the next job then finds out."""
        with suppress(EOFError, OSError):
            if not self._warm and self._pipe.poll(seconds):
                if fault := self._pipe.recv():
                    log.error("The solver could not warm up:\n%s", fault)
                self._warm = True
            return self._warm
        return True

    def begin(self, request: bytes, warnings: list[dict[str, str]], limits: Limits) -> None:
        self._board.progress, self._board.best_cost, self._board.stop = 0.0, math.nan, False
        with suppress(OSError):  # If it is dead, `outcome` says so.
            self._pipe.send((request, warnings, limits))

    def ask_to_stop(self) -> None:
        self._board.stop = True

    def progress(self) -> tuple[float, float | None]:
        """The share of the work that is done, and the cost of the best plan so far."""
        share, cost = self._board.progress, self._board.best_cost
        return min(share, 1.0) if share > 0 else 0.0, cost if math.isfinite(cost) else None

    def outcome(self, seconds: float) -> tuple[Solved | Failure, str | None] | None:
        """The outcome and any traceback, if they come within this time."""
        try:
            return self._pipe.recv() if self._pipe.poll(seconds) else None
        except (EOFError, OSError):
            self._process.join(1)
            raise SolverDied(f"exit code {self._process.exitcode}") from None

    def _start(self) -> None:
        self._pipe, childs_end = _SPAWN.Pipe()
        self._process = _SPAWN.Process(
            target=solver_child.main, args=(childs_end, self._board), name="solver"
        )
        self._warm = False
        with childs_end:
            self._starter.submit(self._process.start).result()
        log.info("Started the solver process %s", self._process.pid)

    def _kill(self) -> None:
        if self._process.is_alive():
            self._process.kill()
            self._process.join()
        self._pipe.close()
