"""The request of POST /v1/fits/work-orders."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from app.schemas.base import Id, IsoDate, NonNegative, Positive, Real, Request, example, extra
from app.schemas.fits.common import Confidence
from app.schemas.fits.lifetime import FamilyChoice

# Like an id, but exports do leave these blank.
Label = Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$", coerce_numbers_to_str=True)]

_EXAMPLE_ORDERS = (
    ("P-1", "2023-02-06", "PM", 400),
    ("P-1", "2023-12-18", "CM", 2900),
    ("P-1", "2024-12-16", "PM", 420),
    ("P-1", "2025-08-04", "CM", 3300),
    ("P-1", "2026-07-06", "CM", 3000),
    ("P-2", "2023-05-15", "CM", 2700),
    ("P-2", "2024-05-13", "PM", 380),
    ("P-2", "2024-11-04", "CM", 3100),
    ("P-2", "2025-11-03", "PM", 400),
    ("P-2", "2026-08-10", "CM", 3000),
)


class WorkOrder(Request):
    asset_id: Id = Field(description="The asset that was worked on.")
    date: IsoDate = Field(description="The day of the failure or the work, not the planned day.")
    type: Label = Field(description="The order's code, as your system has it.")
    cost: Real | None = Field(None, description="What the order cost, in money.")
    retires_asset: bool | None = extra(
        "Whether the asset was scrapped with this order. It counts on the asset's latest order."
    )
    asset_class: Label | None = Field(
        None, description="Assets of one class share a fit. Without classes, all form one."
    )
    order_id: Label | None = extra("Its number. Orders whose numbers differ are never duplicates.")
    failure_mode: Label | None = extra("How it failed, as your system codes it. For pooled fits.")
    meter: NonNegative | None = extra(
        "The asset's counter on that day, in hours run, km or cycles. For pooled fits."
    )
    asset_description: Label | None = extra(
        "What the asset is, not what was done. A schedule shows that of the latest order."
    )
    asset_location: Label | None = extra("Where the asset is. A schedule shows the latest.")


def retirements(orders: list[WorkOrder]) -> dict[str, date]:
    """The day on which each scrapped asset was. One that has later orders came back."""
    days = {row.asset_id: date.min for row in orders if row.retires_asset}
    latest = dict(days)
    for row in orders if days else ():
        if row.asset_id in days:
            latest[row.asset_id] = max(latest[row.asset_id], row.date)
            if row.retires_asset:
                days[row.asset_id] = max(days[row.asset_id], row.date)
    return {name: day for name, day in days.items() if day == latest[name]}


class ClassCosts(Request):
    id: Id = Field(description="The class. Without classes, it is 'all'.")
    failure_cost: Positive | None = Field(None, description="The cost of a failure, in money.")
    preventive_cost: Positive | None = Field(None, description="The cost of a service, in money.")


class WorkOrdersFitRequest(Request):
    model_config = example(
        {
            "failure_codes": ["CM"],
            "preventive_codes": ["PM"],
            "as_of": "2026-12-31",
            "orders": [
                {"asset_id": asset, "date": day, "type": code, "cost": cost}
                for asset, day, code, cost in _EXAMPLE_ORDERS
            ],
        }
    )

    orders: list[WorkOrder] = Field(min_length=1, description="Completed orders, in any order.")
    failure_codes: list[Id] = Field(
        default_factory=list,
        max_length=10_000,
        description="The codes that mean a failure, in any letter case. Leave it out to get a 422 "
        "that lists the codes found.",
    )
    preventive_codes: list[Id] = Field(
        default_factory=list,
        max_length=10_000,
        description="The codes of preventive work that makes the asset as new. Not inspections.",
    )
    as_of: IsoDate | None = Field(
        None,
        description="The day up to which the orders are complete, and on which ages are taken. By "
        "default, the last date in the orders.",
    )
    family: FamilyChoice = "auto"
    default_failure_cost: Positive | None = Field(
        None, description="The cost of a failure in each class whose orders give none, in money."
    )
    default_preventive_cost: Positive | None = Field(
        None, description="The cost of a service in each class whose orders give none, in money."
    )
    class_costs: list[ClassCosts] = Field(
        default_factory=list,
        description="Costs that replace a class's own, for example to include lost production.",
    )
    confidence: Confidence = 0.95
    method: Literal["plain", "pooled"] = Field(
        default="plain",
        description="plain fits each class by itself, and takes every repair to renew. pooled "
        "shows the fits that a schedule makes from its history, which always uses them.",
    )
    records_from: IsoDate | None = extra(
        "For pooled fits: the day from which the orders are complete. By default, their first date."
    )
