"""What all policies share."""

from typing import TypeVar

from app.engine.arrays import Floats

LEAST_SAVING = 1e-6

Rate = TypeVar("Rate", float, Floats)


def break_even(do_nothing_rate: Rate) -> Rate:
    """The cost rate that a policy must beat, or be reported as doing nothing."""
    return do_nothing_rate * (1 - LEAST_SAVING)
