"""Which work orders are failures and which are preventive. Each site sets its own codes."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from app.engine.arrays import Bools, Ints
from app.engine.errors import InvalidInput
from app.engine.fits.estimates import counted
from app.engine.fits.rows import numbered
from app.engine.notice import Notice, listing

CodeKind: TypeAlias = Literal["failure", "preventive", "other"]

_MAX_CODES = 500


class CodesNeeded(InvalidInput):
    """The caller must pick the failure codes. `details` lists those found, with their counts."""


@dataclass(frozen=True, slots=True)
class CodeUse:
    code: str
    count: int
    kind: CodeKind


@dataclass(frozen=True, eq=False)
class SortedOrders:
    """Each order's code, as a number, and its flags; then the commonest codes."""

    code: Ints
    is_failure: Bools
    is_preventive: Bools
    codes: list[CodeUse]
    notices: list[Notice]


def _plain(code: str) -> str:
    """Letter case, padding and character width do not tell codes apart."""
    return unicodedata.normalize("NFKC", code).strip().casefold()


def _with_counts(uses: Sequence[CodeUse]) -> str:
    return listing([f"{use.code or '(blank)'} ({use.count:,})" for use in uses])


def sort_orders(
    types: Sequence[str], failure_codes: Sequence[str], preventive_codes: Sequence[str]
) -> SortedOrders:
    kinds: dict[str, CodeKind] = {_plain(code): "failure" for code in failure_codes}
    for index, code in enumerate(preventive_codes):
        if kinds.setdefault(_plain(code), "preventive") == "failure":
            message = f"{code} is also in failure_codes. A code has one meaning."
            raise InvalidInput(message, "preventive_codes", index)
    spellings, spelling = numbered(types)
    plain, code_of = numbered([_plain(text) for text in spellings])
    code_index = code_of[spelling]
    shown = dict(zip(reversed(code_of.tolist()), reversed(spellings), strict=True))
    counts = np.bincount(code_index).tolist()
    uses = [
        CodeUse(shown[index].strip(), counts[index], kinds.get(code, "other"))
        for index, code in enumerate(plain)
    ]
    commonest = sorted(uses, key=lambda use: (-use.count, use.code))
    if not any(use.kind == "failure" for use in uses):
        cause = "No order has one of these codes" if failure_codes else "failure_codes is missing"
        found = [{"code": use.code, "count": use.count} for use in commonest[:_MAX_CODES]]
        raise CodesNeeded(
            f"{cause}. Say which codes mean a failure, and which preventive work. The orders "
            f"have: {_with_counts(commonest)}.",
            "failure_codes",
            details={"codes": found},
        )
    notices = []
    if others := [use for use in commonest if use.kind == "other"]:
        total = counted(sum(use.count for use in others), "order")
        message = f"Left out {total} as neither failure nor service: {_with_counts(others)}."
        notices.append(Notice("other_codes", message))
    known = set(plain)
    if unused := [c for c in (*failure_codes, *preventive_codes) if _plain(c) not in known]:
        notices.append(Notice("unused_codes", f"No order has the code {listing(unused)}."))
    return SortedOrders(
        code_index,
        np.array([use.kind == "failure" for use in uses])[code_index],
        np.array([use.kind == "preventive" for use in uses])[code_index],
        commonest[:_MAX_CODES],
        notices,
    )
