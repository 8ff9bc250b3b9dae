"""An exported plan, as a planner or a spreadsheet hands it back: a row for each service."""

from collections.abc import Collection, Sequence
from datetime import date
from difflib import get_close_matches

from app.reports.delimited import guarded
from app.tables.cells import Cell, name_of, quoted
from app.tables.column import Wanted
from app.tables.kinds.ids import ids, known_spellings
from app.tables.kinds.kind import ASSET_HEADINGS, Fields, Kind, Record, records_of
from app.tables.table import Table
from app.tables.words import headings

_MOST_COMPARED = 5000


def _assets(table: Table, known: Collection[str]) -> list[str]:
    """A text export guards some ids with an apostrophe, which a spreadsheet may keep or not."""
    plain = {name_of(name): name for name in known} | {name: name for name in known}
    with_guard = {name_of(guarded(name)): name for name in known}
    exact = with_guard | plain if table.header.grid.sheet else plain | with_guard
    loose = known_spellings(set(filter(None, ids(table, "asset_id"))), known)

    def asset_of(cell: Cell) -> str:
        if isinstance(cell, str) and cell in known and cell != cell.strip():
            return cell
        if found := exact.get(name_of(cell)) or loose.get(name_of(cell)):
            return found
        if isinstance(cell, date):
            raise ValueError("is an id that a spreadsheet has made a date. Edit the XLSX export.")
        nearest = get_close_matches(name_of(cell), list(known)[:_MOST_COMPARED], n=1)
        advice = f" The nearest is {quoted(nearest[0])}." if nearest else ""
        raise ValueError(f"is not an asset of the plan.{advice}")

    return table["asset_id"].convert(asset_of)


def _check_days(table: Table, assets: Sequence[str], days: Sequence[date], fields: Fields) -> None:
    first, last = fields["days"]
    rows: dict[tuple[str, date], int] = {}
    for index, (row, name, day) in enumerate(zip(table.rows, assets, days, strict=True)):
        if not first <= day <= last:
            message = f"{day} is outside the plan, which runs from {first} to {last}."
        elif (other := rows.setdefault((name, day), row)) != row:
            message = f"{quoted(name)} already has a service on {day}, in row {other}."
        else:
            continue
        raise table["date"].refusal_at(index, message)


def _records(table: Table, fields: Fields) -> list[Record]:
    found = table.gather(
        asset_id=lambda: _assets(table, fields["asset_ids"]), date=lambda: table.dates("date")
    )
    _check_days(table, found["asset_id"], found["date"], fields)
    return records_of(**found)


# Beside the form, it needs the plan's `asset_ids`, and its first and last of `days`.
SERVICES = Kind(
    target="plan",
    wanted=(
        Wanted("asset_id", "text", ASSET_HEADINGS, True, "asset", description="the asset's id"),
        Wanted(
            "date",
            "date",
            (headings("order.plain_date"), headings("order.planned_date")),
            required=True,
            description="the service's first day",
        ),
    ),
    records=_records,
    file_description="A row for each service, with its asset and date. Other columns do not count.",
)
