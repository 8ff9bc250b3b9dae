"""Exact policies beside stockpyl, made-up storerooms replayed, and a large one over HTTP."""

import numpy as np
from stockpyl.ss import s_s_discrete_exact

from app.engine.distributions import Poisson
from app.engine.reorder.solve import Part, solve_storeroom
from benchmarks import served
from benchmarks.timing import best_time, print_table
from tests.engine.reorder.oracles import replay
from tests.engine.reorder.storerooms import KINDS

ASKED = 0.95
PAST, FUTURE = 48, 12
LARGE = 50_000


def beside_stockpyl(means):
    """Zheng and Federgruen's costs. Our time includes the storeroom's curve."""
    parts = [Part(str(mean), Poisson(mean), 0, 1, 64, 9) for mean in means]
    ours, store = best_time(lambda: solve_storeroom(parts))
    theirs, found = best_time(lambda: [s_s_discrete_exact(1, 9, 64, True, m) for m in means], 1)
    costs = [part.cost_of(advice.outcome) for part, advice in zip(parts, store.parts, strict=True)]
    error = np.abs(np.array(costs) / np.array(found)[:, 2] - 1).max()
    return f"{means[0]} to {means[-1]}", 1e3 * ours, 1e3 * theirs, theirs / ours, error


def replayed(kind, count=2000):
    """The first periods, which begin with a full store, do not count."""
    rng = np.random.default_rng(1)
    demand, leads = kind(rng, (count, PAST + FUTURE)), rng.integers(0, 4, count)
    past, prices = demand[:, :PAST], rng.lognormal(3, 1.5, count)

    def outcome(high):
        issued, stock = replay(high - 1, high, demand[:, PAST:], leads)
        return issued[:, 3:].sum() / demand[:, PAST + 3 :].sum(), prices @ stock[:, 3:].mean(axis=1)

    parts = [Part(str(i), past[i], int(leads[i]), prices[i]) for i in range(count)]
    store = solve_storeroom(parts, fill_rate=ASKED)
    fill, value = outcome(np.array([advice.outcome.order_up_to for advice in store.parts]))
    mean, spread = past.mean(axis=1) * (leads + 1), past.std(axis=1, ddof=1) * np.sqrt(leads + 1)
    usual = np.array([outcome(np.ceil(mean + z * spread)) for z in np.arange(0, 20, 0.1)])
    return kind.__name__, fill, value / np.interp(fill, *usual.T)


def large_storeroom():
    rng = np.random.default_rng(1)
    demand = np.vstack([kind(rng, (LARGE // len(KINDS), 60)) for kind in KINDS])
    parts = [
        {"id": index, "history": history, "lead_time": index % 7, "order_cost": 20}
        | {"unit_cost": price, "holding_cost": price / 50, "on_hand": 2}
        for index, (history, price) in enumerate(
            zip(demand.tolist(), rng.lognormal(3, 1.5, LARGE).tolist(), strict=True)
        )
    ]
    body = {"fill_rate": ASKED, "parts": parts}
    answer, figures = served.measured("/v1/reorder-policies", body, body | {"parts": parts[:50]})
    return answer["fill_rate"], *figures


def main():
    header = ("Poisson means", "Ours, ms", "stockpyl, ms", "Ratio", "Costs differ by")
    rows = [beside_stockpyl(means) for means in (range(1, 11), range(10, 80, 5))]
    print_table("Exact policies (target: 100 times faster)", header, rows)
    header = ("Demand", "Fill rate achieved", "Stock over the usual rule's")
    print_table(f"Replayed, for a fill rate of {ASKED}", header, map(replayed, KINDS))
    title = f"{LARGE:,} parts with 60 periods each (target: 30 s and 2 GB)"
    print_table(title, ("Fill rate", *served.HEADER), [large_storeroom()])


if __name__ == "__main__":
    main()
