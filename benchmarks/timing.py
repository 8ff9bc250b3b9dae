"""Timing and printing, shared by the benchmarks."""

import time


def best_time(function, repeats=5):
    """The shortest of several runs in seconds, and the result. A first run warms the caches."""
    result = function()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - started)
    return min(times), result


def print_table(title, header, rows):
    """A Markdown table, as docs/benchmarks.md holds them."""
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
