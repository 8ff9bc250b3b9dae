"""Several exports of work orders, made into one history in which each order counts once."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from itertools import pairwise

from app.tables.cells import code_of, listed, text_of
from app.tables.date_spellings import is_never, parse_date
from app.tables.kinds.ids import loose
from app.tables.kinds.kind import Record
from app.tables.refusals import refusal
from app.tables.table import Table
from app.tables.units import different_units, unit_named

Export = tuple[list[Record], Table]

_GAP_DAYS = 60
_DAYS_AN_ORDER_MOVES = 120  # further apart, a number was used again, as some plants do each year


def merged(exports: Sequence[Export]) -> list[Record]:
    """The orders of all files, in their order. Each table is left with the rows that count."""
    if len(exports) == 1:
        return exports[0][0]
    _forget_row_numbers(exports)
    lists = [orders for orders, _ in exports]
    for (_, table), respelt in zip(exports, respell_assets(lists), strict=True):
        if respelt:
            table.warn("ids_merged", respelt)
    for gap in gaps_between(lists, _GAP_DAYS):
        exports[0][1].warn("gap_between_files", gap)
    if len(nameless := [table for _, table in exports if "asset_id" not in table]) > 1:
        message = "Several files name no asset, so their orders count as those of one and the same."
        nameless[0].warn("one_asset", f"{message} If each is another's, add a column of ids.")
    # The export that reaches furthest knows an order's latest cost. Of equals, the one sent last.
    ranked = sorted(exports, key=lambda export: max(order["date"] for order in export[0]))
    later: list[Record] = []
    for orders, table in reversed(ranked):
        others = [other for _, other in exports if other is not table]
        _leave_out(orders, table, "cancelled", cancelled_in(others, orders))
        _leave_out(orders, table, "in_other_file", repeats(orders, later))
        later += orders
    return [order for orders, _ in exports for order in orders]


def _leave_out(orders: list[Record], table: Table, reason: str, unwanted: list[bool]) -> None:
    if rows := [row for row, out in zip(table.rows, unwanted, strict=True) if out]:
        table.left_out[reason] = sorted(table.left_out.get(reason, []) + rows)
        table.select([index for index, out in enumerate(unwanted) if not out])
        orders[:] = [order for order, out in zip(orders, unwanted, strict=True) if not out]


def cancelled_in(tables: Sequence[Table], orders: list[Record]) -> list[bool]:
    """A cancellation is final, so the export that has it is the later one."""
    cancelled: dict[Hashable, list[date]] = {}
    for asset, number, *cells in (order for table in tables for order in table.cancelled):
        if text_of(number):
            days = cancelled.setdefault((loose(text_of(asset)), loose(text_of(number))), [])
            days += (day for c in cells if not is_never(c) for day in parse_date(c).values())

    def is_cancelled(order: Record) -> bool:
        days = cancelled.get((loose(order["asset_id"]), loose(order["order_id"])))
        return days is not None and _is_near(order, days or [order["date"]])

    return [bool(cancelled) and "order_id" in order and is_cancelled(order) for order in orders]


def _is_near(order: Record, days: Sequence[date]) -> bool:
    return any(abs((day - order["date"]).days) <= _DAYS_AN_ORDER_MOVES for day in days)


def _number(order: Record) -> Hashable:
    return order["asset_id"], loose(order["order_id"])


def _event(order: Record) -> Hashable:
    return order["asset_id"], order["date"], code_of(order["type"])


def repeats(orders: list[Record], later: list[Record]) -> list[bool]:
    """Orders are the same by their number. Where one has none, by their asset, day and type."""
    numbers: dict[Hashable, list[date]] = {}
    for order in later:
        if "order_id" in order:
            numbers.setdefault(_number(order), []).append(order["date"])
    events = Counter(map(_event, later))
    unnumbered = Counter(_event(order) for order in later if "order_id" not in order)
    found = []
    for order in orders if later else ():
        days = numbers.get(_number(order), ()) if "order_id" in order else ()
        if _is_near(order, days):
            found.append(True)
        else:
            left, event = unnumbered if "order_id" in order else events, _event(order)
            found.append(left[event] > 0)
            left[event] -= 1
    return found or [False] * len(orders)


def respell_assets(exports: Sequence[list[Record]]) -> list[str | None]:
    """As in the first file that has them, unless one tells them apart. Gives each its warning."""
    names = [dict.fromkeys(order["asset_id"] for order in orders) for orders in exports]
    apart = {key for own in names for key, n in Counter(map(loose, own)).items() if n > 1}
    usual: dict[str, str] = {}
    messages: list[str | None] = []
    for own, orders in zip(names, exports, strict=True):
        spelt = {n: usual.setdefault(loose(n), n) for n in own if loose(n) not in apart}
        changed = {name: other for name, other in spelt.items() if other != name}
        for order in orders if changed else ():
            order["asset_id"] = changed.get(order["asset_id"], order["asset_id"])
        message = f"{listed(changed)} was read as an earlier file's {listed(changed.values())}."
        messages.append(message if changed else None)
    return messages


def counts_rows(orders: list[Record]) -> bool:
    return all(order.get("order_id") == str(n) for n, order in enumerate(orders, 1))


def _forget_row_numbers(exports: Sequence[Export]) -> None:
    """Where several files count 1, 2, 3 and so on, those are not the orders' own numbers."""
    counting = [orders for orders, _ in exports if counts_rows(orders)]
    for orders in counting if len(counting) > 1 else ():
        for order in orders:
            del order["order_id"]


def require_one_currency(tables: list[Table]) -> None:
    """Of the orders and the register together."""
    costs = (c for table in tables for c in table.all_columns if c.wanted.field.endswith("cost"))
    units = {column.unit for column in costs}
    units |= {unit_named(n) or n for table in tables for n in set(table.texts("currency")) if n}
    if len(found := different_units(units)) > 1:
        message = f"The files' costs are in several currencies: {listed(found)}. Convert them."
        raise refusal(message, "orders_file")


def gaps_between(exports: Sequence[list[Record]], least_days: int) -> Iterator[str]:
    """A missing export looks like a time in which nothing failed."""
    days: list[list[date]] = [sorted({order["date"] for order in orders}) for orders in exports]
    usual = max(((b - a).days for own in days for a, b in pairwise(own)), default=0)
    for before, after in pairwise(sorted(set().union(*days))):
        if (after - before).days > max(least_days, 2 * usual):
            message = f"No file has an order between {before} and {after}."
            yield f"{message} If an export is missing, add it."
