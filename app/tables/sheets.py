"""Which sheets hold the table. Each of the others is named in a warning, or asked about."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from app.engine.errors import InvalidInput
from app.tables.body import Body
from app.tables.cells import key_of, listed, name_of, quoted
from app.tables.date_spellings import parse_date
from app.tables.formats import delimited
from app.tables.formats.sheet import Sheet
from app.tables.groups import tells_an_outcome
from app.tables.header import Header, Search, find_header
from app.tables.locales import months
from app.tables.refusals import choices, refusal, row_refusal
from app.tables.words import any_of, words

ALL_SHEETS = "*"
SHEET_NAMES = "(sheet)"  # in place of a column of ids
_PERIOD = re.compile(r"(?:19|20)\d\d(?:\d\d)?|(?<![a-z])(?:fy|q|h|r|kw|令和|平成) ?\d\d?|\d\d?月")
_PLANS = re.compile(f"(?!plant)(?:{any_of(words('stem.planned'))})")


@dataclass(frozen=True)
class Chosen:
    headers: list[Header]
    unread: list[str]
    question: InvalidInput | None = None  # to ask unless the sheets prove to be periods of one log


def choose_sheets(sheets: list[Sheet], search: Search) -> Chosen:
    asked = search.options.sheet
    names = [sheet.name for sheet in sheets if sheet.name is not None]
    if names and asked not in (None, ALL_SHEETS):
        named = _named(sheets, asked or "", names)
        headers = [header for sheet in named if (header := _best_header(sheet, search))]
        if not headers:
            raise refusal("The sheet is empty.", "sheet", sheets=names, choices=choices(names))
        first = max(headers, key=lambda header: header.merit[0])
        return Chosen([_like(first, header, search) or header for header in headers], [])
    headers = [h for sheet in sheets if not sheet.is_hidden and (h := _best_header(sheet, search))]
    if not headers:
        if any(grid.separator and grid.size > 2 for sheet in sheets for grid in sheet.grids):
            raise refusal(
                "The file is empty, or a quotation mark in its first row is never closed."
            )
        raise refusal("The file is empty.")
    headers = [header for header in headers if header.first_rows] or headers
    first = max(headers, key=lambda header: (header.match.has_required, header.merit))
    tables = [
        found
        for header in headers
        if (found := header if header is first else _like(first, header, search))
    ]
    chosen = {header.grid.sheet for header in tables}
    unread = [header.grid.sheet or "" for header in headers if header.grid.sheet not in chosen]
    unread += [sheet.name or "" for sheet in sheets if sheet.is_hidden or not sheet.grids]
    if len(tables) == 1 or asked == ALL_SHEETS:
        return Chosen(tables, unread)
    question = _which([header.grid.sheet or "" for header in tables])
    by_themselves = all(header in headers for header in tables)
    if by_themselves and any(want.ties_rows for want in search.wanted):
        return Chosen(tables, unread, question)
    raise question


def _which(names: list[str]) -> InvalidInput:
    message = (
        f"Several sheets hold such a table: {listed(names)}. Name one or more in `sheet`, or set "
        f"it to {ALL_SHEETS} to read them as one."
    )
    offered = choices(names) + choices({ALL_SHEETS: "All of them, as one table"})
    return refusal(message, "sheet", sheets=names, choices=offered)


def _named(sheets: list[Sheet], asked: str, names: list[str]) -> list[Sheet]:
    def called(name: str) -> list[Sheet]:
        exact = [sheet for sheet in sheets if sheet.name == name]
        return exact or [sheet for sheet in sheets if key_of(sheet.name or "") == key_of(name)]

    for parts in ([asked], asked.split(",")):
        found = [called(part.strip()) for part in parts]
        if all(len(sheet) == 1 for sheet in found):
            return list({id(sheet): sheet for (sheet,) in found}.values())
    message = f"No such sheet. The workbook has {listed(names)}."
    raise refusal(message, "sheet", sheets=names, choices=choices(names))


def _best_header(sheet: Sheet, search: Search) -> Header | None:
    headers: list[Header] = []
    for grid in sheet.grids:
        is_found = any(h.match.has_required and len(h.headings.named) > 1 for h in headers)
        if not (is_found and grid.separator == "space") and (header := find_header(grid, search)):
            headers.append(header)
    best = max(headers, key=lambda header: header.merit, default=None)
    if best and len(best.headings.named) == 1 and (best.match.doubts or not best.number):
        # A whole line of data may pass for one heading, and two numbers for one with a comma.
        split = [h for h in headers if not h.number and h.grid.separator != "space"]
        if wider := [h for h in split if len(h.headings.named) > 1 and h.merit[-1] == 1]:
            if not best.number and search.options.decimal_mark is None:
                raise _ask_for_separator(best)
            return best if not best.number else wider[0]
    if best and best.match.doubts and len(best.headings.named) == 1:
        return _split_again(best, search) or best
    return best


def _ask_for_separator(header: Header) -> InvalidInput:
    number, cells = header.first_rows[0]
    message = f"{quoted(cells[0])} may be one number or two cells. Set `separator`."
    offered = choices({"comma": "Two cells", "semicolon": "One number"})
    return row_refusal(number, None, message, "separator", choices=offered)


def _split_again(header: Header, search: Search) -> Header | None:
    """Excel puts a CSV of another country whole into one column, and people save it so."""
    lines = [""] * (header.number - 1) + [header.headings.texts[header.headings.named[0]]]
    for number, cells in header.rows():
        filled = [text for text in map(name_of, cells) if text]
        if len(filled) > 1 or number > len(lines) + 10_000:
            return None
        lines += [""] * (number - len(lines) - 1) + ["".join(filled).replace("\n", " ")]
    old = header.grid
    for grid in delimited.grids_of("\n".join(lines), None):
        grid = replace(grid, sheet=old.sheet, encoding=old.encoding, is_guess=old.is_guess)
        found = find_header(grid, search)
        if found and not found.match.doubts and grid.separator != "space":
            return found
    return None


def _like(first: Header, other: Header, search: Search) -> Header | None:
    """The other sheet's header if it has the columns. Else the first's, if it is laid out alike."""
    if other.match.has_required and other.columns:
        return other
    if all(h.match.doubts and all(w.ties_rows for w, _ in h.match.doubts) for h in (first, other)):
        return other  # both lack only the ids, so each may be one asset's
    ours, theirs = (list(map(key_of, h.headings.texts)) for h in (first, other))
    if len(ours) != len(theirs) or not first.match.has_required:
        return None
    same = sum(a == b for a, b in zip(ours, theirs, strict=True))
    has_moved = any(a != b and b in ours for a, b in zip(ours, theirs, strict=True))
    if other.number and (has_moved or 2 * same < len(ours)):
        return None
    return replace(other, headings=first.headings, match=search.match(first.headings))


def are_periods(headers: Sequence[Header], bodies: Sequence[Body]) -> bool:
    """Whether the sheets have the same fields and follow one another, by name or by date."""
    if len({frozenset(header.columns) for header in headers}) > 1:
        return False
    names = [(header.grid.sheet or "").casefold() for header in headers]
    has_ids = any(found[0].wanted.ties_rows for found in headers[0].columns.values())
    if not has_ids and not all(_PERIOD.fullmatch(name) for name in names):
        return False  # each may be another asset's
    rests = [_without_period(name) for name in names]
    if None not in rests and len(set(rests)) == 1:
        return True
    titles = [*names, *(text.casefold() for h in headers for text in h.grid.marks.captions[-1:])]
    if any(tells_an_outcome(title.replace("new", "")) or _PLANS.search(title) for title in titles):
        return False
    spans = []
    for body in bodies:
        cells = [cell for column in body.columns.get("date", ()) for cell in column.distinct]
        days = [
            min(found.values()) for found in map(parse_date, cells) if len(set(found.values())) == 1
        ]
        if not days:
            return False
        spans.append((min(days), max(days)))
    return all(before[1] < after[0] for before, after in pairwise(sorted(spans)))


def _without_period(name: str) -> str | None:
    parts = re.findall(r"[^\W\d_]+", _PERIOD.sub(" ", name))
    rest = [word for word in parts if word not in months()]
    return " ".join(rest) if _PERIOD.search(name) or rest != parts else None
