"""Where to cut a range into panels, and how to integrate over each."""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from app.engine.arrays import Floats
from app.engine.distributions import Continuous

# Cumulative hazards from the far left tail to the far right one.
_HAZARDS = np.array([1e-13, 1e-9, 1e-6, 1e-4, 3e-3, 0.04, 0.25, 1, 2.7, 6, 11, 18, 27, 39])
_WIDEST_RATIO = 4.0
_MOST_FILLERS = 250

# The five Lobatto nodes of [0, 1], with Kronrod's four between them.
_INNER = np.array([0.3409822659109930, math.sqrt(3 / 7), 0.8904055275126688, 1.0])
NODES: Floats = (1 + np.concatenate([-_INNER[::-1], [0.0], _INNER])) / 2


@lru_cache(maxsize=256)
def breakpoints(distribution: Continuous) -> Floats:
    """Ascending points between which the distribution is smooth, and beyond which it is spent.

    Neighbours differ at most fourfold, which tames a density that is unbounded at 0 and a
    heavy tail alike.
    """
    return joined([_family_breakpoints(part) for part in distribution.parts])


def joined(marks: list[Floats]) -> Floats:
    """The ascending marks of several modes as one list, up to where the first of them is spent."""
    if len(marks) == 1:
        return marks[0]
    ending = min(marks, key=lambda own: own[-1])
    # Its last panel stays whole, as the tail beyond is extrapolated from it.
    last = ending[-2] if len(ending) > 2 else ending[-1]
    return np.unique(np.concatenate([ending, *(own[own < last] for own in marks)]))


def _family_breakpoints(distribution: Continuous) -> Floats:
    low, high = distribution.support
    if math.isfinite(high):
        return np.array([low, high])
    marks = distribution.inverse_cumulative_hazard(_HAZARDS)
    last = float(np.clip(marks[-1], 1e-300, 1e300))
    first = max(float(marks[0]), last / _WIDEST_RATIO**_MOST_FILLERS, 1e-300)
    return filled(np.unique(np.clip(marks, first, last)), _WIDEST_RATIO)


def filled(marks: Floats, ratio: float) -> Floats:
    """The ascending marks, with points between them so that no two neighbours exceed the ratio."""
    pieces = np.ceil(np.log(marks[1:] / marks[:-1]) / math.log(ratio)).clip(1)
    position = np.append(0, np.cumsum(pieces))
    points: Floats = np.exp(np.interp(np.arange(position[-1] + 1), position, np.log(marks)))
    return points


def subdivided(edges: Floats, pieces: int) -> Floats:
    """Each interval cut into equal pieces."""
    inner = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(pieces) / pieces)
    return np.append(inner, edges[-1])


@lru_cache
def gauss_rule(order: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def panel_nodes(low: Floats, high: Floats) -> Floats:
    """NODES on each panel, one panel to a row, with both ends exact."""
    nodes: Floats = low[:, None] + (high - low)[:, None] * NODES
    nodes[:, -1] = high
    return nodes


def _stieltjes_matrix(nodes: Floats) -> Floats:
    """M such that u @ M @ f is the integral of f du, for the polynomials through u and f."""
    points, weights = gauss_rule(nodes.size)
    basis = legendre.legvander(2 * points - 1, nodes.size - 1)
    # From the values at the nodes to the Legendre series of the polynomial through them.
    series = np.linalg.inv(legendre.legvander(2 * nodes - 1, nodes.size - 1))
    slopes = 2 * basis[:, :-1] @ legendre.legder(series)
    matrix: Floats = (slopes.T * weights) @ basis @ series
    return matrix


_FROM_POWERS = np.linalg.inv(np.vander(2 * NODES - 1))
_RULE = _stieltjes_matrix(NODES)
_CHECK = _RULE.copy()
_CHECK[::2, ::2] -= _stieltjes_matrix(NODES[::2])


def interpolation(points: Floats) -> Floats:
    """The weights that interpolate from NODES, for each point in [0, 1]."""
    powers = np.vander(2 * points.ravel() - 1, NODES.size)
    return np.reshape(powers @ _FROM_POWERS, (*points.shape, NODES.size))


def stieltjes_weights(cumulative: Floats) -> Floats:
    """Weights for integrating against a measure, from its cumulative values at a panel's NODES.

    No density is needed, so it may be unbounded.
    """
    return (cumulative - cumulative[..., :1]) @ _RULE


def stieltjes_check(cumulative: Floats) -> Floats:
    """Weights that give the difference from the five-node rule, which bounds the error."""
    return (cumulative - cumulative[..., :1]) @ _CHECK
