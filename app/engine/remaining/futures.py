"""Draws of each part's true state at its latest reading, and of what follows from it.

All parts use the same Sobol points, so equal parts get equal answers.
"""

import numpy as np
from scipy import special

from app.engine.arrays import Floats, floats, quietly
from app.engine.remaining import tracking as at
from app.engine.remaining.model import Model
from app.engine.remaining.tracks import Tracks

DIMENSIONS = 7
_TINY = 1e-30


class Futures:
    """Arrays have a row for each track and a column for each of the `points`, in the unit cube."""

    @quietly
    def __init__(self, tracks: Tracks, model: Model, limit: Floats | float, points: Floats) -> None:
        self.model, self.points, self.normals = model, points.T, special.ndtri(points.T)
        states, _, ages = at.track(tracks, model)
        weights = states[..., at.WEIGHT]
        self.miss = np.where(weights > 0, weights * states[..., at.MISS], 0).sum(axis=1)
        node = (weights.cumsum(axis=1)[:, :-1, None] < self.points[0]).sum(axis=1)

        def drawn(by_node: Floats) -> Floats:
            return np.take_along_axis(by_node, node, axis=1)

        w, r, b, ww, wr, wb, rr, rb, bb = np.moveaxis(states[..., : at.WEIGHT], -1, 0)
        # Cholesky's factor, in the order r, w, b.
        r_sd = np.sqrt(np.maximum(rr, _TINY))
        w_by_r, b_by_r = wr / r_sd, rb / r_sd
        w_sd = np.sqrt(np.maximum(ww - w_by_r**2, 1e-14 * ww + _TINY))
        b_by_w = (wb - w_by_r * b_by_r) / w_sd
        b_sd = np.sqrt(np.maximum(bb - b_by_r**2 - b_by_w**2, 0))
        _, of_r, of_w, of_b, *_ = self.normals
        progress = drawn(w) + drawn(w_by_r) * of_r + drawn(w_sd) * of_w
        base = drawn(b) + drawn(b_by_r) * of_r + drawn(b_by_w) * of_w + drawn(b_sd) * of_b
        self.room = model.level.progress(limit - base) - progress
        # Wear does not stop for good: a rate drawn below 0 is a very slow one.
        self.rate = np.maximum(drawn(r) + drawn(r_sd) * of_r, 0.02 * drawn(r_sd))
        self.unevenness = drawn(states[..., at.W_NOISE])
        self.may_fall = tracks.ever_falls
        self.ages = ages[:, None]
        self.clock = model.clock.progress(self.ages)

    def _rate_over(self, ticks: Floats) -> Floats:
        """The mean of the wandering rate."""
        spread = np.minimum(self.model.omega * np.sqrt(ticks / 3), 1.0)
        return floats(self.rate * np.exp(spread * self.normals[4]))

    @quietly
    def lives(self) -> Floats:
        """The time to the limit.

        It follows Birnbaum and Saunders's law where wear only grows. Where it may fall, its first
        passage is inverse Gaussian, drawn as by Michael, Schucany and Haas.
        """
        room = np.maximum(self.room, _TINY)
        rate = self._rate_over(room / self.rate)
        half = self.normals[5] * np.sqrt(self.unevenness / (room * rate)) / 2
        stretch = np.exp(2 * np.arcsinh(half))
        if self.may_fall:
            stretch = np.where(self.points[6] * (1 + stretch) < 2, stretch, 1 / stretch)
        ends = self.model.clock.height(self.clock + room / rate * stretch)
        return np.where(self.room > 0, np.maximum(ends - self.ages, 0), 0.0)

    @quietly
    def replaced(self, lead_time: float, interval: float, risk: float) -> Floats:
        """Whether, after the lead time, the limit is at risk within the interval that follows."""
        day, later = (
            self.model.clock.progress(self.ages + time) - self.clock
            for time in (lead_time, lead_time + interval)
        )
        gain = self._rate_over(later) * later + np.sqrt(self.unevenness * day) * self.normals[5]
        margin = -special.ndtri(risk) * np.sqrt(self.unevenness * (later - day))
        return floats((self.room <= 0) | (gain + margin > self.room))
