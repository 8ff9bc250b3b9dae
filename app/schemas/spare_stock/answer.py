"""The answer, and the way to it through the engine."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, NotRequired

import numpy as np
from pydantic import Field, with_config
from typing_extensions import TypedDict

from app.engine.arrays import Floats
from app.engine.notice import Notice
from app.engine.stock.ages import AgeDemand, age_demand
from app.engine.stock.demand import Demand, count_of_events
from app.engine.stock.together import Group, age_demands_together
from app.engine.stock.wear import ReplacementRule, wear_needs
from app.schemas.base import Model, PlottedAnswer, extra, warnings_of
from app.schemas.batch import BatchAnswer, BatchItem, answer_batch, together
from app.schemas.limits import Limits
from app.schemas.remaining_lives import monitored
from app.schemas.spare_stock.request import SpareStockBatch, SpareStockRequest

_UNSHOWN_TAIL = 1e-12


# Not a model: a million of those take three times the memory.
@with_config(allow_inf_nan=False)
class PartNeed(TypedDict):
    id: Annotated[str, Field(description="The part's name, as in the request.")]
    probability: Annotated[float, Field(description="The chance that it needs at least one spare.")]
    expected_failures: NotRequired[
        Annotated[float | None, extra("With ages: this position's mean failures in the lead time.")]
    ]


class DemandPoint(Model):
    count: int = Field(description="A number of spares.")
    probability: float = Field(description="The chance that exactly so many are needed.")


class SpareStockAnswer(PlottedAnswer):
    stock: int = Field(description="The least number of spares that meets the service level.")
    order_quantity: int = Field(
        description="The number to order: the stock less on_hand and on_order, and at least 0."
    )
    achieved_service_level: float = Field(
        description="The chance that the stock covers the demand, from 0 to 1."
    )
    expected_demand: float = Field(description="The mean number of spares needed.")
    expected_shortage: float = Field(
        description="The mean number of spares by which the demand exceeds the stock."
    )
    decision_level: float | None = Field(
        description="With levels: a part that reads above this on a maintenance day is replaced. "
        "In wear units. Otherwise null: with readings, it differs from part to part."
    )
    parts: list[PartNeed] = Field(description="Every part, in the request's order.")
    demand: list[DemandPoint] = Field(
        description="The distribution of the demand, without its negligible tails."
    )


class SpareStockBatchItem(BatchItem[SpareStockAnswer]):
    """One item's answer or error."""


class SpareStockBatchAnswer(BatchAnswer[SpareStockBatchItem]):
    """The outcome of each item."""


@dataclass(frozen=True)
class _Forecast:
    demand: Demand
    by_part: dict[str, Floats]  # by the field of PartNeed
    notices: list[Notice] = field(default_factory=list)
    decision_level: float | None = None
    ids: list[str] | None = None  # where the request has no parts


def answer_spare_stock(request: SpareStockRequest, limits: Limits) -> SpareStockAnswer:
    limits.require("max_parts", len(request.parts), "parts")
    if request.readings:
        return _answer(request, _from_readings(request, limits))
    form = request.form
    values = np.array([getattr(part, form) for part in request.parts], dtype=np.float64)
    return _answer(request, _forecast(request, values))


def answer_without_parts(
    request: SpareStockRequest, values: Floats, suspect_ids: list[str]
) -> tuple[SpareStockAnswer, dict[str, Floats]]:
    """The answer for the parts' `values`, and the columns of its `parts`, which are left empty.

    `suspect_ids` holds at least the ids that repeat.
    """
    forecast = _forecast(request, values)
    return _with_parts(request, forecast, suspect_ids, ()), forecast.by_part


def part_needs(ids: list[str], by_part: dict[str, Floats]) -> Iterator[dict[str, Any]]:
    rows = zip(ids, *(column.tolist() for column in by_part.values()), strict=True)
    names = ("id", *by_part)
    return (dict(zip(names, row, strict=True)) for row in rows)


def _answer(request: SpareStockRequest, forecast: _Forecast) -> SpareStockAnswer:
    ids = forecast.ids or [part.id for part in request.parts]
    return _with_parts(request, forecast, ids, part_needs(ids, forecast.by_part))


