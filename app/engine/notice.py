"""A caveat that travels with an answer."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Notice:
    """`code` is stable, for programs; `message` is for people."""

    code: str
    message: str
