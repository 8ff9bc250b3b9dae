"""A register's long jobs, and its trades: as "fitters: 12; electricians: 1.5", or a column each."""

import math
import re
from collections.abc import Sequence

from app.tables.cells import Cell, code_of, rows_in_words, text_of
from app.tables.column import Column, Wanted
from app.tables.kinds.codes import respelled
from app.tables.kinds.ids import is_no_id
from app.tables.kinds.kind import Record
from app.tables.kinds.measures import in_unit, unit_of
from app.tables.table import Table
from app.tables.units import is_currency, remark_of
from app.tables.words import any_of, words

Trades = list[tuple[str, float]]

# Three digits after a comma may be thousands, so they are not read.
_HOURS = r"(\d+:[0-5]\d|\d+(?:\.\d+|,\d\d?)?)"
_UNIT = r" ?(?:hours?|hrs?|h)"
_TRADE = re.compile(rf"(.+?) ?(?:[:=] ?| ){_HOURS}(?:{_UNIT})?")
_ANY_LIST = re.compile(rf"[^\d:=]+[:=] ?{_HOURS}(?:{_UNIT})?(?:$|;)")
_BREAK = r"(?:$|(?: ?[;|\n、,+/&]| and\b)\s*)"
_ADVICE = "is no list of trades. Write it as fitters: 12; electricians: 1.5"
_OWN_COLUMN = "hours of "
_MOST_CREWS_WITH_COLUMNS = 100


def durations_of(table: Table) -> list[int | float | None]:
    """They count open days, which no other unit gives by the calendar."""
    if "duration_days" not in table:
        return [None] * len(table.rows)
    values, column = table.numbers("duration_days"), table["duration_days"]
    if (unit := unit_of(column)) not in (None, "days"):
        raise column.refusal_at(0, f"it is in {unit}. Give the working days that a service takes.")
    whole = [value and (math.ceil(value) if value > 0 else value) for value in values]
    if rows := [row for row, a, b in zip(table.rows, values, whole, strict=True) if a != b]:
        message = f"In column '{column.heading}', a part of a day counts as a whole one"
        table.warn("durations_rounded", f"{message}: {rows_in_words(rows)}.")
    return [days or None for days in whole]


def _spellings(crews: Sequence[str]) -> dict[str, str]:
    """A crew of fitters is also meant by "fitter"."""
    own = {text_of(str(crew)).casefold(): str(crew) for crew in crews}
    return {name[:-1]: crew for name, crew in own.items() if re.search(r"\w{3}s$", name)} | own


def crew_columns(crews: Sequence[str]) -> list[Wanted]:
    """A column with the hours of each crew, such as "Fitter hours"."""
    found: dict[str, list[str]] = {}
    for name, crew in _spellings(crews[:_MOST_CREWS_WITH_COLUMNS]).items():
        name = name.replace(",", " ")
        timed = (f"{name} {unit}, {unit} {name}" for unit in words("register.hours"))
        found.setdefault(crew, []).extend((name, *timed))
    return [
        Wanted(_OWN_COLUMN + crew, "number", (",".join(headings),), is_incidental=True)
        for crew, headings in found.items()
    ]


def _hours(text: str) -> float:
    hours, _, minutes = text.replace(",", ".").partition(":")
    return float(hours) + float(minutes or 0) / 60


