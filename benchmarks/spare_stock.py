"""The stock for a large fleet, beside fast-poibin."""

import numpy as np
from fast_poibin import PoiBin

from app.engine.stock.demand import count_of_events
from benchmarks.timing import best_time, print_table

SERVICE_LEVEL = 0.95


def compare(parts, highest):
    chances = np.random.default_rng(parts).uniform(0, highest, parts)
    ours, stock = best_time(lambda: count_of_events(chances).stock_for(SERVICE_LEVEL))
    theirs, quantile = best_time(lambda: PoiBin(chances).quantile(SERVICE_LEVEL), repeats=3)
    return f"{parts:,}", f"0 to {highest}", 1e3 * ours, 1e3 * theirs, theirs / ours, stock, quantile


def main():
    header = ("parts", "chances", "ours, ms", "fast-poibin, ms", "ratio", "our stock", "its stock")
    rows = [compare(parts, high) for parts in (100_000, 1_000_000) for high in (1, 0.1, 0.01)]
    print_table(f"Spare stock at a service level of {SERVICE_LEVEL}", header, rows)


if __name__ == "__main__":
    main()
