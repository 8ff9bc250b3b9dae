"""An ERP's export of work orders."""

from collections import Counter
from collections.abc import Mapping, Sequence

from app.engine.notice import listing
from app.tables.cells import code_of, key_of, listed, quoted, text_of
from app.tables.column import Column, Wanted
from app.tables.kinds.asset_labels import DESCRIPTION, LOCATION, find_description
from app.tables.kinds.codes import EMPTY_CODE, codes_to_sort, respelled
from app.tables.kinds.ids import ONE_ASSET, asset_ids, is_no_id, labels, repeated_ids, shared_by
from app.tables.kinds.kind import ASSET_HEADINGS, DATE_PARTS, Fields, Kind, Record, records_of
from app.tables.kinds.order_costs import COST, CURRENCY, costs_of_orders
from app.tables.kinds.order_dates import (
    DATE,
    dates_of_orders,
    leave_out_orders_without_date,
    sort_of,
)
from app.tables.kinds.statuses import (
    ASSET_STATUS,
    CANCELLED,
    STATUS,
    are_scrapped,
    leave_out_cancelled_orders,
    leave_out_orders_not_done,
)
from app.tables.refusals import refusal
from app.tables.table import Table
from app.tables.words import headings, keys

_WANTED = (
    Wanted(
        "asset_id",
        "text",
        (*ASSET_HEADINGS, headings("asset.location"), "unit"),
        required=True,
        stem="asset",
        ties_rows=True,
        if_none=ONE_ASSET,
    ),
    DATE,
    Wanted(
        "type",
        "text",
        (*map(headings, ("order.type", "order.notification_type", "order.kind")), "breakdown"),
        required=True,
        if_none="every order is a failure",
    ),
    COST,
    Wanted("asset_class", "text", (headings("asset.class"),)),
    STATUS,
    CANCELLED,
    CURRENCY,
    Wanted(
        "order_id",
        "text",
        (headings("order.number"), headings("order.reference")),
        is_incidental=True,
    ),
    ASSET_STATUS,
    *DATE_PARTS,
)

_POOLED = (
    Wanted("failure_mode", "text", (headings("order.failure_mode"),), is_incidental=True),
    Wanted("meter", "number", (headings("order.meter"),)),
    DESCRIPTION,
    LOCATION,
)
_SITE = Wanted("site", "text", (headings("asset.site"),), is_incidental=True)


def _take_as_failure_log(table: Table, fields: Fields) -> None:
    """A table of nothing but assets and the days of their failures needs no type."""
    dates = table.columns.get("date", ())
    is_log = dates and all(sort_of(column.full_heading) == "malfunction_date" for column in dates)
    has_codes = {"failure_codes", "preventive_codes", "type_column"} & fields.keys()
    if is_log and "type" not in table and not table.spares and not has_codes:
        table.withdraw("type_column")
        table.warn("all_rows_failed", "No column gives a type, so every row counts as a failure.")


def _types(table: Table, fields: Fields) -> list[str | None]:
    failures = fields.get("failure_codes", ())
    if "type" not in table:
        table.implied["failure_codes"] = [EMPTY_CODE]
        return [failures[0] if failures else EMPTY_CODE] * len(table.rows)
    types = table["type"].convert(lambda cell: text_of(cell) or EMPTY_CODE)
    given = [*failures, *fields.get("preventive_codes", ())]
    # Codes that are not listed are counted, each under its commonest spelling.
    usual = {code_of(code): code for code, _ in reversed(Counter(types).most_common())}
    for code in given:
        usual.pop(code_of(code), None)
    spelt = respelled(list(types), [*usual.values(), *given])
    if table.questions and not failures:  # else the fit asks
        found = Counter(filter(None, spelt))
        message = (
            "failure_codes is missing. Say which codes mean a failure, and which preventive work. "
            f"The orders have: {listing([f'{code} ({n:,})' for code, n in found.most_common()])}."
        )
        details = codes_to_sort(found, "codes", ["failure_codes", "preventive_codes"])
        raise refusal(message, "failure_codes", **details)
    return spelt


def _leave_out_orders_on_locations(table: Table) -> None:
    """In an ERP it is ordinary to book work on a location only. Elsewhere it takes a word."""
    if "asset_id" not in table:
        return
    column = table["asset_id"]
    is_erp = key_of(column.heading) in keys("asset.erp", "asset.local_number", "asset.word") - {
        "asset"
    }
    nameless = column.convert(lambda cell: is_no_id(text := text_of(cell)) and bool(is_erp or text))
    if all(nameless):
        raise table.missing("asset_column", f"The column '{column.heading}' is empty.")
    table.leave_out("no_asset", nameless)


def _warn_of_split_orders(table: Table, found: Mapping[str, Sequence[object]]) -> None:
    """A list of operations or bookings has several rows for one failure."""
    if len(set(found["order_id"])) == len(table.rows):
        return
    days = set(zip(found["order_id"], found["asset_id"], found["date"], strict=True))
    counts = Counter((number, asset) for number, asset, _ in days if number)
    if split := sorted({str(number) for (number, _), count in counts.items() if count > 1}):
        message = f"Orders with rows on several days count once for each day: {listed(split)}."
        table.warn("split_orders", f"{message} If each is one job, give its rows one date.")


def _records(table: Table, fields: Fields) -> list[Record]:
    idle: list[Column] = []
    _take_as_failure_log(table, fields)
    if shared := shared_by(table, "site"):
        message = f"{quoted(shared[0])} counts as one asset, although its '{shared[1]}' differs."
        table.warn("ids_merged", f"{message} If it is several, give each an id of its own.")
    with table.step():
        leave_out_orders_not_done(table, fields)
        leave_out_cancelled_orders(table)
    with table.step():
        _leave_out_orders_on_locations(table)
    with table.step():
        idle = leave_out_orders_without_date(table)
    find_description(table)
    found = table.gather(
        date=lambda: dates_of_orders(table, fields, idle),
        asset_id=lambda: asset_ids(table),
        cost=lambda: costs_of_orders(table),
        asset_class=lambda: repeated_ids(table, "asset_class"),
        order_id=lambda: labels(table, "order_id"),
        failure_mode=lambda: labels(table, "failure_mode"),
        asset_description=lambda: labels(table, "asset_description"),
        asset_location=lambda: labels(table, "asset_location"),
        meter=lambda: table.numbers("meter"),
        retires_asset=lambda: [
            mark or None for mark in are_scrapped(table, "status", "asset_status")
        ],
        type=lambda: _types(table, fields),
    )
    if "order_id" in table:
        _warn_of_split_orders(table, found)
    return records_of(**found)


ORDERS = Kind(
    target="orders",
    wanted=(*_WANTED, *_POOLED),
    narrow=lambda fields: (*_WANTED, *_POOLED * (fields.get("method") == "pooled"), _SITE),
    records=_records,
    file_description="A row for each work order: its asset, date and type, and perhaps its cost "
    "and the asset's class.",
    code_lists={
        "done_statuses": "The statuses of orders that were carried out, if they are not usual "
        "ones. Orders with any other status are left out."
    },
)
