"""The question: the storeroom's parts, their demand, and one goal."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app.engine.distributions import Discrete
from app.engine.errors import InvalidInput
from app.schemas.base import Id, Request, example, extra
from app.schemas.distribution import DistributionSpec

MAX_PERIODS = 10_000
MAX_LEAD_TIME = 1000
_MAX_PIECES = 10**9

Money = Annotated[float, Field(ge=0, le=1e18)]
_Pieces = Annotated[float, Field(ge=0, le=_MAX_PIECES)]
_Level = Annotated[int, Field(ge=-(10**12), le=10**12)]
_Count = Annotated[int, Field(ge=0, le=10**12)]
_LEAST_COST = 1e-15

_EXAMPLE = {
    "fill_rate": 0.95,
    "parts": [
        {
            "id": name,
            "history": [int(digit) for digit in history],
            "lead_time": lead_time,
            "holding_cost": price / 50,
            "order_cost": 15,
            "unit_cost": price,
            "on_hand": on_hand,
        }
        for name, history, lead_time, price, on_hand in (
            ("seal", "203102413022031402", 1, 12, 3),
            ("belt", "002000200002004000", 2, 45, 6),
            ("motor", "000001000000010000", 3, 1900, 1),
        )
    ],
}


class StockedPart(Request):
    """A part of the storeroom. Give either demand or history."""

    id: Id = Field(description="The part's number.")
    demand: DistributionSpec | None = extra(
        "The pieces asked for in one period, if known: poisson, geometric, fixed or table."
    )
    history: Annotated[list[_Pieces], Field(max_length=MAX_PERIODS)] | None = extra(
        "The pieces asked for in each past period, oldest first, up to the last whole period. "
        "Write 0 for a period without any. A newer part has a shorter list."
    )
    lead_time: int = Field(
        ge=0, le=MAX_LEAD_TIME, description="The whole periods from an order to its arrival."
    )
    holding_cost: Money = Field(description="The cost of one piece on the shelf for one period.")
    order_cost: Money = Field(0, description="The cost of one order, whatever its size.")
    shortage_cost: Annotated[Money, Field(gt=0)] | None = extra(
        "Without fill_rate and budget: the cost of one piece that is waited for, for one period."
    )
    unit_cost: Money | None = extra("The price of one piece, at which its stock is valued.")
    on_hand: _Level | None = extra(
        "The pieces in store, less those waited for. With it, the answer says what to order now."
    )
    on_order: _Count = Field(0, description="The pieces ordered and not yet in store.")
    compare_reorder_point: _Level | None = extra(
        "Today's minimum, at or below which the part is ordered. With compare_order_up_to."
    )
    compare_order_up_to: _Count | None = extra("Today's maximum, up to which it is ordered.")

    @property
    def compared(self) -> tuple[int, int] | None:
        """A minimum equal to the maximum replaces each piece that is issued."""
        low, high = self.compare_reorder_point, self.compare_order_up_to
        return None if low is None or high is None else (min(low, high - 1), high)

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if (self.demand is None) == (self.history is None):
            raise InvalidInput("Give one of demand and history.", "history")
        if self.demand is not None:
            _require_whole_pieces(self.demand)
        for name in ("holding_cost", "shortage_cost", "unit_cost"):
            if 0 < (getattr(self, name) or 0) < _LEAST_COST:
                raise InvalidInput(f"Too close to 0; the least is {_LEAST_COST:g}.", name)
        low, high = self.compare_reorder_point, self.compare_order_up_to
        if (low is None) != (high is None):
            missing = "compare_reorder_point" if low is None else "compare_order_up_to"
            raise InvalidInput("Give both of today's minimum and maximum, or neither.", missing)
        if low is not None and high is not None and low > high:
            raise InvalidInput("Today's minimum is above its maximum.", "compare_reorder_point")
        return self


def _require_whole_pieces(demand: DistributionSpec) -> None:
    law = demand.build()
    if not isinstance(law, Discrete):
        message = "Demand is in whole pieces, so it takes poisson, geometric, fixed or table."
        raise InvalidInput(message, "demand", "family")
    values = demand.values or [demand.value or 0.0]
    if law.mean > _MAX_PIECES or any(value % 1 or value > _MAX_PIECES for value in values):
        raise InvalidInput(f"Demand is in whole pieces, and at most {_MAX_PIECES:,}.", "demand")


class ReorderRequest(Request):
    """Give one goal: fill_rate, budget, or a shortage_cost for every part."""

    model_config = example(_EXAMPLE)

    parts: list[StockedPart] = Field(min_length=1, description="The parts of the storeroom.")
    fill_rate: Annotated[float, Field(gt=0, le=0.9999)] | None = extra(
        "The share of all pieces to issue at once, at least cost. Above 0 and up to 0.9999."
    )
    budget: Money | None = extra(
        "The most that the mean stock may be worth, at the best fill rate. Needs unit_cost."
    )
    forecast_periods: int = Field(
        12,
        ge=1,
        le=1000,
        description="With histories: the periods until the policies are next set. They suit the "
        "demand expected over that time.",
    )

    @model_validator(mode="after")
    def _has_one_goal(self) -> Self:
        if self.fill_rate is not None and self.budget is not None:
            raise InvalidInput("Give one goal: fill_rate or budget.", "budget")
        is_shared = self.fill_rate is not None or self.budget is not None
        if not is_shared and all(part.shortage_cost is None for part in self.parts):
            message = "Give a goal: fill_rate, budget, or a shortage_cost for every part."
            raise InvalidInput(message, "fill_rate")
        seen: dict[str, int] = {}
        for index, part in enumerate(self.parts):
            if is_shared == (part.shortage_cost is not None):
                message = "Give one goal: fill_rate, budget, or a shortage_cost for every part."
                raise InvalidInput(message, "parts", index, "shortage_cost")
            if self.budget is not None and part.unit_cost is None:
                message = "A budget needs every part's unit_cost."
                raise InvalidInput(message, "parts", index, "unit_cost")
            if seen.setdefault(part.id, index) != index:
                message = f"The id '{part.id}' is also that of parts/{seen[part.id]}."
                raise InvalidInput(message, "parts", index, "id")
        return self
