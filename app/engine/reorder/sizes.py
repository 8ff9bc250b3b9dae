"""How many pieces go out in a period that has an issue?

A size is one pack and an excess. With weights that fade from issue to issue, a part has n issues,
their total excess T and their sum of squared deviations D. Then

    mean excess  e = (T + a) / (n + k)
    variance     v = (D + w (b e + c e^2)) / (n - 1 + w)
    doubt about the mean, as a variance: v / (n + k)

The fading, a, k, w, b and c are those that best predict each issue of the storeroom from the
part's earlier ones, under a negative binomial law. A pack is one piece, unless all of a part's
issues share a factor; `a` is in pieces.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, signal, special

from app.engine.arrays import Floats, Ints, floats

_LATEST = 120  # issues of a part
_ISSUES_LEARNED_FROM = 15_000
_SHOW_A_PACK = 4  # issues that share a factor
_USUAL = np.log([0.03, 0.15, 0.2, 4.0, 1.0, 0.4])  # the odds of forgetting, a, k, w, b, c
_PRIOR_SD = np.array([2.0, 1, 1, 1, 1, 1])


@dataclass(frozen=True, eq=False)
class Sizes:
    """By part. All but `pack` are in packs."""

    pack: Ints
    mean: Floats
    variance: Floats
    doubt: Floats


def _estimates(
    settings: Floats, count: Floats | Ints, sums: ArrayLike, pack: Ints | int = 1
) -> tuple[Floats, Floats, Floats]:
    _, a, k, w, b, c = np.exp(settings)
    memory = special.expit(-settings[0])
    n = (1 - memory**count) / (1 - memory)
    total, squares = floats(sums)
    mean = (total + a / pack) / (n + k)
    scatter = np.maximum(squares - total**2 / n, 0)
    freedom = n - (1 + memory**count) / (1 + memory)
    variance = (scatter + w * (b * mean + c * mean**2)) / (freedom + w)
    return mean, variance, variance / (n + k)


def _learn(excesses: list[Floats]) -> Floats:
    excesses = sorted((e for e in excesses if len(e) > 1), key=lambda e: (len(e), e.tolist()))
    if not excesses:
        return _USUAL
    excesses = excesses[:: 1 + sum(map(len, excesses)) // _ISSUES_LEARNED_FROM]
    excess = np.concatenate(excesses)
    count = np.concatenate([np.arange(len(each)) for each in excesses])
    later = np.flatnonzero(count)
    powers, seen, count = np.array([excess, excess**2]), excess[later], count[later]

    def surprise(settings: Floats) -> float:
        memory = special.expit(-settings[0])
        # One filter runs through all parts; what it carries over from earlier ones is taken off.
        faded = np.pad(signal.lfilter([1], [1, -memory], powers), ((0, 0), (1, 0)))
        sums = np.maximum(faded[:, later] - memory**count * faded[:, later - count], 0)
        mean, variance, doubt = _estimates(settings, count, sums)
        over = np.maximum((variance + doubt) / mean - 1, 1e-3)
        shape = mean / over
        fit = seen * np.log(over) - (shape + seen) * np.log1p(over)
        fit -= special.betaln(shape, seen + 1) + np.log(shape + seen)
        return float((((settings - _USUAL) / _PRIOR_SD) ** 2).sum() / 2 - fit.sum())

    bounds = optimize.Bounds(_USUAL - 6, _USUAL + 4)
    options = {"eps": 1e-5, "ftol": 1e-6, "maxiter": 40}
    return np.asarray(optimize.minimize(surprise, _USUAL, bounds=bounds, options=options).x)


def learn_sizes(histories: Sequence[Ints]) -> Sizes:
    issues = [history[history > 0][-_LATEST:] for history in histories]
    pack = np.array([np.gcd.reduce(i) if len(i) >= _SHOW_A_PACK else 1 for i in issues], np.int64)
    excesses = [sizes / unit - 1 for sizes, unit in zip(issues, pack.tolist(), strict=True)]
    settings = _learn([floats(sizes - 1) for sizes in issues])

    count = np.array([len(each) for each in excesses])
    part, excess = np.repeat(np.arange(len(count)), count), np.concatenate(excesses)
    weight = special.expit(-settings[0]) ** (np.cumsum(count)[part] - 1 - np.arange(len(part)))
    sums = np.array([np.bincount(part, weight * excess**power, len(count)) for power in (1, 2)])
    mean, variance, doubt = _estimates(settings, np.maximum(count, 1.0), sums, pack)
    if (rare := (count > 0) & (count < _SHOW_A_PACK)).any():
        # A part without an issue is like any of those with few, the most extreme apart.
        like = excess[rare[part]]
        like = np.minimum(like, np.quantile(like, 0.99, method="lower"))
        mean[count == 0] = max(like.mean(), mean[count == 0].max(initial=0))
        doubt[count == 0] += like.var()
    return Sizes(pack, 1 + mean, variance, doubt)
