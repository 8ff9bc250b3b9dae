"""The posterior in a few figures that an engineer can read, check and paste."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from app.engine.arrays import Bools, Floats
from app.engine.distributions import Competing, Continuous, Exponential, Weibull
from app.engine.fits.records import counts, likelihood
from app.engine.fits.records.forecast import AssetForecast
from app.engine.fits.records.laws import KEPT, SHAPES
from app.engine.fits.records.sampler import Posterior

_MINOR_SHARE = 0.1
_FLAT_SHAPE = 1.35  # below it, wear is hardly more than chance
_AGES = np.geomspace(0.01, 100 * 365, 96)


@dataclass(frozen=True)
class ClassModel:
    """`lifetime` is the nearest plain one to the first failure of a usual asset, in days."""

    lifetime: Continuous
    failure_model: Literal["renewal", "minimal_repair"]
    wear_probability: float
    renewal_probability: float
    repeat_share: float
    modes: tuple[str, ...]


class Effect(NamedTuple):
    name: str
    value: str | None
    life_ratio: float
    low: float
    high: float


def class_model(
    usual: AssetForecast, drawn: Floats, used: Bools, modes: list[str | None], reach: float
) -> ClassModel:
    """`drawn` and `used` are by draw and process. `reach` is the oldest age that matters."""
    own = usual.parameters
    chance = own.copy()
    chance[..., counts.LOG_SCALE] = np.inf
    failed = counts.failure_counts(own, False, _AGES, once=True)[0].mean(axis=0)
    ages = _AGES[(failed < 0.95) & (reach >= _AGES) | (_AGES[8] >= _AGES)]
    # Wear counts where it gives a good part of the failures by that age.
    each = np.array([counts.failure_counts(p[None], False, ages[-1:])[0, :, 0] for p in own])
    others = np.array([counts.failure_counts(p[None], False, ages[-1:])[0, :, 0] for p in chance])
    worn = (each - others) / np.maximum(each.sum(axis=0), 1e-300)
    renews = KEPT[own[..., counts.LAW].astype(np.int64)] == 0
    renewing = float((renews * worn).sum() + 1e-9) / (worn.sum() + 1e-9)
    rising = SHAPES[own[..., counts.SHAPE_INDEX].astype(np.int64)] > _FLAT_SHAPE
    return ClassModel(
        lifetime=_nearest_lifetime(ages, -np.log1p(-np.minimum(failed[: len(ages)], 1 - 1e-9))),
        failure_model="renewal" if renewing >= 0.5 else "minimal_repair",
        wear_probability=float(np.mean((worn * rising).sum(axis=0) > 2 * _MINOR_SHARE)),
        renewal_probability=float(renewing),
        repeat_share=float((drawn[..., likelihood.REPEATS] * used).sum() / used.sum()),
        modes=tuple(
            m for m, share in zip(modes, used.mean(axis=0), strict=True) if m and share > 0.5
        ),
    )


def _nearest_lifetime(ages: Floats, hazards: Floats) -> Continuous:
    """Least squares on the cumulative hazard: a constant rate, Weibull wear, or both."""
    x, hazards = ages / ages[-1], np.maximum(hazards, 1e-30)
    weights = np.sqrt(x) / np.sqrt(hazards / hazards[-1] + 0.01)

    def best(with_rate: bool) -> tuple[float, float, Floats]:
        fits = []
        for shape in SHAPES.tolist():
            basis = np.column_stack((x**shape, x * with_rate)) * weights[:, None]
            terms = np.maximum(np.linalg.lstsq(basis, hazards * weights)[0], 0)
            fits.append((float(np.sum((basis @ terms - hazards * weights) ** 2)), shape, terms))
        return min(fits, key=lambda fit: fit[0])

    _, shape, (wear, rate) = best(with_rate=True)
    if wear <= _MINOR_SHARE * rate:
        return Exponential(float(ages[-1] / hazards[-1]))
    if rate <= _MINOR_SHARE * wear:
        _, shape, (wear, rate) = best(with_rate=False)
    worn = Weibull(shape, float(ages[-1] * wear ** (-1 / shape)))
    return Competing((worn, Exponential(float(ages[-1] / rate)))) if rate else worn


def effects_of(posterior: Posterior, confidence: float) -> list[Effect]:
    """A value's effect is against its factor's commonest one."""
    effects = []
    commonest: dict[str, Floats] = {}
    for column, values in zip(posterior.columns, posterior.effects.T, strict=True):
        if column.name is not None:
            base = 0 if column.value is None else commonest.setdefault(column.name, values)
            levels = 0.5, (1 - confidence) / 2, (1 + confidence) / 2
            ratios = np.exp(np.clip(np.quantile((values - base) / column.unit, levels), -200, 200))
            effects.append(Effect(column.name, column.value, *ratios.tolist()))
    return effects
