"""What the six kinds of table have in common."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from app.tables.cells import Cell, code_of, listed, name_of, quoted, text_of
from app.tables.column import Column, Wanted
from app.tables.refusals import refusal
from app.tables.table import Table
from app.tables.units import TIME_UNITS

Fields = Mapping[str, Any]
Record = dict[str, Any]

ERP_ASSET_HEADINGS = "equipment, equnr, assetnum, equipment number, equipment no, equipment id"
ASSET_HEADINGS = (
    "asset id, asset no, asset number, asset code, asset tag, " + ERP_ASSET_HEADINGS,
    "equipmentnummer, equipment nr, anlagennummer, 設備番号, 設備ID, 設備No, 設備コード, 機器番号",
    "n° équipement, numéro d'équipement, code équipement",
    "asset, ausrüstung, anlage, maschine, équipement, 設備, 機器, 号機",
    "machine, machine id, unit id, system, system id, engine, vehicle, device, tag, tag no",
    "serial, serial no, serial number, seriennummer, asset name, equipment name, 設備名, 機器名",
)
TIME_HEADINGS = (
    "operating hours, running hours, run hours, operating time, runtime, hours, hrs, days, weeks, "
    "months, years, cycles, km, miles, mileage, age, t, zeit, alter, stunden, betriebsstunden, "
    "laufzeit, tage, zyklen, temps, durée, heures, jours, heures de fonctionnement, "
    "時間, 運転時間, 稼働時間, 経過時間, 使用時間, 日数, 経過日数"
)

EMPTY_CODE = "(empty)"

_LEGEND = re.compile(r"(\w+) ?[=:] ?([^,;/、=:()\[\]]+?)(?=$|[,;/、)\]]| \w+ ?[=:])")
_ROUNDED_ID = re.compile(r"\d[.,]\d+[eE]\+\d\d")


@dataclass(frozen=True)
class Kind:
    """`records` makes the request's list `target` from the table and the other form fields."""

    target: str
    wanted: tuple[Wanted, ...]
    records: Callable[[Table, Fields], list[Record]]
    file_description: str
    code_lists: Mapping[str, str] = field(default_factory=dict)  # form fields, with descriptions
    narrow: Callable[[Fields], Sequence[Wanted]] | None = None  # where the form decides the columns
    limit: str = "max_rows"
    defaults: tuple[str, ...] = ()  # fields of a row that the form can give for all rows


def records_of(**columns: Sequence[object]) -> list[Record]:
    """An empty cell leaves its field out, so that the request's default applies."""
    names = list(columns)
    return [
        {name: value for name, value in zip(names, values, strict=True) if value is not None}
        for values in zip(*columns.values(), strict=True)
    ]


def ids(table: Table, name: str) -> list[str | None]:
    if name in table:
        for cell in table[name].distinct:
            if cell >= 1e15 if isinstance(cell, float) else _ROUNDED_ID.fullmatch(text_of(cell)):
                message = f"{quoted(cell)} is an id that a spreadsheet has rounded."
                raise table[name].refusal(cell, f"{message} Export the column as text.")
    return table.texts(name)


def repeated_ids(table: Table, name: str) -> list[str | None]:
    """Ids that tie rows together, where a second spelling would split one history in two."""
    values = ids(table, name)
    counts = Counter(value for value in values if value)
    usual: dict[str, str] = {}
    for value, _ in counts.most_common():
        usual.setdefault(text_of(value).casefold(), value)
    if others := {
        value: to for value in counts if (to := usual[text_of(value).casefold()]) != value
    }:
        message = (
            f"Ids that differ only in letter case or width were read as one: {listed(others)}."
        )
        table.warn("ids_merged", message)
        values = [others.get(value or "", value) for value in values]
    alike: dict[str, list[str]] = {}
    for value in usual.values():
        alike.setdefault(code_of(value).lstrip("0"), []).append(value)
    if twins := [value for group in alike.values() if len(group) > 1 for value in group]:
        message = f"Ids are text, so these count as different: {listed(twins)}."
        table.warn("similar_ids", f"{message} If some are the same, spell them alike.")
    return values


def respelled(values: list[str | None], spellings: Sequence[object]) -> list[str | None]:
    """Codes in the caller's own spelling, whatever their letter case or width in the file."""
    given = [str(spelling) for spelling in spellings]
    exact = {name_of(spelling): spelling for spelling in given}
    loose = {code_of(spelling): spelling for spelling in given}
    known = {v: exact.get(v) or loose.get(code_of(v), v) for v in set(values) if v is not None}
    return [None if value is None else known[value] for value in values]


def legend(column: Column) -> dict[str, str]:
    """The codes that a heading such as `Status (0=failed)` explains, with its words for them."""
    return {code_of(code): code_of(word) for code, word in _LEGEND.findall(column.full_heading)}


def meanings(
    column: Column, usual: Mapping[str, str], fields: Fields, options: Mapping[str, str]
) -> list[str]:
    """What each cell of a column of codes means. `options` maps form fields to meanings."""
    known = dict(usual)
    own: dict[str, str] = {}
    for option, meaning in options.items():
        for code in map(code_of, fields.get(option, ())):
            if own.setdefault(code, meaning) != meaning:
                raise refusal(f"The code {quoted(code)} is listed with two meanings.", option)
    if own:
        # Once the caller explains a number or a letter, our reading of the others is worthless.
        known = {code: meaning for code, meaning in known.items() if len(code) > 2 or not code}
    known |= {"" if code == EMPTY_CODE else code: meaning for code, meaning in own.items()}
    lists = " or ".join(f"`{option}`" for option in options)

    def meaning_of(cell: Cell) -> str:
        text = text_of(cell)
        if code_of(text) in known:
            column.meanings[text] = known[code_of(text)]
            return column.meanings[text]
        if not text:
            message = f"the cell is empty. If that has a meaning, list {EMPTY_CODE} in {lists}."
            raise column.refusal(cell, message)
        counts = Counter(map(text_of, column.cells)).most_common(100)
        message = (
            f"the meaning of {quoted(cell)} is not known. List the column's codes "
            f"({listed(code for code, _ in counts)}) in {lists}."
        )
        found = [{"code": code[:200], "count": count} for code, count in counts]
        raise column.refusal(cell, message, next(iter(options)), codes=found)

    return column.convert(meaning_of)


def vocabulary(**words: str) -> dict[str, str]:
    return {code_of(word): meaning for meaning, text in words.items() for word in text.split(",")}


def require_unit(table: Table, unit: str | None, *names: str) -> None:
    """Refuse a column that states another unit of time than `unit`, or than the first one."""
    for column in (table[name] for name in names if name in table):
        if column.unit in TIME_UNITS.values():
            unit = unit or column.unit
            if column.unit != unit:
                message = (
                    f"The column '{column.heading}' is in {column.unit}, but must be in {unit}."
                )
                raise refusal(f"{message} Convert it: units never are.", column=column.heading)
