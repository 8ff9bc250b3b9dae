"""A plant's workbook, written: with a small example, or with the rules of a plan."""

import io
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from xlsxwriter import Workbook

from app.reports.workbook import cell_styles, write_cell
from app.schemas.schedule import ScheduleRequest
from app.tables.kinds.kind import Record
from app.tables.workbook.layout import (
    ASSETS,
    CLASSES,
    GUIDE,
    RULE_SHEETS,
    SETTING_ROWS,
    SETTINGS,
    STANDBY,
    Entry,
    Layout,
)

_SHEETS = (SETTINGS, ASSETS, *RULE_SHEETS[1:])
_LAST_ROW = 50_000  # with hints and lists
_ADVICE = (
    "Fill in the sheets that you need, and empty or delete the others. Keep names and headings.",
    "Select a cell to see what its column means. A period includes its first and last day.",
    "A sheet called Orders may hold your export of work orders. Or send the export beside this.",
)
_OF_EXAMPLE = (
    "The rows are an example. Replace or delete them all, or they become part of your plan."
)
_OF_PLAN = (
    "These are the rules of one plan. Send them with a copy of it, or with its next month, "
    "which has the orders, lifetimes and ages. There, an emptied cell of Assets or Settings keeps "
    "its value."
)


def template(today: date) -> bytes:
    start = today + timedelta(7 - today.weekday())

    def period(week: int, days: int) -> Record:
        first = start + timedelta(weeks=week)
        return {"start": first, "end": first + timedelta(days - 1)}

    def asset(name: str, kind: str, what: str, scale: int, cost: int, age: int) -> Record:
        life = {"shape": 2.5, "scale": scale, "last_maintained": start - timedelta(age)}
        costs = {"preventive_cost": cost, "failure_cost": 8 * cost}
        return (
            {"id": name, "asset_class": kind, "description": what, "location": "Hall 1"}
            | life
            | costs
        )

    trades = [{"crew": "Fitters", "hours": 12}, {"crew": "Electricians", "hours": 3}]
    fields = {
        "name": "Example",
        "start_date": start,
        "horizon_days": 365,
        "working_weekdays": ["mon", "tue", "wed", "thu", "fri"],
        "assets": [
            asset("PUMP-A", "pump", "Feed pump, duty", 400, 600, 120),
            asset("PUMP-B", "pump", "Feed pump, standby", 400, 600, 110),
            asset("COMP-1", "compressor", "Air compressor", 500, 1500, 90),
        ],
        "class_defaults": [
            {"asset_class": "pump", "crew": "Fitters", "work_hours": 4, "group": "Line 1"},
            {
                "asset_class": "compressor",
                "work": trades,
                "duration_days": 2,
                "max_interval_days": 365,
            },
        ],
        "crews": [
            {
                "id": "Fitters",
                "hours_per_day": 16,
                "calendar": [period(8, 5) | {"hours_per_day": 8}],
            },
            {"id": "Electricians", "hours_per_day": 8, "working_weekdays": ["mon", "tue", "wed"]},
        ],
        "closures": [period(30, 12)],
        "groups": [{"id": "Line 1", "setup_cost": 300, "stops": [period(12, 5)]}],
        "exclusions": [{"id": "Feed pumps", "asset_ids": ["PUMP-A", "PUMP-B"]}],
        "budgets": [period(0, 365) | {"amount": 12_000}],
    }
    return _written(fields, _OF_EXAMPLE)


def workbook_for(request: ScheduleRequest) -> bytes:
    left_out: Any = {"history": {"orders"}} | dict.fromkeys(
        ("previous_plan", "name", "start_date"), True
    )
    fields = request.model_dump(exclude_unset=True, exclude=left_out)
    for asset in fields.get("assets", ()):
        asset.pop("last_maintained", None)  # ages move on from month to month
    return _written(fields.pop("history", {}) | fields, _OF_PLAN)


