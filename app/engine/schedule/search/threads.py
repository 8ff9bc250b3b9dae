"""Runs work on the cores, while the calling thread keeps the time and tells the monitor."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self, TypeVar

import numpy as np

from app.engine.schedule.problem import Budget, Monitor, StopReason
from app.host.cores import usable_cores

Result = TypeVar("Result")

MAX_THREADS = 4
REPORT_SECONDS = 0.1
GRACE_SECONDS = 1.0


class Threads:
    """Time only ever interrupts work. It never steers it, so equal seeds give equal plans."""

    def __init__(self, budget: Budget, monitor: Monitor) -> None:
        self.halt = np.zeros(1, dtype=np.bool_)  # the kernels watch this flag
        # Raised a little later, for the steps without which there is no plan to hand back.
        self.abort = np.zeros(1, dtype=np.bool_)
        self._abort_at = math.inf
        self.reason: StopReason | None = None
        self.generation = 0
        self.best: Callable[[], float | None] = lambda: None
        self._budget = budget
        self._monitor = monitor
        self._started = time.monotonic()
        self._next_report = 0.0
        self._pool = ThreadPoolExecutor(min(usable_cores(), MAX_THREADS), "search")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.halt[0] = self.abort[0] = True
        self._pool.shutdown(cancel_futures=True)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def halted(self) -> bool:
        return bool(self.halt[0])

    def run(self, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        """The tasks' results, in order. Tasks must share nothing that they change."""
        futures = [self._pool.submit(task) for task in tasks]
        for future in futures:
            while not future.done():
                left = self._budget.seconds - self.seconds
                wait([future], left if 0 < left < REPORT_SECONDS else REPORT_SECONDS)
                self.check()
        self.check()
        return [future.result() for future in futures]

    def check(self) -> None:
        """Raise the flag if the time is up or the monitor says so."""
        seconds = self.seconds
        if seconds >= self._budget.seconds:
            self._stop("time_limit")
        self.abort[0] = seconds >= self._abort_at
        if seconds >= self._next_report:
            self._next_report = seconds + REPORT_SECONDS
            share = seconds / self._budget.seconds if self._budget.seconds > 0 else 1.0
            if self._budget.generations:
                share = max(share, self.generation / self._budget.generations)
            if self._monitor(min(share, 1.0), self.best()):
                self._stop("cancelled")

    def _stop(self, reason: StopReason) -> None:
        self.reason = self.reason or reason
        self._abort_at = min(self._abort_at, self.seconds + GRACE_SECONDS)
        self.halt[0] = True
