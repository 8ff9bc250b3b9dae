"""The rows below the header: which are data, why the others are not, and which are odd."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from app.schemas.limits import Limits
from app.schemas.uploads import ReadingOptions
from app.tables.cells import Cell, Row, text_of
from app.tables.column import Column, Spare
from app.tables.header import Header
from app.tables.layout_rows import LayoutRows, names_a_total
from app.tables.refusals import refusal, row_refusal
from app.tables.units import split_heading, units_stated

_NUMBERED = re.compile(r" *(?:[\w./-]{0,40}\d|\d[\d .,:/T+-]{0,40}) *")  # so it is no label
_CHUNK = 256  # rows held whole. More would wake the garbage collector
_SPARE_VALUES = 60
_RUNNING_UNITS = ("hours", "cycles", "km", "mi")
_ROWS_WORTH_COUNTING_FIRST = 100_000


@dataclass
class Body:
    columns: dict[str, list[Column]]
    spares: list[Spare]
    rows: list[int] = field(default_factory=list)
    leads: list[Cell] = field(default_factory=list)  # each row's first cell
    left_out: dict[str, list[int]] = field(default_factory=dict)
    short_rows: list[int] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    remarks: dict[int, str] = field(default_factory=dict)  # the texts of titles and notes
    # What may tell a total or a title from data, once the rows around it are known.
    worded_leads: set[Cell] = field(default_factory=set)
    labelled: set[int] = field(default_factory=set)  # with a word for a total
    with_gaps: set[int] = field(default_factory=set)  # in the first or a required cell
    alone: dict[int, str] = field(default_factory=dict)  # with one cell filled, and its text
    sums: set[int] = field(default_factory=set)  # with a formula that adds up other rows
    kept: set[int] = field(default_factory=set)  # at the caller's word


def read_body(header: Header, options: ReadingOptions, limits: Limits, limit: str) -> Body:
    """Fill the header's columns with the cells of the data rows. `limit` names theirs."""
    return _BodyReader(header, options).read(limits, limit)


def refuse_too_many_rows(
    headers: Sequence[Header], options: ReadingOptions, limits: Limits, limit: str
) -> None:
    """Where there may be too many, count them before any cell is kept."""
    lines = sum(header.grid.size - header.last for header in headers)
    if lines > getattr(limits, limit) > _ROWS_WORTH_COUNTING_FIRST:
        count = 0
        for header in headers:
            count += len(_BodyReader(header, options, only_counts=True).read(limits, limit).rows)
            limits.require(limit, count, "file")


def _as_caption(sheet: str) -> str:
    """A sheet called "Running hours" states its unit. "Next 12 months" and "Year" name periods."""
    name = sheet.replace("_", " ")
    unit = None if re.search(r"\d", name) else split_heading(name)[1]
    return f"{name} ({unit})" if unit in _RUNNING_UNITS and not units_stated(name) else name


def _listed_rows(names: Iterable[str], sheet: str | None, option: str) -> set[int]:
    rows = set()
    for name in names:
        place, _, number = name.strip().rpartition("!")
        if not (number.isdecimal() and len(number) < 12):
            raise refusal("List rows by number: 7, or 2024!7 in a sheet called 2024.", option)
        if place in ("", sheet):
            rows.add(int(number))
    return rows


