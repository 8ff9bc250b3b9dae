"""A storeroom's parts list: lead times, prices, stock, and today's minima and maxima."""

from functools import partial

from app.tables.column import Wanted
from app.tables.kinds.goods_issues import PART_HEADINGS
from app.tables.kinds.ids import ids
from app.tables.kinds.kind import Fields, Kind, Record, records_of
from app.tables.kinds.measures import in_unit, require_one_currency
from app.tables.table import Table
from app.tables.words import headings


def _number(field: str, name: str = "", description: str = "") -> Wanted:
    usual = (headings(f"stock.{name or field}"),)
    return Wanted(field, "number", usual, stem=name, description=description)


_COSTS = (
    _number("unit_cost"),
    _number("holding_cost"),
    _number("order_cost"),
    _number("shortage_cost"),
)
_NUMBERS = (
    *_COSTS,
    _number("price_unit", description="the number of pieces that the price is for"),
    _number("on_hand"),
    _number("on_order"),
    _number("compare_reorder_point", "minimum"),
    _number("compare_order_up_to", "maximum"),
)


def _records(table: Table, _: Fields) -> list[Record]:
    read = table.gather(
        id=lambda: ids(table, "id"),
        lead_time_days=lambda: in_unit(table, "lead_time_days", "days", may_convert=True),
        stocked_since=lambda: table.dates("stocked_since"),
        **{want.field: partial(table.numbers, want.field) for want in _NUMBERS},
    )
    costs = [table[want.field] for want in _COSTS if want.field in table]
    require_one_currency(table, costs, "file")
    return records_of(**read)


STOCKED_PARTS = Kind(
    target="parts",
    wanted=(
        Wanted("id", "text", PART_HEADINGS, required=True, stem="part"),
        _number("lead_time_days", "lead_time", "the lead time, in days"),
        *_NUMBERS,
        Wanted(
            "stocked_since",
            "date",
            (headings("stock.since"),),
            description="the day on which a newer part's history begins",
        ),
        Wanted("currency", "text", (headings("cost.currency"),), description="the currency"),
    ),
    records=_records,
    file_description="A row for each part: its number, lead time in days and price, and perhaps "
    "its stock and today's minimum and maximum.",
    limit="max_parts",
)
