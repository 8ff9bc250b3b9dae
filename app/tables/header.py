"""Which rows are the header: one, two, or none."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile, islice

from app.engine.errors import InvalidInput
from app.schemas.limits import LimitExceeded
from app.schemas.uploads import ReadingOptions
from app.tables.cells import Cell, Grid, Row, text_of
from app.tables.column import Column, Wanted
from app.tables.date_spellings import parse_date
from app.tables.headings import Headings, Match, texts_of
from app.tables.numbers import parse_number
from app.tables.units import unit_named

_ROWS_TO_LOOK_AT = 100
_ROWS_AFTER_A_MATCH = 25  # a title or a list of filters may match too
_YEAR_OF_TITLE = re.compile(r"\w \w+ (?:19|20)\d\d$")  # "Budget year 2027" names no unit


@dataclass(frozen=True)
class Search:
    """What is looked for. `named` holds the `*_column` fields."""

    wanted: Sequence[Wanted]
    named: Mapping[str, str]
    options: ReadingOptions

    def match(self, headings: Headings) -> Match:
        return Match(headings, self.wanted, self.named, self.options.ignore_columns)


@dataclass(frozen=True)
class Header:
    grid: Grid
    number: int  # 0 without a header
    last: int  # the data start below this row
    headings: Headings
    named: Mapping[str, str]
    match: Match
    above: list[Row]
    first_rows: list[Row]
    merit: tuple[float, ...]

    @property
    def columns(self) -> dict[str, list[Column]]:
        return self.match.columns

    @property
    def usual_width(self) -> int:
        widths = Counter(len(cells) for _, cells in self.first_rows)
        return max(widths, key=widths.__getitem__, default=len(self.headings.texts))

    def rows(self) -> Iterator[Row]:
        return dropwhile(lambda row: row[0] <= self.last, self.grid.rows())


def is_value(cell: Cell) -> bool:
    return bool(parse_number(cell) or parse_date(cell))


def find_header(grid: Grid, search: Search) -> Header | None:
    """The row that names the most fields; among equals, one that looks like a header."""
    given = search.options.header_row
    head = _head(grid, _ROWS_TO_LOOK_AT + (given or 0))
    widths = Counter(len(cells) for _, cells in head)
    required = sum(want.required for want in search.wanted)
    best: tuple[Header, int] | None = None
    for index, (number, cells) in enumerate(head):
        if best and best[0].merit[0] >= required and index > best[1] + _ROWS_AFTER_A_MATCH:
            break
        share = widths[len(cells)] / len(head)
        # A title such as "Date of equipment orders" must not win by being split into words.
        if (given and number != given) or (grid.separator == "space" and share < 0.6):
            continue
        if best and best[0].merit[0] >= required and best[0].merit[2] and _has_number(cells):
            continue
        headings = Headings(texts_of(cells))
        match = search.match(headings)
        if index and not given and _matches_by_numbers(match):
            continue
        texts = [headings.texts[position] for position in headings.named]
        merit = (
            *match.merit,
            not any(map(is_value, texts[:30])),
            len(texts) > 1 and widths[len(cells)] > 1 and grid.separator != "space",
            share,
        )
        if best is None or merit > best[0].merit:
            above, below = head[:index], head[index + 1 :]
            row = Header(grid, number, number, headings, search.named, match, above, below, merit)
            # A cell such as "Suspended" is also a usual heading, and must not oust an unusual one.
            if not (best and best[0].merit[2] and _is_data(row)):
                best = row, index
    if best is None:
        return None
    header = best[0]
    if given == 0 or (given is None and _is_data(header)):
        return _without_headings(header, head, search)
    if grid.separator == "space":  # any title has a word over each column
        return header
    return _with_row_below(header, search) or _with_row_above(header, search)


def _matches_by_numbers(match: Match) -> bool:
    """Where columns are named by their place, a cell that holds 1 or 2 is no heading."""
    headings = (column.heading for found in match.columns.values() for column in found)
    return any(len(heading) < 3 and heading.isdecimal() for heading in headings)


def _has_number(cells: Sequence[Cell]) -> bool:
    return any(not isinstance(cell, str) or cell[:1].isdigit() for cell in cells[:30])


def _head(grid: Grid, count: int) -> list[Row]:
    head: list[Row] = []
    try:
        head.extend(islice((row for row in grid.rows() if any(map(text_of, row[1]))), count))
    except InvalidInput as fault:
        # Under the wrong separator any file may look broken: it counts only if this grid wins.
        if grid.separator is None or isinstance(fault, LimitExceeded):
            raise
    return head


def _is_data(header: Header) -> bool:
    """A row with a number or a date wherever the rows below it have one, and no needed heading."""
    if header.merit[2] or (header.match.has_required and header.columns):
        return False
    texts = header.headings.texts
    return all(
        is_value(text) or not text or not is_value(cell)
        for _, cells in header.first_rows[:1]
        for text, cell in zip(texts, cells, strict=False)
    )


def _without_headings(header: Header, head: list[Row], search: Search) -> Header:
    width = max(len(texts_of(cells)) for _, cells in head[:1] + head[-1:])
    headings = Headings([f"column {number}" for number in range(1, width + 1)])
    required = [want for want in search.wanted if want.required]
    named = dict(search.named)
    if width == 1 == len(required):
        named.setdefault(required[0].option, headings.labels[0])
    match = replace(search, named=named).match(headings)
    merit = (*match.merit, *header.merit[2:])
    return Header(header.grid, 0, 0, headings, named, match, [], head, merit)


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """A group's name stands over its first column only. A unit serves just its own."""
    spread: list[str] = []
    for at, text in enumerate(lower):
        over = upper[at] if at < len(upper) else ""
        if not over and text and at and lower[at - 1] not in ("", spread[-1]):
            over = "" if unit_named(spread[-1]) else spread[-1]
        spread.append(over)
    return spread


