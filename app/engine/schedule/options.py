"""How a fleet is to be solved and judged."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

# Set-up costs and tight crews can leave a gap that no plan closes. A caller who names no time
# limit should not wait for it.
DEFAULT_PATIENCE = 20


class Stream(IntEnum):
    """Separate random streams of one seed, so that no figure is judged by the luck that made it."""

    SEARCH = 0
    SELECTION = 1
    REPORT = 2
    BASELINE = 3
    PRACTICE = 4


@dataclass(frozen=True, slots=True)
class Options:
    seed: int
    seconds: float
    classic: bool = False
    cautious: bool = False  # minimise the upper limit
    charge_wear: bool = False
    generations: int | None = None
    population: int | None = None
    patience: int | None = None  # the fruitless generations after which the search gives up
    simulations: int | None = None
    most_simulations: int = 10_000  # caps the default
    confidence: float = 0.95
    service_level: float = 0.95
    target_gap: float = 0.0

    def rng(self, stream: Stream) -> np.random.Generator:
        """The stream from its start."""
        return np.random.default_rng([stream.value, self.seed])


def default_seconds(asset_days: int, counts_generations: bool) -> float:
    """A run that counts generations must not meet the clock, or it could not be repeated."""
    return 600.0 if counts_generations else min(max(asset_days / 25_000, 30.0), 300.0)