class _Lists:
    """Reads a cell of trades. Knowing the crews' names, it can allow for any way of writing."""

    def __init__(self, crews: Sequence[str]) -> None:
        self.spellings = _spellings(crews)
        name = f"({any_of(self.spellings)})"
        # "Fitters (2)" and "2 fitters" count heads, so those forms need their unit.
        forms = (
            rf"{name}(?: ?[:=] ?| [-\u2013] | ){_HOURS}(?:{_UNIT})?",
            rf"{name} ?\({_HOURS}{_UNIT}\)",
            rf"{_HOURS}{_UNIT} (?:of )?{name}",
        )
        self._item = re.compile(f"(?:{'|'.join(forms)}){_BREAK}")

    def of_known_crews(self, cell: Cell) -> Trades:
        """Empty unless the whole cell is such a list."""
        text, trades, position = text_of(cell).casefold(), [], 0
        while self.spellings and (found := self._item.match(text, position)):
            name, hours = found[1] or found[3] or found[6], found[2] or found[4] or found[5]
            trades.append((self.spellings[name], _hours(hours)))
            position = found.end()
        return trades if position == len(text) else []

    def read(self, cell: Cell) -> Trades:
        if trades := self.of_known_crews(cell):
            return trades
        for item in (item.strip() for item in re.split(r"[;|\n、]", text_of(cell))):
            if is_no_id(item):
                continue
            if not (found := _TRADE.fullmatch(item)) or re.search(r"[:=,] ?\d", found[1]):
                raise ValueError(_ADVICE)
            trades.append((found[1], _hours(found[2])))
        return trades


def work_of(table: Table, crews: list[str]) -> list[list[Record] | None]:
    lists = _Lists(crews)
    if "work" in table and "work_column" not in table.header.named:
        column = table["work"]
        is_meant = column.heading == "work"  # under any other heading it may describe the job
        if is_meant and not crews:
            table.warn("column_not_used", "The column 'work' has no effect without `crews`.")
        if not (crews and (is_meant or any(map(lists.of_known_crews, column.distinct)))):
            del table.columns["work"]
            _warn_of_crews(table, lists, column.heading, column.distinct)
    for spare in table.spares:
        _warn_of_crews(table, lists, spare.heading, spare.texts)
    rows = _from_own_columns(table)
    return trades_in(table["work"], crews) if "work" in table else _records(rows, crews)


def trades_in(column: Column, crews: list[str]) -> list[list[Record] | None]:
    return _records(column.convert(_Lists(crews).read), crews)


def _records(rows: list[Trades], crews: list[str]) -> list[list[Record] | None]:
    names = iter(respelled([name for row in rows for name, _ in row], crews))
    return [[{"crew": next(names), "hours": hours} for _, hours in row] or None for row in rows]


def _from_own_columns(table: Table) -> list[Trades]:
    rows: list[Trades] = [[] for _ in table.rows]
    for field in [field for field in table.columns if field.startswith(_OWN_COLUMN)]:
        if other := next((name for name in ("crew", "work") if name in table), None):
            heading = table.columns.pop(field)[0].heading
            reason = f"as '{table[other].heading}' gives the crews"
            table.warn("column_not_used", f"The column '{heading}' was not used, {reason}.")
        elif is_currency(table[field].unit):
            del table.columns[field]
        else:
            for row, hours in zip(rows, in_unit(table, field, "hours", False), strict=True):
                row += [(field.removeprefix(_OWN_COLUMN), hours)] if hours else []
            if not (unit_of(table[field]) or remark_of(table[field].full_heading)):
                message = f"The column '{table[field].heading}' was read as hours, not as people."
                table.warn("unit_assumed", message)
    return rows


def _warn_of_crews(table: Table, lists: _Lists, heading: str, cells: Sequence[Cell]) -> None:
    """For an unused column. A plan that took no notice of it would overbook the crews."""
    texts = [text for text in map(text_of, cells) if not (is_no_id(text) or text.isdecimal())]
    if not (lists.spellings and texts):
        return
    if any(lists.of_known_crews(text) or _ANY_LIST.match(text) for text in texts):
        field = "work"
    elif all(code_of(text) in lists.spellings for text in texts):
        field = "crew"
    else:
        return
    if not (table.columns.keys() & {"crew", field} or table.is_settled(f"{field}_column")):
        message = f"The column '{heading}' seems to name crews, but was not used."
        table.warn("column_not_used", f"{message} To plan by them, name it in `{field}_column`.")
