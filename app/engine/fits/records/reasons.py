"""Why a class gets its advice, in words for a manager."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from app.engine.fits.estimates import counted

Verdict: TypeAlias = Literal["own_records", "similar_classes", "little_gain", "too_uncertain"]

_ALIKE = 1.5


class Caveats(NamedTuple):
    breaks_rules: bool  # today's interval does
    unrecorded: bool  # today's interval is far beyond those of the orders
    given_lifetimes: int


class Findings(NamedTuple):
    """The intervals are those of a sample of the class's assets."""

    today: list[float]
    best: list[float]
    saving: float  # a share of today's cost
    chance: float  # that the best intervals are cheaper
    failures: int
    services: int
    beyond_records: bool
    caveats: Caveats


def reason(verdict: Verdict, found: Findings) -> str:
    return " ".join((*_grounds(verdict, found), *_caveats(found.caveats)))


def _grounds(verdict: Verdict, found: Findings) -> Iterator[str]:
    seen = f"{counted(found.failures, 'failure')} and {counted(found.services, 'service')}"
    today = _practice(found.today)
    if verdict == "little_gain":
        yield f"Keep {today}: going by its {seen}, a change would save little or nothing."
    elif verdict == "too_uncertain":
        risk = _share(1 - found.chance)
        yield f"Keep {today}: going by its {seen}, the risk that a change costs more is {risk}."
    else:
        yield f"{_practice(found.best).capitalize()} should cost {_share(found.saving)} less than"
        yield f"{today}. The chance that the change pays is {_share(found.chance)}, going by"
        yield f"its {seen}." if verdict == "own_records" else f"the other classes and its {seen}."
        if found.beyond_records:
            yield "A longer interval may be better still, but the records do not reach that far."


def _caveats(caveats: Caveats) -> Iterator[str]:
    if caveats.breaks_rules:
        yield "Today's interval is outside the plant's own limits, and the plan keeps to those."
    if caveats.unrecorded:
        yield "The orders show far more frequent services, and cannot vouch for today's interval."
    if given := caveats.given_lifetimes:
        yield f"For {counted(given, 'asset')}, the plan goes by the lifetime that was given."


def _share(share: float) -> str:
    """Records prove neither 0% nor 100%."""
    return f"{min(max(share, 0.01), 0.99):.0%}"


def _practice(intervals: list[float]) -> str:
    """With the range where the assets differ much."""
    served = sorted(interval for interval in intervals if interval < math.inf)
    if not served:
        return "running to failure"
    days = f"{served[len(served) // 2]:,.0f} days"
    if served[-1] > _ALIKE * served[0]:
        days = f"{served[0]:,.0f} to {served[-1]:,.0f} days (by asset)"
    return f"serving {'' if len(served) == len(intervals) else 'only some assets '}every {days}"
