"""A lifetime from lives with failure modes, factors or a known shape.

Each mode is first fitted alone, on ages from which the factors' effects are removed. That picks its
family, and starts the search of the joint likelihood, from which all figures come.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Competing
from app.engine.distributions.competing import MAX_MODES
from app.engine.errors import InvalidInput, NoEstimate
from app.engine.fits.estimates import FEW_FAILURES, Fitted, Interval, aic, normal_margin, rank
from app.engine.fits.factor_design import Design, Term
from app.engine.fits.families import FAMILIES, FamilyName
from app.engine.fits.joint_likelihood import JointLikelihood, Law, Point, Summit
from app.engine.fits.lifetime import (
    FamilyFit,
    FitName,
    build_lifetime,
    caveats,
    explained,
    intervals_around,
    rivals,
)
from app.engine.fits.likelihood import Likelihood
from app.engine.fits.lives import FIELD, Lives, require_estimate
from app.engine.notice import Notice, notice_about
from app.engine.numerics.roots import Runaway, Stalled

UNCODED = "uncoded"
_STEP = 1e-5
_UNBOUNDED = 100.0  # a standard error of the log life, over the whole range of a factor


@dataclass(frozen=True, slots=True)
class JointFit(FamilyFit):
    """`modes` are in order of id; without modes there is one. `slopes` are by column."""

    modes: tuple[FamilyFit, ...]
    slopes: Floats
    slope_errors: Floats


@dataclass(frozen=True)
class ModelFit:
    """`lives` are as if all were of the reference unit. `failures` are by mode, in order of id."""

    fitted: Fitted[FitName, JointFit]
    lives: Lives
    failures: dict[str, float]
    effects: list[tuple[Term, Interval]]


def fit_modes_and_factors(
    lives: Lives,
    modes: Sequence[str | None] | None,
    design: Design,
    family: FamilyName | Literal["auto"] = "auto",
    fixed_shape: float | None = None,
    confidence: float = 0.95,
) -> ModelFit:
    if fixed_shape is not None and family not in ("auto", "weibull", "gamma"):
        message = f"fixed_shape is the shape of a weibull or gamma lifetime, not of {family}."
        raise InvalidInput(message, "fixed_shape")
    family = "weibull" if fixed_shape and family == "auto" else family
    codes = None if modes is None else np.array([m or UNCODED for m in modes], object)[design.used]
    margin = normal_margin(confidence)
    fitter = _Fitter(lives.where(design.used), codes, design, family, fixed_shape, margin)
    names: list[FitName] = [*FAMILIES] if family == "auto" else [family]
    if family == "auto" and fitter.is_mixed:
        names.append("competing")
    ranking = rank(names, fitter.fit)
    best = ranking.best
    adjusted = fitter.lives.scaled(np.exp(-design.columns @ best.slopes))
    notices = [*design.notices, *caveats(adjusted, best, fitter.yardstick(best)), *rivals(ranking)]
    if modes is not None:
        has_uncoded = any(not modes[row] for row in np.flatnonzero(lives.failed).tolist())
        notices = [*fitter.mode_notices(has_uncoded), *notices]
    effects = [(term, _life_ratio(best, term, margin)) for term in design.terms]
    return ModelFit(Fitted(ranking, tuple(notices)), adjusted, fitter.failures, effects)


def _life_ratio(fit: JointFit, term: Term, margin: float) -> Interval:
    if term.column is None:
        return Interval(term.name, 1.0, 1.0, 1.0)
    slope, error = (float(of[term.column]) / term.unit for of in (fit.slopes, fit.slope_errors))
    return Interval.around_log(term.name, slope, margin * error)


class _Fitter:
    def __init__(
        self,
        lives: Lives,
        codes: np.ndarray | None,
        design: Design,
        family: FamilyName | Literal["auto"],
        fixed_shape: float | None,
        margin: float,
    ) -> None:
        self.lives, self._design, self._margin = lives, design, margin
        self._fixed_shape, self._by_mode = fixed_shape, codes is not None
        self._shape_is_free = shape_is_free = fixed_shape is None and family != "exponential"
        require_estimate(lives, with_shape=shape_is_free)
        self._mode, self.failures = np.zeros(len(lives.count), np.int64), {"": lives.failures}
        if codes is not None:
            self._number_modes(codes[lives.failed])
        self._joint = JointLikelihood(lives, self._mode, design.columns)
        self._fits: dict[tuple[FitName, tuple[FamilyName, ...]], JointFit] = {}
        self._start_from(np.zeros(design.columns.shape[1]))
        if design.columns.size:
            self._remove_effects("weibull" if shape_is_free else cast(FamilyName, family))

    def _remove_effects(self, pilot: FamilyName) -> None:
        try:
            return self._start_from(self.fit(pilot).slopes, self._shapeless)
        except NoEstimate as error:
            if not self._shape_is_free:
                raise
            refusal = error
        # Strong factors can hide the shapes, so a fit that has none finds their effects first.
        self._start_from(self.fit("exponential").slopes)
        rows = np.bincount(self._mode[self.lives.failed])
        rare = [mode for mode in np.argsort(-rows) if self._by_mode and rows[mode] < FEW_FAILURES]
        while True:
            with suppress(NoEstimate):
                return self._start_from(self.fit(pilot).slopes, self._shapeless)
            if not rare:
                raise refusal
            # The effects can line up a rare mode's failures, whose shape then has no bound.
            self._shapeless[rare.pop()] = True

    def _number_modes(self, codes: np.ndarray) -> None:
        ids = sorted(set(codes))
        if len(ids) > MAX_MODES:
            raise InvalidInput(
                f"There are {len(ids):,} failure modes, and a lifetime holds {MAX_MODES}. Group "
                "them by cause.",
                FIELD,
            )
        failed, number = self.lives.failed, {name: index for index, name in enumerate(ids)}
        self._mode[failed] = [number[code] for code in codes]
        counts = np.bincount(self._mode[failed], self.lives.count[failed])
        self.failures = dict(zip(ids, counts.tolist(), strict=True))

    def _start_from(self, slopes: Floats, shapeless: list[bool] | None = None) -> None:
        self._slopes = slopes
        self._adjusted = self.lives.scaled(np.exp(-self._design.columns @ slopes))
        self._starts: dict[tuple[int, FamilyName], tuple[float, Law]] = {}
        self._shapeless: list[bool] = shapeless or [
            self._shape_is_free and self._by_mode and not self._shows_shape(mode)
            for mode in range(len(self.failures))
        ]

    def _lives_of(self, mode: int) -> Lives:
        """Another mode's failure ends the watch: for a start, midway between its two checks."""
        lives = self._adjusted
        other = lives.failed & (self._mode != mode)
        lower = np.where(other, (lives.lower + lives.upper) / 2, lives.lower)
        return Lives(lower, np.where(other, np.inf, lives.upper), lives.entry, lives.count)

    def _start(self, mode: int, name: FamilyName) -> tuple[float, Law]:
        """The mode's AIC when fitted alone, and that fit."""
        if (mode, name) not in self._starts:
            of_mode = f" for the mode '{list(self.failures)[mode]}'" * self._by_mode
            with explained(f"{name} family{of_mode}", FAMILIES[name], FIELD):
                peak = Likelihood(self._lives_of(mode)).maximum(name, self._fixed_shape)
            is_free = name != "exponential" and self._fixed_shape is None
            law = Law(name, peak.level, peak.log_shape, peak.log_unit, is_free)
            self._starts[mode, name] = aic(peak.value, 1 + is_free), law
        return self._starts[mode, name]

    def _shows_shape(self, mode: int) -> bool:
        lives = self._lives_of(mode)
        with suppress(NoEstimate):
            require_estimate(lives, with_shape=True)
            self._start(mode, "weibull")
            return lives.failures > 1
        return False

    def _own_best(self, mode: int) -> FamilyName:
        scores = {}
        for name in FAMILIES:
            with suppress(NoEstimate):
                scores[name] = round(self._start(mode, name)[0], 6)
        return min(scores, key=scores.__getitem__)

    def _families(self, name: FitName) -> tuple[FamilyName, ...]:
        return tuple(
            "exponential" if shapeless else self._own_best(mode) if name == "competing" else name
            for mode, shapeless in enumerate(self._shapeless)
        )

    @property
    def is_mixed(self) -> bool:
        """Whether the modes' own best families are no candidate already."""
        return self._families("competing") not in map(self._families, FAMILIES)

    def fit(self, name: FitName) -> JointFit:
        families = self._families(name)
        if (name, families) not in self._fits:
            laws = tuple(self._start(mode, own)[1] for mode, own in enumerate(families))
            self._fits[name, families] = self._describe(name, self._summit(name, laws))
        return self._fits[name, families]

    def _summit(self, name: FitName, laws: tuple[Law, ...]) -> Summit:
        try:
            summit = self._joint.maximum(Point(laws, self._slopes))
        except (Runaway, Stalled):
            advice = "Use fewer factors" if self._slopes.size else "Group the modes"
            raise NoEstimate(
                f"The {name} family has no finite estimate: the records are too few for all that "
                f"is to be fitted. {advice}, give fixed_shape, or add records.",
                FIELD,
            ) from None
        errors = np.sqrt(np.diag(summit.covariance))[2 * len(laws) :]
        for term in self._design.terms:
            if term.column is not None and not errors[term.column] < _UNBOUNDED:
                raise NoEstimate(
                    f"The effect of '{term.name}' has no finite estimate: the failures lie all at "
                    "one end of it, or it nearly repeats other factors. Leave it out.",
                    FIELD,
                )
        return summit

    def _describe(self, name: FitName, summit: Summit) -> JointFit:
        point, count = summit.point, len(summit.point.laws)
        scores = summit.value, aic(summit.value, int(point.is_free.sum()))
        modes = []
        for mode, law in enumerate(point.laws):
            lifetime = build_lifetime(law.family, law.logs(), f"{law.name} family", FIELD)
            intervals = self._intervals(summit, [mode], lambda laws: laws[0].logs())
            if self._fixed_shape is not None:
                lifetime = law.family.build(self._fixed_shape, intervals["scale"].estimate)
                del intervals["shape"]
            modes.append(FamilyFit(law.name, lifetime, *scores, intervals))
        lifetime, intervals = modes[0].lifetime, modes[0].intervals
        if self._by_mode:
            lifetime = Competing(tuple(mode.lifetime for mode in modes))
            intervals = self._intervals(summit, range(count), _whole_life)
        errors = np.sqrt(np.diag(summit.covariance))[2 * count :]
        return JointFit(name, lifetime, *scores, intervals, tuple(modes), point.slopes, errors)

    def _intervals(
        self, summit: Summit, modes: Sequence[int], logs: Callable[[list[Law]], dict[str, float]]
    ) -> dict[str, Interval]:
        """By the delta method, for quantities that depend on these modes."""

        def at(step: Floats) -> dict[str, float]:
            laws = summit.point.moved(step).laws
            return logs([laws[mode] for mode in modes])

        places = [2 * mode + offset for mode in modes for offset in (0, 1)]
        steps = _STEP * np.eye(len(summit.covariance))[places]
        centre = at(0 * steps[0])
        slopes = np.array([np.subtract([*at(s).values()], [*at(-s).values()]) for s in steps])
        covariance = summit.covariance[np.ix_(places, places)]
        errors = np.sqrt(np.abs(((covariance @ slopes) * slopes).sum(axis=0))) / (2 * _STEP)
        pairs = zip(centre.values(), errors.tolist(), strict=True)
        return intervals_around(dict(zip(centre, pairs, strict=True)), self._margin)

    def yardstick(self, best: JointFit) -> FamilyFit | None:
        """The mode that comes nearest to showing wear, by its Weibull or gamma shape."""
        if not self._shape_is_free:
            return None
        with suppress(NoEstimate):
            best = best if best.family == "gamma" else self.fit("weibull")

        def evidence(mode: FamilyFit) -> tuple[float, float]:
            shape = mode.intervals["shape"]
            return max(shape.low or 0, 1), shape.high or math.inf

        shaped = [mode for mode in best.modes if mode.family in ("weibull", "gamma")]
        return max(shaped, key=evidence, default=None)

    def mode_notices(self, has_uncoded: bool) -> Iterator[Notice]:
        if has_uncoded:
            yield Notice(
                "failures_without_mode",
                f"Failures without a failure_mode form the mode '{UNCODED}'. If they really "
                "belong to the other modes, those are commoner than they look.",
            )
        rows = list(zip(self.failures.items(), self._shapeless, strict=True))
        yield from notice_about(
            "mode_shape_unknown",
            "The failures are too few, or too alike, to show whether the mode wears, so a constant "
            "hazard is assumed for",
            [name for (name, _), shapeless in rows if shapeless],
        )
        yield from notice_about(
            "few_failures_in_mode",
            f"The estimates are rough for modes with under {FEW_FAILURES} failures",
            [name for (name, count), shapeless in rows if count < FEW_FAILURES and not shapeless],
        )


def _whole_life(laws: list[Law]) -> dict[str, float]:
    life = Competing(tuple(law.lifetime() for law in laws))
    return {"mean": math.log(life.mean), "b10": math.log(life.quantile(0.1))}