def _with_parts(
    request: SpareStockRequest, forecast: _Forecast, ids: list[str], parts: Iterable[object]
) -> SpareStockAnswer:
    demand, by_part = forecast.demand, forecast.by_part
    stock = demand.stock_for(request.service_level)
    return SpareStockAnswer.model_validate(
        {
            "stock": stock,
            "order_quantity": max(0, stock - request.on_hand - request.on_order),
            # A level that is met exactly must not read as missed by a rounding.
            "achieved_service_level": max(demand.service_level(stock), request.service_level),
            "expected_demand": by_part.get("expected_failures", by_part["probability"]).sum(),
            "expected_shortage": demand.shortage(stock),
            "decision_level": forecast.decision_level,
            "parts": parts,
            "demand": _points(demand, stock),
            "warnings": warnings_of([*forecast.notices, *_repeated(ids)]),
        }
    )


def answer_spare_stock_batch(batch: SpareStockBatch, limits: Limits) -> SpareStockBatchAnswer:
    def pose(request: SpareStockRequest) -> Group | None:
        if request.lifetime is None or request.lead_time is None:
            return None
        limits.require("max_parts", len(request.parts), "parts")
        ages = np.array([part.age for part in request.parts])
        return Group(request.lifetime.build(), request.lead_time, ages)

    def solve_many(posed: Mapping[int, Group | None]) -> dict[int, AgeDemand]:
        return age_demands_together({key: group for key, group in posed.items() if group})

    def answer(request: SpareStockRequest, _: object, known: AgeDemand | None) -> SpareStockAnswer:
        return _answer(request, _by_age(known)) if known else answer_spare_stock(request, limits)

    solve_all = together(pose, solve_many, answer, limits)
    return SpareStockBatchAnswer.model_validate(
        answer_batch(batch, SpareStockRequest, solve_all, limits)
    )


def _forecast(request: SpareStockRequest, values: Floats) -> _Forecast:
    if request.lifetime is not None:
        assert request.lead_time is not None
        return _by_age(age_demand(request.lifetime.build(), request.lead_time, values))
    if request.degradation is not None:
        worn = wear_needs(request.degradation.build(), _rule(request), values)
        demand = count_of_events(worn.probabilities)
        by_part = {"probability": worn.probabilities}
        return _Forecast(demand, by_part, worn.notices, worn.decision_level)
    return _Forecast(count_of_events(values), {"probability": values})


def _by_age(aged: AgeDemand) -> _Forecast:
    by_part = {"probability": aged.probabilities, "expected_failures": aged.expected_failures}
    return _Forecast(aged.demand, by_part, aged.notices)


def _rule(request: SpareStockRequest) -> ReplacementRule:
    names = {"limit", "replacement_risk", "lead_time", "maintenance_interval"}
    return ReplacementRule(**request.model_dump(include=names))


def _from_readings(request: SpareStockRequest, limits: Limits) -> _Forecast:
    """Parts are independent under each draw of the model, and wrong together between draws."""
    rule = _rule(request)
    parts = monitored(request.readings or (), rule.limit, limits)
    chances = parts.needs(rule)
    demand = Demand.one_of([count_of_events(draw) for draw in chances])
    notices = [*parts.notices, *parts.doubt_new_parts(rule)]
    return _Forecast(demand, {"probability": chances.mean(axis=0)}, notices, ids=parts.fleet.ids)


def _points(demand: Demand, stock: int) -> list[dict[str, float]]:
    first = min(demand.stock_for(_UNSHOWN_TAIL), stock)
    last = max(demand.stock_for(1 - _UNSHOWN_TAIL), stock)
    masses = demand.masses[first - demand.first : last + 1 - demand.first].tolist()
    return [{"count": count, "probability": mass} for count, mass in enumerate(masses, first)]


def _repeated(ids: list[str]) -> list[Notice]:
    if len(set(ids)) == len(ids):
        return []
    name, times = Counter(ids).most_common(1)[0]
    message = f"Some ids repeat: '{name}' appears {times:,} times. Each entry counts as a part."
    return [Notice("repeated_ids", message)]
