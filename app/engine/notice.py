"""A caveat that travels with an answer."""

from collections.abc import Sequence
from dataclasses import dataclass

_AIM = 1e-6
_MOST_NAMED = 10


@dataclass(frozen=True, slots=True)
class Notice:
    """`code` is stable, for programs; `message` is for people."""

    code: str
    message: str


def listing(names: Sequence[str], total: int | None = None, most: int = _MOST_NAMED) -> str:
    """The first few names, so that a message stays short however much is wrong."""
    rest = (len(names) if total is None else total) - min(len(names), most)
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest else "")


def notice_about(
    code: str, text: str, names: Sequence[str], most: int = _MOST_NAMED
) -> list[Notice]:
    """One warning for all the `names`, or none if there are none."""
    return [Notice(code, f"{text}: {listing(names, most=most)}.")] if names else []


def accuracy_notices(error: float, left: str) -> list[Notice]:
    """`left` says what the error is in, up to the word "about"."""
    message = f"The finest grid still left {left} about {error:.1g}, where {_AIM:g} is the aim."
    return [] if error <= _AIM else [Notice("limited_accuracy", message)]
