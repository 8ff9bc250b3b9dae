"""Columns of codes, and what each code means."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

from app.tables.cells import Cell, code_of, listed, name_of, quoted, text_of
from app.tables.column import Column
from app.tables.kinds.kind import Fields
from app.tables.refusals import choices, refusal

EMPTY_CODE = "(empty)"

_LEGEND = re.compile(r"(\w+) ?[=:] ?([^,;/、=:()\[\]]+?)(?=$|[,;/、)\]]| \w+ ?[=:])")
_MOST_CODES = 500


def codes_to_sort(found: Counter[str], name: str, lists: Sequence[str]) -> dict[str, Any]:
    """The details of a question whose answer puts each code into one of the `lists`."""
    counts = sorted(found.items(), key=lambda item: (-item[1], item[0]))[:_MOST_CODES]
    return {
        name: [{"code": code[:200], "count": count} for code, count in counts],
        "choices": choices({code or EMPTY_CODE: count for code, count in counts}),
        "sort_into": list(lists),
    }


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


def add_legend(column: Column, remarks: Iterable[str], known: Container[str]) -> None:
    """A title or a note that explains the column's codes counts as if its heading did."""
    found = {code_of(text_of(cell)) for cell in column.distinct[:_MOST_CODES]}
    for text in () if legend(column) else remarks:
        pairs = _LEGEND.findall(re.sub(r"^[^=]*: (?=\w+ ?=)", "", text[:500]))
        if any(code_of(code) in found and code_of(word) in known for code, word in pairs):
            column.full_heading += f" ({', '.join(map('='.join, pairs))})"
            return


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
        found = Counter(map(text_of, column.cells))
        message = (
            f"the meaning of {quoted(cell)} is not known. List the column's codes "
            f"({listed(code for code, _ in found.most_common())}) in {lists}."
        )
        if not text:
            message = f"the cell is empty. If that has a meaning, list {EMPTY_CODE} in {lists}."
        details = codes_to_sort(found, "codes", list(options))
        raise column.refusal(cell, message, next(iter(options)), **details)

    return column.convert(meaning_of)
