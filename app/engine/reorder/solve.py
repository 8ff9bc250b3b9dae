"""A storeroom's policies, for a shortage cost, a fill rate or a budget."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Floats, Ints, floats
from app.engine.distributions import Discrete
from app.engine.errors import InvalidInput, NoEstimate
from app.engine.notice import Notice, notice_about
from app.engine.reorder import frontier
from app.engine.reorder.allocation import Ladder
from app.engine.reorder.demand import Known, Source
from app.engine.reorder.histories import Foresight, foresee
from app.engine.reorder.policy import Outcome, Shelf
from app.engine.reorder.trial import Trial

_CURVE_AT = np.r_[np.arange(0, 80, 5), np.arange(80, 99), 99, 99.5, 99.8, 99.9] / 100
_NO_DEMAND = 1e-9  # pieces in a period
_MANY_PARTS = 10_000  # whose whole hulls would take too much memory
_FEW_PERIODS = 6
_FEW_ISSUES = 20
_HOLD_NONE = np.array([[-1.0, 0, 0, 0, 0, 0]])


@dataclass(frozen=True, eq=False, slots=True)
class Part:
    """`demand` is a period's law, or the pieces of past periods. Costs are for one period."""

    id: str
    demand: Discrete | Ints
    lead_time: int
    holding_cost: float
    order_cost: float = 0.0
    shortage_cost: float | None = None
    unit_cost: float = 1.0
    current: tuple[int, int] | None = None  # today's s and S

    def cost_of(self, outcome: Outcome) -> float:
        running = self.holding_cost * outcome.stock + self.order_cost * outcome.orders
        return running + (self.shortage_cost or 0.0) * outcome.waiting


@dataclass(frozen=True, slots=True)
class Advice:
    outcome: Outcome
    current: Outcome | None
    mean_demand: float
    deciles: list[int]


@dataclass(frozen=True, eq=False)
class Storeroom:
    parts: list[Advice]
    curve: Floats  # rows of fill rate and stock value
    trial: Trial | None
    notices: list[Notice]


@dataclass(frozen=True, slots=True)
class _Candidate:
    """A part, with the prices at which its policies are weighed."""

    part: Part
    source: Source
    holding: float
    ordering: float

    @property
    def order_size(self) -> float:
        """Twice the economic order quantity."""
        backlog = 1 / self.part.shortage_cost if self.part.shortage_cost else 0
        return 2 * math.sqrt(2 * self.ordering * self.source.mean * (1 / self.holding + backlog))

    def shelf(self) -> Shelf:
        if self.order_size > 1e15:
            raise InvalidInput("Beside holding_cost, this is too large to compute.", "order_cost")
        return Shelf(self.source.tables(self.order_size))

    def widest(self, shelf: Shelf) -> int:
        """The largest S - s worth trying, in units. It grows with the spread of demand."""
        if not self.ordering:
            return 1
        spread = 5 * np.interp(shelf.exposure, np.arange(len(shelf.stock)), shelf.stock)
        size = self.order_size / shelf.unit
        return math.ceil(size + min(spread, 2 * size)) + 2

    def choices(self) -> Floats:
        shelf = self.shelf()
        return frontier.efficient(shelf, self.holding, self.ordering, self.widest(shelf) + 8)


def solve_storeroom(
    parts: Sequence[Part],
    fill_rate: float | None = None,
    budget: float | None = None,
    standing: int = 12,
) -> Storeroom:
    """Without a fill rate or a budget, each part has a shortage cost.

    Demand from histories is that of the next `standing` periods.
    """
    sources, foresight = _sources(parts, standing)
    candidates = list(_candidates(parts, sources, budget is not None))
    hulls, outcomes, currents, means, rounded = [], [], [], [], []
    for index, candidate in enumerate(candidates):
        part = candidate.part
        if candidate.source.mean < _NO_DEMAND:
            hulls.append(_HOLD_NONE)
            outcomes.append(Outcome(-1, 0, 0, 0, 0))
            currents.append(part.current and Outcome(*part.current, 0, part.current[1], 0))
            means.append(0.0)
            continue
        try:
            shelf = candidate.shelf()
            prices = candidate.holding, candidate.ordering
            if part.shortage_cost:
                outcomes.append(shelf.best(prices[0], float(part.shortage_cost), prices[1]))
        except InvalidInput as fault:
            raise fault.under("parts", index) from None
        hull = frontier.hull(shelf, *prices, candidate.widest(shelf))
        hulls.append(frontier.thinned(hull, shelf.mean) if len(parts) > _MANY_PARTS else hull)
        currents.append(part.current and shelf.outcome(*part.current))
        means.append(shelf.mean)
        if shelf.demand.is_rounded and isinstance(candidate.source, Known):
            rounded.append(part.id)

    ladder = Ladder(hulls, np.array([part.unit_cost for part in parts]))
    del hulls
    demand = math.fsum(means)
    notices = [*_doubts(parts), *foresight.notices]
    text = "Demand is so large that it was counted in lots, so the policy is only near the best for"
    notices += notice_about("demand_rounded", text, rounded)
    if fill_rate is not None:
        chosen = ladder.cheapest(fill_rate * demand, lambda index: candidates[index].choices())
    elif budget is not None:
        chosen = ladder.fullest(budget, lambda index: candidates[index].choices())
        notices += _budget_notices(parts, budget, chosen, ladder)
    if fill_rate is not None or budget is not None:
        outcomes = [Outcome(*row) for row in chosen[:, : frontier.COST].tolist()]
    advice = map(Advice, outcomes, currents, means, (c.source.deciles() for c in candidates))
    return Storeroom(list(advice), _curve(ladder, demand), foresight.trial, notices)


