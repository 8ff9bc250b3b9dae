"""What people write once for several rows: ditto marks, an id for its group, section titles."""

import re
from collections import Counter
from itertools import pairwise

from app.tables.body import Body
from app.tables.cells import STRUCK, Cell, code_of, number_of, quoted, rows_in_words, text_of
from app.tables.column import Column
from app.tables.header import is_value
from app.tables.refusals import choices
from app.tables.table import Table
from app.tables.words import codes, words

_DITTO = frozenset(text_of(word).casefold() for word in words("cell.ditto"))
_TELLING = codes("outcome.survived", "status.not_done", "status.cancelled", "status.scrapped")
_BLANKS_WORTH_A_QUESTION = 0.3
_FILL_DOWN = choices({"yes": "An empty id is the id above it", "no": "The row has no id"})


def settle_groups(table: Table, body: Body) -> None:
    for column in table.all_columns:
        _repeat_dittos(column)
    tie = next((column for column in table.all_columns if column.wanted.ties_rows), None)
    titles = {row: text for row, text in body.alone.items() if row not in body.kept}
    led = _fill_down(table, tie, titles) if tie and body.with_gaps else set()
    if titles:
        _settle_titles(table, body, titles, led)
    struck = {row for column in table.all_columns for row in column.formats.get(STRUCK, ())}
    if struck := struck - body.kept:
        table.doubt_rows([row for row in table.rows if row in struck], "it is struck through.")


def _repeat_dittos(column: Column) -> None:
    texts = (cell for cell in column.distinct if isinstance(cell, str) and not cell[-1:].isdigit())
    if marks := {cell for cell in texts if text_of(cell).casefold() in _DITTO}:
        _fill(column, marks)


def _fill(column: Column, marks: set[Cell] | set[str]) -> None:
    cells = list(column.cells)
    for index in range(1, len(cells)):
        if cells[index] in marks:
            cells[index] = cells[index - 1]
    column.refill(cells)


def _fill_down(table: Table, column: Column, titles: dict[int, str]) -> set[int]:
    """Returns the rows that hold nothing but the id of the rows below them."""
    blanks = {cell for cell in column.distinct if not text_of(cell)}
    answer = table.options.fill_down
    if not blanks or len(blanks) == len(column.distinct) or answer == "no":
        return set()
    cells, rows = column.cells, table.rows
    data = [(row, cell) for row, cell in zip(rows, cells, strict=True) if row not in titles]
    empty = [row for row, cell in data if cell in blanks]
    leading = {
        row
        for row, cell, below in zip(rows, cells, cells[1:], strict=False)
        if row in titles and cell not in blanks and below in blanks
    }
    if answer is None:
        given = [(row - number_of(row), cell) for row, cell in data if cell not in blanks]
        given += [(0, titles[row]) for row in leading]
        follows_itself = any(a == b and a not in blanks for a, b in pairwise(cells))
        is_each_once = len(set(given)) == len(given)
        are_few = len(empty) < _BLANKS_WORTH_A_QUESTION * len(data)
        is_headless = not empty or (empty[0] == data[0][0] and not leading)
        if is_headless or (not is_each_once and (follows_itself or are_few)):
            return set()
        if not is_each_once or len(empty) <= len(given):
            message = "the cell is empty. If it means the id above it, set `fill_down` to yes."
            table.ask(
                column.refusal_at(rows.index(empty[0]), message, "fill_down", choices=_FILL_DOWN)
            )
    _fill(column, blanks)
    message = f"In column '{column.heading}', an empty cell was read as the id above it"
    table.warn("ids_filled_down", f"{message}: {rows_in_words(empty)}.")
    return leading


def _pattern(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", text[:100]))


def _settle_titles(table: Table, body: Body, titles: dict[int, str], leading: set[int]) -> None:
    """A lone text is a title if the column's other cells look different and the row is no use."""
    rows = table.rows
    leads = dict(zip(body.rows, body.leads, strict=True))
    usual = Counter(_pattern(text_of(leads[row])) for row in rows if row not in titles)
    required = [column for column in table.all_columns if column.wanted.required]
    heads_groups = (
        rows[0] in titles
        and all(
            below not in titles
            for row, below in zip(rows, [*rows[1:], rows[0]], strict=True)
            if row in titles
        )
        and sum(row in titles for row in rows) > 1
    )
    # A code in its own column is what is left of a row of data.
    coded = [
        (column.cells, {c for row, c in zip(rows, column.cells, strict=True) if row not in titles})
        for column in table.all_columns
        if column.wanted.holds == "text" and column.position != table.header.headings.named[0]
    ]
    sure, doubtful = list(leading), []
    for index, row in enumerate(rows[:-1]):
        if (
            row not in titles
            or row in leading
            or any(text_of(cells[index]) and cells[index] in known for cells, known in coded)
            or (is_value(titles[row]) and not titles[row].isdecimal())
        ):
            continue
        is_unlike = bool(usual) and _pattern(titles[row]) not in usual
        has_gap = any(not text_of(column.cells[index]) for column in required)
        if is_unlike and has_gap and not tells_an_outcome(titles[row]):
            sure.append(row)
        elif (is_unlike or heads_groups) and (has_gap or not is_value(titles[row])):
            doubtful.append(row)
    table.leave_out_rows("section_title", sure)
    if doubtful:
        cause = f"{quoted(titles[doubtful[0]])} may be a title. If it says something of the rows "
        table.doubt_rows(doubtful, cause + "below it, that belongs in a column.")


def tells_an_outcome(title: str) -> bool:
    """Such as "Suspensions" or "Cancelled orders": the rows below it must not count as the rest."""
    code = code_of(title)
    parts = re.findall(r"\w{3,}", code)
    return any(
        word in _TELLING or word[:-1] in _TELLING for word in (code.strip(": "), *parts)
    ) or any(
        len(word) > 2 and (" " in word or not word.isascii()) and word in code for word in _TELLING
    )