def _records(layout: Layout, fields: Record) -> Iterator[Record]:
    items = fields.get(layout.target, [])
    if layout.nested:
        lead = layout.entries[0].field
        yield from (
            {lead: item["id"]} | row for item in items for row in item.get(layout.nested, ())
        )
    elif layout is STANDBY:
        yield from (
            item | {"asset_id": name} for item in items for name in item.get("asset_ids") or [None]
        )
    elif layout is CLASSES:
        classes = {item["asset_class"]: item for item in items}
        for costs in fields.get("class_costs", ()):
            classes[costs["id"]] = classes.get(costs["id"], {"asset_class": costs["id"]}) | costs
        yield from classes.values()
    else:
        yield from items


def _cell(entry: Entry, record: Record) -> object:
    if (value := record.get(entry.field)) in (None, []):
        return None
    match entry.holds:
        case "weekdays":
            return ", ".join(day.capitalize() for day in value)
        case "codes":
            return "; ".join(value) + ";" * ("," in value[0])
        case "trades":
            return "; ".join(f"{each['crew']}: {each['hours']:.15g}" for each in value)
        case "windows":
            return "; ".join(f"{each['start']}..{each['end']}" for each in value)
        case "dates":
            return "; ".join(map(str, value))
    return value


def _check(entry: Entry) -> dict[str, Any]:
    hint = {"input_title": entry.heading, "input_message": entry.hint}
    if entry.listed_in:
        return hint | {"validate": "list", "source": f"='{entry.listed_in}'!$A$2:$A$500"}
    if entry.holds in ("amount", "hours", "days"):
        kind = "integer" if entry.holds == "days" else "decimal"
        return hint | {"validate": kind, "criteria": ">=", "value": 0}
    if entry.holds == "date":
        return hint | {"validate": "date", "criteria": ">=", "value": date(1950, 1, 1)}
    return hint | {"validate": "any"}


def _written(fields: Record, remark: str) -> bytes:
    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        styles = cell_styles(book)
        guide = book.add_worksheet(GUIDE)
        guide.set_column(0, 0, 16)
        for row, text in enumerate((remark, *_ADVICE)):
            guide.write_string(row, 0, text)
        for row, layout in enumerate(_SHEETS, len(_ADVICE) + 2):
            guide.write_url(row, 0, f"internal:'{layout.title}'!A1", string=layout.title)
            guide.write_string(row, 1, layout.about)
        for layout in _SHEETS:
            sheet = book.add_worksheet(layout.title)
            sheet.freeze_panes(1, 1)
            (_fill_settings if layout is SETTINGS else _fill)(sheet, layout, fields, styles)
    return output.getvalue()


def _fill_settings(sheet: Any, layout: Layout, fields: Record, styles: dict[str, Any]) -> None:
    sheet.set_column(0, 1, 26)
    sheet.write_row(0, 0, [*(entry.heading for entry in layout.entries), "Hint"], styles["heading"])
    for row, entry in enumerate(SETTING_ROWS, 1):
        for column, value in enumerate((entry.heading, _cell(entry, fields), entry.hint)):
            if value is not None:
                write_cell(sheet, row, column, value, styles)
        sheet.data_validation(row, 1, row, 1, _check(entry))


def _fill(sheet: Any, layout: Layout, fields: Record, styles: dict[str, Any]) -> None:
    records = list(_records(layout, fields))
    for column, entry in enumerate(layout.entries):
        cells = [_cell(entry, record) for record in records]
        width = max(10, len(entry.heading), *(len(str(cell or "")) for cell in cells))
        # As text, an id keeps its leading zeros.
        style = {"amount": "", "hours": "", "days": "", "date": "date"}.get(entry.holds, "text")
        sheet.set_column(column, column, min(width + 2, 40), styles.get(style))
        sheet.write_string(0, column, entry.heading, styles["heading"])
        sheet.data_validation(1, column, _LAST_ROW, column, _check(entry))
        for row, cell in enumerate(cells, 1):
            if cell is not None:
                write_cell(sheet, row, column, cell, styles)
