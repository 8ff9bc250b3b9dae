"""The cost of a work order: one column, or the sum of several."""

from app.tables.cells import key_of, listed, rows_in_words
from app.tables.column import Column, Spare, Together, Wanted
from app.tables.headings import keys_for
from app.tables.kinds.measures import require_one_currency
from app.tables.numbers import parse_number
from app.tables.table import Table
from app.tables.units import is_currency, split_heading
from app.tables.words import has_stem, headings, keys

COST = Wanted(
    "cost",
    "number",
    (
        headings("cost.actual"),
        headings("cost.plain"),
        Together(headings("cost.parts")),
        headings("cost.amount"),
    ),
    is_actual=True,
)
CURRENCY = Wanted(
    "currency",
    "text",
    (headings("cost.currency"),),
    description="the currency of the cost, which must be the same in all rows",
)


def _is_among(heading: str, *names: str) -> bool:
    return bool(keys(*names).intersection(keys_for(heading)))


def _may_be_cost(spare: Spare, beside_parts: bool) -> bool:
    heading, numbers = spare.heading, list(map(parse_number, spare.texts[:20]))
    if has_stem("planned", heading) or 2 * sum(map(bool, numbers)) <= len(numbers):
        return False
    if has_stem("cost", heading):
        return not has_stem("cost_centre", heading)
    units = (split_heading(heading)[1], *(number.unit for number in numbers if number))
    is_known = has_stem("no_cost", heading) or key_of(heading) in keys(
        "order.number", "order.meter"
    )
    is_part = beside_parts or key_of(split_heading(heading)[0]) in keys("cost.spent_on")
    return any(map(is_currency, units)) or (is_part and not is_known and not any(units))


def _doubt_unused_costs(table: Table, used: list[Column]) -> None:
    """Without a column of totals, a cost under an unusual heading would be missed."""
    if table.is_settled(COST.option) or any(_is_among(c.full_heading, "cost.actual") for c in used):
        return
    are_parts = any(_is_among(column.full_heading, "cost.parts") for column in used)
    missed = [
        spare
        for spare in table.spares
        if _may_be_cost(spare, are_parts)
        and (are_parts or not _is_among(spare.heading, "cost.parts"))
    ]
    if used and has_stem("planned", used[0].full_heading):
        message = f"The column '{used[0].heading}' seems to hold planned costs, not actual ones."
        if missed:
            return table.ask(table.missing(COST.option, message, missed[0]))
        table.warn("planned_costs", message)
    elif missed:
        advice = "To count it, list all the columns to add up in `cost_column`."
        message = f"The costs do not include {listed(spare.heading for spare in missed)}. {advice}"
        table.warn("column_not_used", message)


def _warn_of_merged_cells(table: Table, column: Column, costs: list[float | None]) -> None:
    """One amount beside several orders may be each one's, or their sum."""
    shared = [n for n, row in enumerate(table.rows) if row in column.merged and costs[n]]
    if shared:
        rows = rows_in_words([table.rows[index] for index in shared])
        message = f"In column '{column.heading}', a merged cell counts in full for each of its rows"
        table.warn("merged_costs", f"{message}: {rows}. If it is their sum, split it.")


def costs_of_orders(table: Table) -> list[float | None]:
    columns = table.columns.get("cost", [])
    _doubt_unused_costs(table, columns)
    if not columns:
        table.columns.pop("currency", None)
        return [None] * len(table.rows)
    parts = [table.numbers_in(column) for column in columns]
    for column, costs in zip(columns, parts, strict=True):
        if column.merged:
            _warn_of_merged_cells(table, column, costs)
    require_one_currency(table, columns, COST.option, "Or set `cost_column` to none.")
    if len(parts) == 1:
        return parts[0]
    known = ([cost for cost in costs if cost is not None] for costs in zip(*parts, strict=True))
    return [sum(costs) if costs else None for costs in known]
