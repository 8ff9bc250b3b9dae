"""One time limit and one progress figure, for a solve of several stages."""

import time

from app.engine.errors import NoPlanFound
from app.engine.schedule.problem import Monitor

# A plan that is a little late is worth more than none, so the first one may take this much longer.
GRACE_SECONDS = 5.0
_PULSE_SECONDS = 0.1


class Clock:
    def __init__(self, seconds: float, report: Monitor) -> None:
        self.cancelled = False
        self.best: float | None = None
        self._seconds = seconds
        self._report = report
        self._started = time.monotonic()
        self._progress = 0.0
        self._next_pulse = 0.0

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        return self._seconds - self.elapsed

    def tell(self, progress: float) -> bool:
        """Report progress, which never falls. Once told to stop, it stays so."""
        self._progress = max(self._progress, progress)
        self._next_pulse = self.elapsed + _PULSE_SECONDS
        self.cancelled |= bool(self._report(self._progress, self.best))
        return self.cancelled

    def pulse(self) -> None:
        """Listen for a stop. It ends the solve only while there is no plan to finish."""
        if self.elapsed < self._next_pulse:
            return
        self.tell(self._progress)
        if self.best is None and self.cancelled:
            raise NoPlanFound("The job was cancelled before it had a plan.")
        if self.best is None and self.left < -GRACE_SECONDS:
            raise NoPlanFound(
                f"{self._seconds:g} s is too short to work out the costs of this fleet. Raise "
                "time_limit_seconds."
            )

    def monitor(self, start: float, end: float, *, sets_best: bool = True) -> Monitor:
        """For a stage that takes the progress from `start` to `end`."""

        def watch(progress: float, best: float | None) -> bool:
            if sets_best and best is not None:
                self.best = best
            return self.tell(start + (end - start) * progress)

        return watch