def _sources(parts: Sequence[Part], standing: int) -> tuple[list[Source], Foresight]:
    recorded = [(p.demand, p.lead_time) for p in parts if isinstance(p.demand, np.ndarray)]
    histories, lead_times = [pair[0] for pair in recorded], [pair[1] for pair in recorded]
    if recorded and not any(map(len, histories)):
        first = next(i for i, part in enumerate(parts) if isinstance(part.demand, np.ndarray))
        message = "Every history is empty, so there is nothing to learn the demand from."
        raise NoEstimate(message, "parts", first, "history")
    prices = _prices(parts, "holding_cost")[[isinstance(p.demand, np.ndarray) for p in parts]]
    ids = [part.id for part in parts if isinstance(part.demand, np.ndarray)]
    foresight = Foresight([], None, [])
    if recorded:
        foresight = foresee(ids, histories, lead_times, prices, standing)
    learned = iter(foresight.demands)
    return [
        next(learned) if isinstance(part.demand, np.ndarray) else Known(part.demand, part.lead_time)
        for part in parts
    ], foresight


def _prices(parts: Sequence[Part], field: str) -> Floats:
    prices = np.array([getattr(part, field) for part in parts], dtype=np.float64)
    if not prices.any():
        raise InvalidInput("If stock costs nothing, more is always better.", "parts", 0, field)
    return floats(np.maximum(prices, prices[prices > 0].min()))


def _candidates(
    parts: Sequence[Part], sources: Sequence[Source], by_value: bool
) -> Iterator[_Candidate]:
    prices = _prices(parts, "unit_cost" if by_value else "holding_cost").tolist()
    for part, source, price in zip(parts, sources, prices, strict=True):
        yield _Candidate(part, source, price, 0.0 if by_value else float(part.order_cost))


def _curve(ladder: Ladder, demand: float) -> Floats:
    if not demand:
        return np.array([[1.0, 0.0]])
    steps = np.unique(
        np.searchsorted(ladder.issued, _CURVE_AT * demand).clip(0, len(ladder.prices))
    )
    fill, value = np.minimum(ladder.issued[steps] / demand, 1), ladder.value[steps]
    return floats(np.column_stack((fill, value))[frontier.undominated(fill, value)])


def _doubts(parts: Sequence[Part]) -> Iterator[Notice]:
    histories = [(part, part.demand) for part in parts if isinstance(part.demand, np.ndarray)]
    issues = [np.count_nonzero(history) for _, history in histories]
    if histories and sum(issues) < _FEW_ISSUES:
        yield Notice(
            "few_issues",
            f"All histories together have only {sum(issues)} periods with an issue, so the "
            "policies rest largely on broad assumptions. Send more parts or longer histories.",
        )
    yield from notice_about(
        "never_issued",
        "How often a part that was never issued will be, and in what sizes, is judged from the "
        "others, so a cheap one may get a large stock. Leave out what is obsolete, and give an "
        "insurance spare its `demand`. No issue is on record for",
        [part.id for (part, _), count in zip(histories, issues, strict=True) if not count],
    )
    yield from notice_about(
        "short_history",
        f"Demand is judged partly from the other parts, as under {_FEW_PERIODS} periods are on "
        "record for",
        [part.id for part, history in histories if len(history) < _FEW_PERIODS],
    )
    yield from notice_about(
        "free_stock",
        "A cost of 0 would call for endless stock, so the least other one stands in for",
        [part.id for part in parts if not (part.holding_cost and part.unit_cost)],
    )


def _budget_notices(
    parts: Sequence[Part], budget: float, chosen: Floats, ladder: Ladder
) -> Iterator[Notice]:
    # A piece that is issued as soon as it comes adds little to the mean, but must still be bought.
    is_below_a_piece = budget < min(part.unit_cost for part in parts)
    if len(ladder.prices) and (is_below_a_piece or not chosen[:, frontier.HIGH].any()):
        message = "The budget is too small to keep a single piece in stock. See `curve`."
        yield Notice("budget_buys_nothing", message)
    elif budget > ladder.cost[-1]:
        message = f"A stock value of {ladder.value[-1]:,.6g} already meets nearly all demand."
        yield Notice("budget_not_needed", message)
    if any(part.order_cost for part in parts):
        yield Notice(
            "order_costs_not_weighed",
            "A budget buys the best fill rate with small, frequent orders; `cost_rate` shows what "
            "they cost. To weigh order costs against stock, ask for a `fill_rate`.",
        )
