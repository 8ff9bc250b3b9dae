"""Several sheets, read as one table."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from app.tables.body import Body
from app.tables.cells import key_of, rows_of_sheet
from app.tables.column import Column, Spare
from app.tables.refusals import refusal
from app.tables.units import different_units


def joined(names: Sequence[str], bodies: Sequence[Body]) -> Body:
    """Columns go by field, whatever their order. One that a sheet lacks is empty there."""
    whole = Body({}, [])
    columns: dict[tuple[str, str], Column] = {}
    spares: dict[str, Spare] = {}
    for index, (name, body) in enumerate(zip(names, bodies, strict=True)):
        place = rows_of_sheet(name, index)
        for field, found in body.columns.items():
            for column in found:
                has_parts = any(len(other.columns.get(field, ())) > 1 for other in bodies)
                key = field, key_of(column.full_heading) if has_parts else ""
                if key not in columns:
                    columns[key] = replace(
                        column, rows=whole.rows, cells=[], formats={}, merged=set()
                    )
                    whole.columns.setdefault(field, []).append(columns[key])
                _append(columns[key], column, name, len(whole.rows), place)
        for spare in body.spares:
            into = spares.setdefault(spare.heading, Spare(spare.heading, spare.position))
            into.has_more |= spare.has_more
            for cell, row in spare.values.items():
                into.values.setdefault(cell, place(row))
        for rows in ("rows", "short_rows", "hidden_rows"):
            getattr(whole, rows).extend(map(place, getattr(body, rows)))
        for rows in ("labelled", "with_gaps", "sums", "kept"):
            getattr(whole, rows).update(map(place, getattr(body, rows)))
        for reason, numbers in body.left_out.items():
            whole.left_out.setdefault(reason, []).extend(map(place, numbers))
        whole.alone |= {place(row): text for row, text in body.alone.items()}
        whole.remarks |= {place(row): text for row, text in body.remarks.items()}
        whole.leads += body.leads
        whole.worded_leads |= body.worded_leads
    for column in columns.values():
        column.cells += [""] * (len(whole.rows) - len(column.cells))
    whole.spares = list(spares.values())
    return whole


def _append(
    into: Column, part: Column, sheet: str, start: int, place: Callable[[int], int]
) -> None:
    if len(units := different_units((into.unit, part.unit))) > 1:
        raise refusal(
            f"The column '{part.heading}' is in {part.unit} in sheet '{sheet}', but in {into.unit} "
            "before it. Use one unit or currency throughout.",
            sheet=sheet,
            column=part.heading,
        )
    into.unit = next(iter(units), None)
    into.cells += [""] * (start - len(into.cells)) + part.cells
    into.merged.update(map(place, part.merged))
    into.elsewhere[sheet] = part.position
    for shown, rows in part.formats.items():
        into.formats.setdefault(shown, []).extend(map(place, rows))
