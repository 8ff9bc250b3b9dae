"""How jobs are stored and run."""

from dataclasses import dataclass, field

from app.schemas.limits import Limits
from app.store.database import DEFAULT_URL


@dataclass(frozen=True, slots=True)
class JobsConfig:
    database_url: str = field(default=DEFAULT_URL, repr=False)
    retention_days: float | None = None
    """How long finished jobs are kept; None keeps them until they are deleted."""
    worker_timeout_seconds: float = 15.0
    """How long a worker may be silent before its job goes to another."""
    max_job_crashes: int = 5
    """A job fails when this many of its runs have ended in the death of a process."""
    max_run_seconds: float = 7200.0
    """A solver that is still at work after this long is killed, and its job fails."""
    limits: Limits = field(default_factory=Limits)
    """They cap a caller's unfinished jobs, and the solver's defaults."""
    public_url: str = ""
    """Where callers reach the service. With it, a job's `Location` is a whole URL, not a path."""
