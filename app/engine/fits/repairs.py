"""Repairable assets: a Weibull life, and how much of the wear a repair takes away.

A repair leaves the share q of the wear, and its effectiveness is 1 - q. Renewal is q = 0, minimal
repair (the power-law process) is q = 1, and the two Kijima models estimate q.

The interval for q is its profile-likelihood interval, which also exists when q lies at an end.
Each other interval is the union of the Wald intervals along that profile, each narrowed by the
likelihood that its q has already given up. So it includes the doubt about q.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Continuous
from app.engine.fits.estimates import (
    Fitted,
    Interval,
    Ranking,
    aic,
    counted,
    few_failures,
    normal_margin,
    rank,
    too_regular,
    wear_out_doubts,
)
from app.engine.fits.families import FAMILIES
from app.engine.fits.histories import FIELD, Histories, Repair
from app.engine.fits.kijima import Profile, best_q, plausible_q
from app.engine.fits.lifetime import TIED, build_lifetime, explained, log_estimates
from app.engine.notice import Notice

RepairModel: TypeAlias = Literal["renewal", "minimal_repair", "kijima_1", "kijima_2"]

_WEIBULL = FAMILIES["weibull"]
_FIXED_Q = {"renewal": 0.0, "minimal_repair": 1.0}
_SLICES_IN_INTERVAL = 8
_VAGUE_WIDTH = 0.8


@dataclass(frozen=True, slots=True)
class ModelFit:
    model: RepairModel
    lifetime: Continuous
    q: float
    log_likelihood: float
    aic: float
    intervals: dict[str, Interval]

    def virtual_age(self, histories: Histories) -> Floats:
        return histories.virtual_age(_repair_of(self.model), self.q)


def fit_repairs(
    histories: Histories, model: RepairModel | Literal["auto"] = "auto", confidence: float = 0.95
) -> Fitted[RepairModel, ModelFit]:
    margin = normal_margin(confidence)
    models: list[RepairModel] = list(get_args(RepairModel)) if model == "auto" else [model]
    ranking = rank(models, lambda name: _fit_model(histories, name, margin))
    return Fitted(ranking, tuple(_caveats(histories, ranking, model != "minimal_repair")))


def _repair_of(model: RepairModel) -> Repair:
    return "kijima_2" if model == "kijima_2" else "kijima_1"


def _fit_model(histories: Histories, model: RepairModel, margin: float) -> ModelFit:
    profile, label, effectiveness = Profile(histories, _repair_of(model)), f"{model} model", {}
    with explained(label, _WEIBULL, FIELD):
        q = _FIXED_Q[model] if model in _FIXED_Q else best_q(profile, histories)
        best = profile(q)
        if model not in _FIXED_Q:
            low, high = plausible_q(profile, q, margin**2 / 2)
            effectiveness["effectiveness"] = Interval("effectiveness", 1 - q, 1 - high, 1 - low)
            for near in np.linspace(low, high, _SLICES_IN_INTERVAL + 2)[1:-1].tolist():
                profile(near)
        ends: dict[str, list[float]] = {}
        for peak in profile.slices.values():
            room = margin**2 - 2 * (best - peak.value)
            if room >= 0:
                for name, (log, error) in log_estimates(_WEIBULL, peak).items():
                    reach = math.sqrt(room) * error
                    ends.setdefault(name, []).extend([log - reach, log + reach])
    top = profile.slices[q]
    logs = _WEIBULL.logs(top.level, top.log_shape, top.log_unit)
    lifetime = build_lifetime(_WEIBULL, logs, label, FIELD)
    intervals = {n: Interval.from_logs(n, logs[n], min(ends[n]), max(ends[n])) for n in logs}
    return ModelFit(
        model, lifetime, q, best, aic(best, 2 + len(effectiveness)), intervals | effectiveness
    )


def _caveats(
    histories: Histories, ranking: Ranking[RepairModel, ModelFit], ties_matter: bool
) -> Iterator[Notice]:
    best = ranking.best
    yield from few_failures(histories.failures)
    yield from wear_out_doubts(best.intervals["shape"], "weibull")
    # Equal gaps leave renewal without an estimate, and must not pass for evidence against it.
    has_equal_gaps = TIED in ranking.refusals.get("renewal", "") and histories.failures > 1
    yield from too_regular(math.inf if has_equal_gaps else best.intervals["shape"].estimate)
    if ties := int((histories.length == 0).sum()):
        treatment = (
            " Where a repair would put it at age 0, it is placed at half the shortest time "
            "between events."
        )
        yield Notice(
            "tied_failures",
            f"{counted(ties, 'failure')} came at the same time as the asset's failure before. "
            f"Each counts as a failure.{treatment * ties_matter} Remove any that are duplicates.",
        )
    if not (histories.length[histories.repairs > 0] > 0).any():
        if len(ranking.fits) > 1:
            yield Notice(
                "effectiveness_uncertain",
                "No asset was observed after a repair, so the records cannot tell the models "
                "apart. The lifetime holds; the effectiveness is only assumed.",
            )
    elif found := best.intervals.get("effectiveness"):
        if best.q in (0, 1):
            simpler = "renewal" if best.q == 0 else "minimal_repair"
            yield Notice(
                "effectiveness_at_bound",
                f"The effectiveness is at its bound, {1 - best.q:g}, so this fit is the same as "
                f"the {simpler} model.",
            )
        if (found.high or 0) - (found.low or 0) > _VAGUE_WIDTH:
            yield Notice(
                "effectiveness_uncertain",
                f"The records say little about repairs: an effectiveness from {found.low:.2f} to "
                f"{found.high:.2f} agrees with them.",
            )
    elif any(abs(fit.q - best.q) == 1 and fit.aic < best.aic + 2 for fit in ranking.fits.values()):
        yield Notice(
            "effectiveness_uncertain",
            "The records say little about repairs: renewal and minimal_repair fit them "
            "about equally well.",
        )
