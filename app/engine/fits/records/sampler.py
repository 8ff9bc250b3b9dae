"""Draws from the posterior of a whole plant, by Metropolis steps within Gibbs sampling.

All processes of all chains move at once. A process is not held by its scale and its rate of chance
failures, but by the failures that it would be expected to have had, and by wear's share of them.
The records pin the first down whatever its form, so a move to another shape or model keeps the
fit and is often accepted. That is how models come to be weighed by their evidence.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats
from app.engine.fits.records import laws
from app.engine.fits.records.effects import Column, Effects
from app.engine.fits.records.laws import HAS_CHANCE, HAS_WEAR, MINIMAL, MODEL_LAWS, SHAPES
from app.engine.fits.records.likelihood import follow
from app.engine.fits.records.plant import Records
from app.engine.fits.records.prior import TRAITS, Prior
from app.engine.fits.records.processes import Processes

# Arrays by chain and process: the traits as indices, `log_count`, and `odds`, the log odds of wear.
State: TypeAlias = dict[str, np.ndarray]

# Each move draws some traits afresh from the prior, and lets some values wander.
_MOVES: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...] = (
    ((), ("log_count",)),
    ((), ("shape",)),
    (("model", "odds"), ()),
    (("model",), ("shape",)),
    (("early",), ("odds",)),
    (("repeats",), ()),
    ((), ("shape", "odds", "log_count")),
    (("frailty",), ()),
    (("entry",), ("shape",)),
    (("model", "odds", "shape", "early"), ()),
)
_HAS_BOTH = HAS_WEAR & HAS_CHANCE
_ODDS_CENTRE, _ODDS_SPREAD = -1.0, 3.0  # where they have no meaning, and when drawn afresh
_RULED_OUT = 1e6
_BURN_IN = 0.35
_LOST = 12.0  # a chain this far below the best, in log posterior, restarts from it during burn-in


@dataclass(frozen=True, eq=False)
class Posterior:
    """The first axis of each array is the draw."""

    parameters: Floats  # by process, with the columns of `likelihood`
    log_lives: Floats  # by unit
    effects: Floats
    columns: list[Column]


class _Chains:
    fit: Floats  # the log-likelihood, by chain and process

    def __init__(
        self, records: Records, processes: Processes, count: int, allowed: Bools, rng: Generator
    ) -> None:
        self._processes, self._rng = processes, rng
        self.prior, self.effects = Prior(processes, count, allowed), Effects(records, count)
        self.log_lives = self.effects.log_lives
        self._log_exposure = np.log(np.maximum(processes.column("exposure"), 1e-3))
        failures = processes.column("failures")
        self._sureness = np.sqrt(failures + 0.1)
        self._undated = processes.undated
        self.measure_exposure()
        self.state: State = {name: self.prior.draw(name, rng) for name in TRAITS}
        # Chains start from the fullest models, as dropping a part is easier than finding one.
        fullest = np.flatnonzero(_HAS_BOTH & allowed)
        self.state["model"] = np.tile(np.resize(fullest[::-1], count)[:, None], len(failures))
        # Under minimal repair, undated classes have only the model without chance failures.
        if (unrenewed := allowed & ~HAS_CHANCE & (MODEL_LAWS == MINIMAL)).any():
            self.state["model"][:, self._undated] = unrenewed.argmax()
        self.state["odds"] = rng.standard_normal(self.state["model"].shape)
        expected = np.minimum(failures + 0.5, np.exp(self._log_exposure) / 2)
        self.state["log_count"] = np.tile(np.log(expected), (count, 1))
        self.refit()

    def measure_exposure(self) -> None:
        self._wear_exposure = self._processes.log_wear_exposure(self.log_lives.mean(axis=0))

    def _lives(self, state: State) -> tuple[Floats, Floats]:
        """The log scale of wear, and the log of the mean time between chance failures."""
        first = state["log_count"] + np.log1p(-laws.REPEAT_SHARES[state["repeats"]])
        both, rows = _HAS_BOTH[state["model"]], np.arange(len(self._log_exposure))
        by_wear = first - both * np.logaddexp(0, -state["odds"])
        law = MODEL_LAWS[state["model"]]
        exposure = self._wear_exposure[rows, law, state["shape"], state["entry"]]
        scale = (exposure - by_wear) / SHAPES[state["shape"]]
        return scale, self._log_exposure - first + both * np.logaddexp(0, state["odds"])

    def parameters(self, state: State, lives: tuple[Floats, Floats] | None = None) -> Floats:
        (scale, life), model = lives or self._lives(state), state["model"]
        columns = (
            MODEL_LAWS[model],
            SHAPES[state["shape"] * HAS_WEAR[model]],
            np.where(HAS_WEAR[model], scale, np.inf),
            np.where(HAS_CHANCE[model], np.exp(-life), 0.0),
            laws.EARLY_SHARES[state["early"] * HAS_CHANCE[model]],
            laws.REPEAT_SHARES[state["repeats"]],
            laws.FRAILTY_VARIANCES[state["frailty"]],
            laws.ENTRY_AGES[state["entry"]],
        )
        return np.stack(columns, axis=-1)

    def _log_likelihood(self, parameters: Floats) -> Floats:
        fitted = follow(self._processes.steps, parameters, self.log_lives)
        return self._processes.total(fitted.log_likelihood)

    def _log_density(self, state: State, lives: tuple[Floats, Floats] | None = None) -> Floats:
        """The prior of `log_count`, `odds` and the shape. Their Jacobian is 1 / shape."""
        (scale, life), model, shape = lives or self._lives(state), state["model"], state["shape"]
        wear = self.prior.log_wear_density(scale, shape) - np.log(SHAPES[shape])
        return np.asarray(
            np.where(HAS_WEAR[model], wear, 0)
            + np.where(HAS_CHANCE[model], self.prior.log_chance_density(life), 0)
            + np.where(_HAS_BOTH[model], 0, _log_odds_density(state["odds"]))
            + self.prior.log_weight("shape", shape)
            # At an unknown age, chance failures beside unrenewed wear look like older assets.
            - _RULED_OUT * (self._undated & _HAS_BOTH[model] & (MODEL_LAWS[model] == MINIMAL))
        )

    def sweep(self) -> None:
        rng, size = self._rng, self.fit.shape
        density, parameters = self._log_density(self.state), self.parameters(self.state)
        for redrawn, wandering in _MOVES:
            old, new, bias = self.state, dict(self.state), np.zeros(size)
            for name in redrawn:
                if name == "odds":
                    new[name] = rng.normal(_ODDS_CENTRE, _ODDS_SPREAD, size)
                    bias += _log_odds_density(new[name]) - _log_odds_density(old[name])
                else:
                    new[name] = self.prior.draw(name, rng)
            if "shape" in redrawn:
                bias += self.prior.log_weight("shape", new["shape"])
                bias -= self.prior.log_weight("shape", old["shape"])
            for name in wandering:
                # Steps of many sizes need no tuning.
                step = rng.standard_normal(size) * rng.lognormal(0.5, 0.6, size) / self._sureness
                if name == "shape":
                    jump = np.rint(np.clip(12 * step, -12, 12) + np.sign(step) / 4).astype(np.int64)
                    new[name] = (old[name] + jump) % len(SHAPES)
                else:
                    new[name] = np.clip(old[name] + step * (4 if name == "odds" else 1), -80, 80)
            lives = self._lives(new)
            tried, proposed = self.parameters(new, lives), self._log_density(new, lives)
            same = (tried == parameters).all(axis=-1)
            needed = np.where(same[..., None], -1.0, tried)
            fit = np.where(same, self.fit, self._log_likelihood(needed))
            taken = fit + proposed - bias - self.fit - density > -rng.standard_exponential(size)
            parameters = np.where(taken[..., None], tried, parameters)
            self.state = old | {n: np.where(taken, new[n], old[n]) for n in (*redrawn, *wandering)}
            self.fit, density = np.where(taken, fit, self.fit), np.where(taken, proposed, density)

    def learn(self) -> None:
        traits = {name: self.state[name] for name in TRAITS}
        self.prior.learn(traits, self._lives(self.state), self._rng)

    def move_effects(self) -> None:
        steps, parameters = self._processes.steps, self.parameters(self.state)
        # A class with modes is told twice, and must count once.
        twice = np.bincount(steps.unit) > 1

        def by_unit(log_lives: Floats) -> Floats:
            fits = follow(steps, parameters, log_lives).log_likelihood
            return np.asarray([np.bincount(steps.unit, fit) / (1 + twice) for fit in fits])

        self.effects.step(by_unit, self._rng)
        self.log_lives = self.effects.log_lives
        self.refit()

    def refit(self) -> None:
        self.fit = self._log_likelihood(self.parameters(self.state))

    def rescue(self) -> None:
        score = self.fit + self._log_density(self.state)
        lost, best = score < score.max(axis=0) - _LOST, score.argmax(axis=0)[None]
        for name, values in self.state.items():
            self.state[name] = np.where(lost, np.take_along_axis(values, best, axis=0), values)
        self.refit()


def _log_odds_density(odds: Floats) -> Floats:
    return np.asarray(-(((odds - _ODDS_CENTRE) / _ODDS_SPREAD) ** 2) / 2 - np.log(_ODDS_SPREAD))


def sample_posterior(
    records: Records,
    processes: Processes,
    allowed_models: Bools,
    effort: tuple[int, int, int],
    rng: Generator,
    tell: Callable[[float], None],
) -> Posterior:
    """`effort` has the chains, their sweeps and the draws. `tell` hears the share that is done."""
    count, sweeps, draws = effort
    chains = _Chains(records, processes, count, allowed_models, rng)
    settled = int(_BURN_IN * sweeps)
    kept = set(np.linspace(sweeps - 1, settled, draws // count).astype(int).tolist())
    taken = []
    for sweep in range(sweeps):
        tell(sweep / sweeps)
        chains.sweep()
        if sweep > settled // 4:  # before that, it would only learn how the chains were started
            chains.learn()
        if chains.effects.columns and (sweep < settled or sweep % 2):
            chains.move_effects()
        if chains.effects.columns and sweep == settled // 3:
            chains.measure_exposure()
            chains.refit()
        if sweep in (settled // 2, 3 * settled // 4, settled - 1):
            chains.rescue()
        if sweep in kept:
            values = chains.effects.values.copy()
            taken.append((chains.parameters(chains.state), chains.log_lives, values))
    parameters, log_lives, effects = map(np.concatenate, zip(*taken, strict=True))
    return Posterior(parameters, log_lives, effects, chains.effects.columns)
