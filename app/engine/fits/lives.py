"""Observed lives, with any censoring and truncation, and the cases that allow no estimate."""

from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Bools, Floats
from app.engine.errors import NoEstimate
from app.engine.fits.rows import refuse_first

FIELD = "observations"
_WIDEST_RATIO = 1e100


@dataclass(frozen=True, eq=False)
class Lives:
    """`count` units, watched from age `entry`, failed after age `lower` and by age `upper`.

    An exact failure has upper == lower, and a survivor an infinite upper.
    """

    lower: Floats
    upper: Floats
    entry: Floats
    count: Floats

    @property
    def failed(self) -> Bools:
        return self.upper < np.inf

    @property
    def failures(self) -> float:
        return float(self.count @ self.failed)

    @property
    def has_intervals(self) -> bool:
        return bool((self.failed & (self.upper > self.lower)).any())

    def where(self, kept: Bools) -> "Lives":
        return Lives(self.lower[kept], self.upper[kept], self.entry[kept], self.count[kept])

    def scaled(self, factors: Floats) -> "Lives":
        return Lives(self.lower * factors, self.upper * factors, self.entry * factors, self.count)


def observed_lives(
    time: Floats, failed: Bools, count: Floats, entry: Floats, failed_by: Floats
) -> Lives:
    """Check rows as the caller writes them. `failed_by` is NaN where it is not given."""
    bounded = ~np.isnan(failed_by)
    upper = np.where(bounded, failed_by, np.where(failed, time, np.inf))
    rules = (
        (
            bounded & ~failed,
            "failed_by says that the unit failed, but failed is false. Leave out one of them.",
            "failed_by",
        ),
        (upper < time, "failed_by must not be earlier than time.", "failed_by"),
        (
            upper == 0,
            "A failure at age 0 fits no lifetime. If it failed before its first check, give "
            "that age as failed_by; if it never ran, leave the row out.",
            "time",
        ),
        (
            # Time 0 with failed_by is the usual way to write "found failed at the first check".
            (entry > time) & ~(bounded & (time == 0) & (entry < upper)),
            "entry, the age at which records began, must not be later than time.",
            "entry",
        ),
    )
    for wrong, message, column in rules:
        refuse_first(wrong, message, FIELD, column)
    lives = Lives(np.maximum(time, entry), upper, entry, count)
    if not count.all():
        lives = lives.where(count > 0)
    longest = max(time.max(initial=0), upper.max(initial=0, where=bounded))
    for column, ages in (("time", time), ("entry", entry), ("failed_by", failed_by)):
        message = f"This age is too small to stand beside the longest one, {longest:g}."
        refuse_first((ages > 0) & (ages < longest / _WIDEST_RATIO), message, FIELD, column)
    return lives


def require_estimate(lives: Lives, *, with_shape: bool) -> None:
    """Refuse lives whose likelihood has no maximum in any family.

    If one age agrees with every row, a lifetime fixed at that age explains them best, and each
    family with a shape runs off towards it.
    """
    failed = lives.failed
    if not failed.any():
        raise NoEstimate(
            "There are no failures, so the records only show that the life is long: no lifetime "
            "can be estimated. Add failures, or pool these units with similar ones.",
            FIELD,
        )
    last_alive = lives.lower.max(initial=0, where=lives.lower > lives.entry)
    if last_alive == 0:
        raise NoEstimate(
            "No unit was seen working: each had failed by its first check. The records only show "
            "that the life is short, so no lifetime can be estimated.",
            FIELD,
        )
    first_dead = lives.upper.min()
    if not with_shape or last_alive > first_dead:
        return
    if lives.has_intervals:
        cause = f"Every row agrees with all units failing at the same age, {first_dead:g}"
    elif lives.failures == 1:
        cause = f"The only failure, at age {first_dead:g}, is also the longest time"
    elif lives.upper[failed].max() == first_dead:
        cause = f"All failures are tied at age {first_dead:g}, and no unit outlived it"
    else:
        cause = f"No unit was seen working beyond the first failure, at age {first_dead:g}"
    raise NoEstimate(
        f"{cause}. Nothing shows how much lives vary, so the shape has no finite estimate. Add "
        "records, or choose the exponential family if you know that age does not matter.",
        FIELD,
    )
