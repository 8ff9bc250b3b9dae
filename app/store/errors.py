"""The errors that the store raises. Their messages are one line and hold no password."""


class CannotStart(Exception):
    """The database cannot be used as it is set up."""


class StoreUnavailable(Exception):
    """The database is out of reach for now. The same call may succeed later."""


class QueueFull(Exception):
    """The caller has as many unfinished jobs as it may have."""

    def __init__(self, limit: int) -> None:
        super().__init__(f"The limit of {limit} unfinished jobs is reached.")
        self.limit = limit


class KeyReused(Exception):
    """The caller has used this idempotency key for a different request."""