class _BodyReader:
    def __init__(self, header: Header, options: ReadingOptions, only_counts: bool = False) -> None:
        self.header, self.only_counts = header, only_counts
        self.columns: list[Column] = [c for found in header.columns.values() for c in found]
        self.required = [
            found[0].position
            for found in header.columns.values()
            if found[0].wanted.required or found[0].wanted.instead_of == "date"
        ]
        self.width = len(header.headings.texts)
        used = {column.position for column in self.columns} | header.match.ignored
        spares = [
            Spare(label, at) for at, label in enumerate(header.headings.labels) if at not in used
        ]
        self.body = Body(dict(header.columns), spares)
        self.skipped = _listed_rows(options.skip_rows, header.grid.sheet, "skip_rows")
        self.body.kept = _listed_rows(options.keep_rows, header.grid.sheet, "keep_rows")
        self.first, self.last_named = header.headings.named[0], header.headings.named[-1]
        self.usual_width = header.usual_width
        self.layout = LayoutRows(header, self.required)
        self.numbers_lead_data = not header.number or not _NUMBERED.fullmatch(
            header.headings.texts[self.first]
        )
        self.pick_required = _picker(self.required)
        self.chunk: list[Sequence[Cell]] = []
        self.overlong: Row | None = None
        self.last_cell_may_be_empty = False
        if header.above:
            self.body.left_out["above_header"] = [number for number, _ in header.above]
            self.body.remarks = {
                number: " ".join(filter(None, map(text_of, cells)))
                for number, cells in header.above
                if number not in self.skipped
            }
        captions = header.grid.marks.captions or [_as_caption(header.grid.sheet or "")]
        if any(captions) and 0 not in self.skipped:
            self.body.remarks[0] = " ".join(captions)
        if header.last > header.number:
            self.body.left_out["second_header_row"] = [header.last]

    def read(self, limits: Limits, limit: str) -> Body:
        notes: list[Row] = []
        body, most, skipped = self.body, getattr(limits, limit), self.skipped
        for number, cells in self.header.rows():
            if not self._is_plainly_data(cells) or number in skipped:
                texts = [text_of(cell) for cell in cells]
                if not any(texts):
                    continue
                texts += [""] * (self.width - len(texts))
                reason = "skipped" if number in skipped else None
                if not reason and number not in body.kept:
                    reason = self.layout.reason_for(texts, len(cells), not body.rows)
                if reason and reason != "note":
                    body.left_out.setdefault(reason, []).append(number)
                    continue
                self._note_oddities(number, cells, texts)
                if reason:
                    notes.append((number, cells))
                    limits.require(limit, len(notes), "file")
                    continue
            # Only what follows the last data row is a note. Elsewhere it is a row with gaps.
            if notes:
                for note in notes:
                    self._take(*note)
                notes.clear()
            self._take(number, cells)
            if len(body.rows) > most:
                limits.require(limit, len(body.rows), "file")
        if notes:
            body.left_out["note"] = [number for number, _ in notes]
        if self.overlong and self.last_cell_may_be_empty:
            raise self._misaligned(*self.overlong)
        self._flush()
        marks = self.header.grid.marks
        for column in self.columns:
            column.rows, column.formats = body.rows, dict(marks.formats.get(column.position, {}))
            column.merged = marks.merged.get(column.position, set())
            if column.wanted.holds == "number":
                body.sums.update(marks.sums.get(column.position, ()))
        if marks.hidden_rows:
            body.hidden_rows = sorted(set(marks.hidden_rows).intersection(body.rows))
        return body

    def _is_plainly_data(self, cells: Sequence[Cell]) -> bool:
        """A quick test that nearly all rows pass. The others get a closer look."""
        if len(cells) != self.width:
            return False
        lead = cells[self.first]
        if lead not in self.body.worded_leads and not (
            self.numbers_lead_data and _NUMBERED.fullmatch(str(lead))
        ):
            return False
        return all(map(str.strip, map(str, self.pick_required(cells))))

    def _note_oddities(self, number: int, cells: Sequence[Cell], texts: list[str]) -> None:
        body, lead = self.body, texts[self.first]
        filled = [text for text in texts if text]
        if self.only_counts:
            return
        if not lead or not all(texts[at] for at in self.required):
            body.with_gaps.add(number)
        if len(filled) == 1 < len(self.header.headings.named):
            body.alone[number] = filled[0]
            if number not in body.kept:
                body.remarks[number] = filled[0]
        elif names_a_total(filled[0]):
            body.labelled.add(number)
        elif lead and not _NUMBERED.fullmatch(lead):
            body.worded_leads.add(cells[self.first])

    def _take(self, number: int, cells: Sequence[Cell]) -> None:
        if len(cells) != self.width:
            cells = self._aligned(number, cells)
        elif cells[-1] == "":
            self.last_cell_may_be_empty = True
        self.body.rows.append(number)
        self.chunk.append(cells)
        if len(self.chunk) == _CHUNK:
            self._flush()

    def _flush(self) -> None:
        chunk, self.chunk = self.chunk, []
        if self.only_counts or not chunk:
            return
        self.body.leads.extend(map(itemgetter(self.first), chunk))
        for column in self.columns:
            column.cells.extend(map(itemgetter(column.position), chunk))
        for spare in self.body.spares:
            if not spare.has_more:
                cells = list(map(itemgetter(spare.position), chunk))
                new = [cell for cell in dict.fromkeys(cells) if cell not in spare.values]
                for cell in new[: _SPARE_VALUES + 1]:
                    spare.values[cell] = self.body.rows[cells.index(cell) - len(chunk)]
                spare.has_more = len(spare.values) > _SPARE_VALUES

    def _aligned(self, number: int, cells: Sequence[Cell]) -> Sequence[Cell]:
        grid = self.header.grid
        padded = [*cells, *[""] * (self.width - len(cells))]
        if grid.separator is None or (len(cells) == 1 and grid.separator != "space"):
            return padded
        if grid.format == "sap_list" or grid.separator == "space":
            raise self._misaligned(number, cells)
        if len(cells) < self.width:
            if len(cells) <= self.last_named and len(cells) != self.usual_width:
                self.body.short_rows.append(number)
            return padded
        if any(map(text_of, cells[self.last_named + 1 :])):
            raise self._misaligned(number, cells)
        # An empty surplus is a spare separator, unless it could be a last cell pushed along.
        if len(cells) > self.usual_width and text_of(cells[self.last_named]):
            self.overlong = self.overlong or (number, cells)
        return cells

    def _misaligned(self, number: int, cells: Sequence[Cell]) -> Exception:
        message = f"it has {len(cells)} cells, but the header has {self.width}."
        if len(cells) > self.width:
            separator = self.header.grid.separator
            message += f" Put quotation marks around a text or a number that holds a {separator}."
        return row_refusal(number, None, message)


def _picker(positions: list[int]) -> Callable[[Sequence[Cell]], Sequence[Cell]]:
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1) if positions else slice(0))
