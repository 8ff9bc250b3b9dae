"""The errors that the engine raises. They know nothing of HTTP."""

from dataclasses import dataclass
from typing import Any, Self


class EngineError(Exception):
    """A question that has no answer. The message is written for the caller."""


class InvalidInput(EngineError, ValueError):
    """A value that makes no sense. `path` leads to it, by the request's field names.

    `details` holds facts that a program can act on, such as the values to choose from.
    """

    def __init__(
        self, message: str, *path: str | int, details: dict[str, Any] | None = None
    ) -> None:
        super().__init__(message)
        self.message = message
        self.path = path
        self.details = details or {}

    def under(self, *prefix: str | int) -> Self:
        """The same fault, as seen from an object that encloses the field."""
        outer = type(self).__new__(type(self), self.message)
        vars(outer).update(vars(self), path=(*prefix, *self.path))
        return outer


class NoEstimate(InvalidInput):
    """Records that are well formed, but from which no finite estimate follows."""


@dataclass(frozen=True, slots=True)
class Remedy:
    """Loosening `rule` by `change`, for the assets, crews and so on in `ids`, would help."""

    rule: str
    ids: tuple[str, ...]
    change: float
    message: str


class Infeasible(EngineError):
    """Plant rules that are proven not to hold together."""

    def __init__(
        self,
        message: str,
        asset_ids: tuple[str, ...] = (),
        rules: tuple[str, ...] = (),
        remedies: tuple[Remedy, ...] = (),
    ) -> None:
        super().__init__(message)
        self.asset_ids = asset_ids
        self.rules = rules
        self.remedies = remedies


class NoPlanFound(EngineError):
    """The search ended before it had a plan that keeps the rules. One may still exist."""
