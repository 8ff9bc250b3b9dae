"""How often the intervals hold the true day on made-up parts, and a large fleet over HTTP."""

import numpy as np

from app.engine.remaining.solve import Monitored
from benchmarks import served
from benchmarks.timing import print_table
from tests.engine.remaining.fleets import KINDS, simulate

FLEETS, PARTS = 10, 60
LARGE = 10_000
HORIZON = 30


def covered(kind):
    """Parts already past the limit, and fleets that are told they show no trend, do not count."""
    rows = []
    for seed in range(100, 100 + FLEETS):
        *readings, truths = simulate(kind, PARTS, seed)
        lives = Monitored(*readings, kind.limit).lives(HORIZON, 0.9)
        rows += [
            (life.low > truth, truth > (life.high or np.inf), life.probability, truth <= HORIZON)
            for life, truth in zip(lives, truths, strict=True)
            if truth > 0 and life.low is not None
        ]
    early, late, foreseen, actual = np.mean(rows, axis=0)
    return kind.name, len(rows), 1 - early - late, early, foreseen, actual


def large_fleet(kind):
    ids, times, levels, _ = simulate(kind, LARGE, 1, most_readings=40)
    rows = zip(ids, times.tolist(), levels.tolist(), strict=True)
    readings = [{"asset_id": name, "time": time, "level": level} for name, time, level in rows]
    body = {"limit": kind.limit, "horizon": HORIZON, "readings": readings}
    _, figures = served.measured("/v1/remaining-lives", body, body | {"readings": readings[:100]})
    return kind.name, len(readings), *figures


def main():
    header = ("Wear", "Parts", "Held", "Failed earlier", f"Foreseen in {HORIZON} days", "Actual")
    print_table("90 % intervals (target: 85 to 95 % held)", header, map(covered, KINDS))
    rows = (large_fleet(kind) for kind in KINDS if kind.name in ("gamma", "crack", "engine"))
    title = f"{LARGE:,} parts (target: 20 s and 2 GB)"
    print_table(title, ("Wear", "Readings", *served.HEADER), rows)


if __name__ == "__main__":
    main()
