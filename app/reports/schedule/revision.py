"""Where a plan stands among older and newer ones. A calendar keeps the newest of an event."""

from dataclasses import dataclass
from typing import Self

from app.store.records import JobRecord

_START_OF_2025 = 1_735_689_600  # A sequence number has 31 bits, which last 68 years from then.


@dataclass(frozen=True, slots=True)
class Revision:
    made_at: float
    sequence: int

    @classmethod
    def of(cls, job: JobRecord) -> Self:
        """The time still rises in a new database, and the job's number within one second."""
        seconds = max(int(job.created_at) - _START_OF_2025, 0)
        return cls(job.finished_at or job.created_at, seconds + job.number)
