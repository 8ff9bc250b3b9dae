"""A lifetime and mean costs for each class of asset, and each asset's age, from work orders.

Every event renews its asset. The days from one event to the next are a life, which ended in failure
or was cut short by preventive work. The days from the last event to `as_of` are a life still
running, and the asset's age. The time before the first event is not used: its start is unknown.
A scrapped asset's last life ends with its last order, and it has no age.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.errors import NoEstimate
from app.engine.fits.estimates import Fitted, counted
from app.engine.fits.families import FamilyName
from app.engine.fits.lifetime import FamilyFit, fit_lifetime
from app.engine.fits.lives import Lives
from app.engine.fits.order_events import Events
from app.engine.fits.renewal_check import repairs_not_renewing
from app.engine.fits.rows import run_ends, run_starts
from app.engine.fits.survival_curve import SurvivalCurve, points_for_each, survival_curve
from app.engine.notice import Notice, listing

_SILENT_DAYS = 730
_SILENT_INTERVALS = 3


@dataclass(frozen=True)
class ClassFit:
    """`fit` and `curve` are None where `refusal` says why. A cost is None without any record."""

    id: str
    assets: int
    failures: int
    censored: int
    failure_cost: float | None
    preventive_cost: float | None
    fit: Fitted[FamilyName, FamilyFit] | None
    curve: SurvivalCurve | None
    refusal: str | None

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (*self.fit.notices, *self.curve.notices) if self.fit and self.curve else ()


@dataclass(frozen=True)
class WorkOrdersFit:
    """Classes in order of id. `ages` has the days since the last event, by asset id."""

    classes: list[ClassFit]
    ages: dict[str, int]
    notices: tuple[Notice, ...]


def fit_work_orders(
    events: Events,
    family: FamilyName | Literal["auto"] = "auto",
    confidence: float = 0.95,
    scrapped: Collection[str] = (),
) -> WorkOrdersFit:
    is_last = run_ends(run_starts(events.asset))
    is_gone = np.array([name in scrapped for name in events.asset_ids])[events.asset]
    watched_until = np.where(is_gone, events.last_order[events.asset], events.as_of)
    days = np.where(is_last, watched_until, np.roll(events.day, -1)) - events.day
    ends_in_failure = ~is_last & np.roll(events.failed, -1)

    names = sorted(set(events.class_of))
    number = {name: index for index, name in enumerate(names)}
    class_of = np.array([number[name] for name in events.class_of])
    order = np.argsort(class_of[events.asset], kind="stable")
    bounds = np.searchsorted(class_of[events.asset][order], np.arange(1, len(names)))
    points = points_for_each(len(names))
    classes, usual = [], np.zeros(len(names))
    sizes = np.bincount(class_of).tolist()
    for index, rows in enumerate(np.split(order, bounds)):
        lives = _lives(days[rows], ends_in_failure[rows])
        fit = curve = refusal = None
        try:
            fit = fit_lifetime(lives, family, confidence)
            curve = survival_curve(lives, fit.ranking.best.lifetime, confidence, points)
        except NoEstimate as error:
            refusal = error.message
            if not lives.failures and events.failed[rows].any():
                refusal = (
                    "Every failure is the first event of its asset, so the age at which it "
                    "failed is unknown. A longer history would give an estimate."
                )
        costs, failed, failures = events.cost[rows], events.failed[rows], int(lives.failures)
        classes.append(
            ClassFit(
                id=names[index],
                assets=sizes[index],
                failures=failures,
                censored=int(lives.count.sum()) - failures,
                failure_cost=_mean(costs[failed]),
                preventive_cost=_mean(costs[~failed]),
                fit=fit,
                curve=curve,
                refusal=refusal,
            )
        )
        if len(finished := days[rows][~is_last[rows]]):
            usual[index] = np.median(finished)
    if not any(found.fit for found in classes):
        first = max(classes, key=lambda found: found.failures)
        lead = f"No class has an estimate. For {first.id}: " if len(classes) > 1 else ""
        raise NoEstimate(f"{lead}{first.refusal}", "orders")
    is_running = is_last & ~is_gone
    known = events.asset[is_running]
    ages = dict(zip((events.asset_ids[a] for a in known), days[is_running].tolist(), strict=True))
    notices = (
        *repairs_not_renewing(days, ends_in_failure, class_of[events.asset], names),
        *_silences(events, known, usual[class_of[known]]),
        *_summary(classes),
    )
    return WorkOrdersFit(classes, ages, notices)


def _lives(days: Ints, failed: np.ndarray) -> Lives:
    """Equal lives become one row with a count. A life of no days tells nothing."""
    keys, counts = np.unique((2 * days + failed)[days > 0], return_counts=True)
    ages = (keys // 2).astype(np.float64)
    return Lives(ages, np.where(keys % 2, ages, np.inf), 0 * ages, counts.astype(np.float64))


def _mean(costs: Floats) -> float | None:
    known = costs[~np.isnan(costs)]
    return float(known.mean()) if len(known) else None


def _silences(events: Events, assets: Ints, usual_interval: Floats) -> Iterator[Notice]:
    silence = events.as_of - events.last_order[assets]
    silent = assets[silence > np.maximum(_SILENT_DAYS, _SILENT_INTERVALS * usual_interval)]
    if len(silent):
        yield Notice(
            "silent_assets",
            f"No order for over two years, and for far longer than is usual in the class, on "
            f"{counted(len(silent), 'asset')}: {listing([events.asset_ids[a] for a in silent])}. "
            "Such an asset counts as still running. If it was retired, it makes lives look longer "
            "than they are, and does not belong in a schedule.",
        )


def _summary(classes: list[ClassFit]) -> Iterator[Notice]:
    """The classes' own caveats, once for each code, so that none goes unseen."""
    if unfitted := [found for found in classes if not found.fit]:
        yield Notice(
            "classes_without_fit",
            f"No lifetime for {listing([found.id for found in unfitted])}. For {unfitted[0].id}: "
            f"{unfitted[0].refusal}",
        )
    by_code: dict[str, list[tuple[str, Notice]]] = defaultdict(list)
    for found in classes:
        for notice in found.notices:
            by_code[notice.code].append((found.id, notice))
    for code, ((name, notice), *others) in by_code.items():
        lead = f"Class {name}: " if len(classes) > 1 else ""
        also = f" Likewise for {listing([other for other, _ in others])}." if others else ""
        yield Notice(code, f"{lead}{notice.message}{also}")
