"""The answer, and the way to it through the engine."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from pydantic import Field

from app.engine.arrays import Ints
from app.engine.distributions import Discrete
from app.engine.notice import Notice, notice_about
from app.schemas.base import Model, PlottedAnswer, extra, warnings_of
from app.schemas.limits import Limits
from app.schemas.reorder.request import ReorderRequest, StockedPart

if TYPE_CHECKING:
    from app.engine.reorder.policy import Outcome
    from app.engine.reorder.solve import Advice, Part

_NOTABLE_SHORTFALL = 0.03


class PartPolicy(Model):
    id: str = Field(description="The part's number, as in the request.")
    reorder_point: int = Field(
        description="Order when on hand plus on order, less backorders, is at or below this."
    )
    order_up_to: int = Field(description="Order up to this. With -1 and 0, hold none.")
    order_quantity: int | None = Field(description="The pieces to order now. Null without on_hand.")
    cost_rate: float = Field(description="Holding, ordering and any shortage_cost, for a period.")
    fill_rate: float = Field(description="The share of its pieces issued at once, from 0 to 1.")
    mean_stock: float = Field(description="The mean pieces on the shelf at a period's end.")
    mean_demand: float = Field(description="The mean pieces asked for in a period.")
    demand_deciles: list[int] = Field(description="The nine deciles of the next period's demand.")
    compared_cost_rate: float | None = extra("The cost_rate of today's minimum and maximum.")
    compared_fill_rate: float | None = extra("Their fill_rate.")
    compared_mean_stock: float | None = extra("Their mean_stock.")


class StockPoint(Model):
    fill_rate: float = Field(description="A fill rate of the storeroom, from 0 to 1.")
    stock_value: float = Field(description="The mean stock value that goes with it.")


class FillRateBacktest(Model):
    """Policies set without the latest periods of the histories, and tried on those."""

    periods: int = Field(description="The number of periods tried.")
    predicted_fill_rate: float = Field(description="What the learned demand foresaw.")
    achieved_fill_rate: float = Field(
        description="What they achieved. The answer's fill rates allow for a shortfall here."
    )


class ReorderAnswer(PlottedAnswer):
    fill_rate: float = Field(description="The share of all pieces issued at once, from 0 to 1.")
    stock_value: float = Field(
        description="The mean value on the shelves; in pieces if no part has a unit_cost."
    )
    cost_rate: float = Field(description="The sum of the parts' cost rates.")
    compared_fill_rate: float | None = extra(
        "The fill_rate under today's minima and maxima. A part without them counts with ours."
    )
    compared_stock_value: float | None = extra("The stock_value under them.")
    compared_cost_rate: float | None = extra("The cost_rate under them.")
    backtest: FillRateBacktest | None = extra("With enough histories: a trial on their end.")
    curve: list[StockPoint] = Field(description="The best storerooms, by rising fill rate.")
    parts: list[PartPolicy] = Field(description="Every part, in the request's order.")


def answer_reorder_policies(request: ReorderRequest, limits: Limits) -> ReorderAnswer:
    from app.engine.reorder.solve import solve_storeroom  # Numba would swell every process

    limits.require("max_parts", len(request.parts), "parts")
    notices: list[Notice] = []
    parts = _parts(request.parts, notices)
    store = solve_storeroom(parts, request.fill_rate, request.budget, request.forecast_periods)
    totals = _totals(parts, store.parts, [advice.outcome for advice in store.parts])
    if any(advice.current for advice in store.parts):
        today = _totals(parts, store.parts, [a.current or a.outcome for a in store.parts])
        totals |= {f"compared_{name}": value for name, value in today.items()}
    backtest = None
    if trial := store.trial:
        backtest = FillRateBacktest(
            periods=trial.periods,
            predicted_fill_rate=trial.predicted,
            achieved_fill_rate=trial.achieved,
        )
        if trial.achieved < trial.predicted - _NOTABLE_SHORTFALL:
            message = (
                f"Tried on the last {trial.periods} periods, policies for a fill rate of "
                f"{trial.predicted:.1%} achieved {trial.achieved:.1%}. The answer allows for that "
                "as far as it is not chance, but expect the fill rate to vary."
            )
            notices.append(Notice("demand_hard_to_foresee", message))
    policies = list(map(_policy, request.parts, parts, store.parts))
    text = "Shortage is so cheap beside an order that it pays to let demand gather first for"
    waiting = [policy["id"] for policy in policies if policy["reorder_point"] < -1]
    notices += notice_about("demand_waits", text, waiting)
    return ReorderAnswer.model_validate(
        {
            **totals,
            "backtest": backtest,
            "curve": [{"fill_rate": f, "stock_value": v} for f, v in store.curve.tolist()],
            "parts": policies,
            "warnings": warnings_of([*store.notices, *notices]),
        }
    )


def _parts(given: Sequence[StockedPart], notices: list[Notice]) -> list["Part"]:
    from app.engine.reorder.solve import Part

    unpriced = [part.id for part in given if part.unit_cost is None]
    ratios = [p.unit_cost / p.holding_cost for p in given if p.unit_cost and p.holding_cost]
    ratio = float(np.median(ratios)) if ratios else None
    if ratio is None and unpriced:
        message = "Without a unit_cost, stock_value counts a piece as 1."
        notices.append(Notice("no_unit_cost", message))
    else:
        text = "In stock_value, the unit_cost is judged from the holding_cost for"
        notices += notice_about("no_unit_cost", text, unpriced)
    parts, fractional = [], []
    for part in given:
        demand: Discrete | Ints
        if part.demand is not None:
            demand = cast(Discrete, part.demand.build())
        else:
            history = np.array(part.history)
            # Rounding the running total loses no demand.
            demand = np.ceil(history.cumsum() - 1e-6).astype(np.int64)
            demand[1:] -= demand[:-1]
            if (demand != history).any():
                fractional.append(part.id)
        price = part.unit_cost
        if price is None:
            price = 1.0 if ratio is None else ratio * part.holding_cost
        costs = part.holding_cost, part.order_cost, part.shortage_cost, price
        parts.append(Part(part.id, demand, part.lead_time, *costs, part.compared))
    text = "Fractions of a piece were gathered into whole ones for"
    notices += notice_about("fractional_demand", text, fractional)
    return parts


def _share(issued: float, demand: float) -> float:
    return min(issued / demand, 1.0) if demand else 1.0


def _totals(
    parts: Sequence["Part"], advice: Sequence["Advice"], outcomes: Sequence["Outcome"]
) -> dict[str, float]:
    demand = math.fsum(each.mean_demand for each in advice)
    pairs = list(zip(parts, outcomes, strict=True))
    return {
        "fill_rate": _share(math.fsum(outcome.issued for outcome in outcomes), demand),
        "stock_value": math.fsum(part.unit_cost * outcome.stock for part, outcome in pairs),
        "cost_rate": math.fsum(part.cost_of(outcome) for part, outcome in pairs),
    }


def _policy(given: StockedPart, part: "Part", advice: "Advice") -> dict[str, Any]:
    low, high = int(advice.outcome.reorder_point), int(advice.outcome.order_up_to)
    quantity = None
    if given.on_hand is not None:
        position = given.on_hand + given.on_order
        quantity = high - position if position <= low else 0
    policy = {
        "id": part.id,
        "reorder_point": low,
        "order_up_to": high,
        "order_quantity": quantity,
        "mean_demand": advice.mean_demand,
        "demand_deciles": advice.deciles,
    }
    for prefix, outcome in (("", advice.outcome), ("compared_", advice.current)):
        if outcome:
            policy[f"{prefix}cost_rate"] = part.cost_of(outcome)
            policy[f"{prefix}fill_rate"] = _share(outcome.issued, advice.mean_demand)
            policy[f"{prefix}mean_stock"] = outcome.stock
    return policy