def _rematched(header: Header, headings: Headings, search: Search) -> Header:
    match = search.match(headings)
    return replace(header, headings=headings, match=match, merit=(*match.merit, *header.merit[2:]))


def _with_row_below(header: Header, search: Search) -> Header | None:
    if len(header.first_rows) < 2 or header.first_rows[0][0] != header.number + 1:
        return None
    (number, cells), *below = header.first_rows
    upper, lower = header.headings.texts, texts_of(cells)
    filled = [text for text in lower if text]
    if any(character.isdigit() for text in filled for character in text):
        return None
    width = max(len(upper), len(lower))
    upper, lower = (texts + [""] * (width - len(texts)) for texts in (upper, lower))
    is_split = any(low and not up for up, low in zip(upper[1:], lower[1:], strict=True))
    is_split |= any(
        a == b and c != d for a, b, c, d in zip(upper, upper[1:], lower, lower[1:], strict=False)
    )
    if len(filled) < 2 or all(unit_named(text) for text in filled):
        return None
    is_translation = not is_split and lower != upper and header.match.has_required
    if is_translation and search.match(Headings(lower)).has_required:
        return replace(header, last=number, first_rows=below)
    both = _rematched(header, Headings(lower, _spread(upper, lower)), search)
    if both.merit[0] > header.merit[0] or (is_split and both.merit[0] == header.merit[0]):
        return replace(both, last=number, first_rows=below)
    return None


def _with_row_above(header: Header, search: Search) -> Header:
    if not header.above or header.above[-1][0] != header.number - 1:
        return header
    upper = texts_of(header.above[-1][1])
    is_title = not any(upper[1:]) or any(map(_YEAR_OF_TITLE.search, upper))
    if is_title or any(text.endswith(":") or is_value(text) for text in upper):
        return header
    lower = header.headings.texts
    both = _rematched(header, Headings(lower, _spread(upper, lower)), search)
    return both if both.merit[0] >= header.merit[0] else header
