"""The rows below the header: which are data, and why the others are not."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from app.schemas.limits import Limits
from app.tables.cells import Cell, Row, key_of, text_of
from app.tables.column import Column
from app.tables.header import Header
from app.tables.numbers import parse_number
from app.tables.refusals import row_refusal
from app.tables.units import unit_named

_TOTAL_WORDS = (
    r"(?:grand |sub-? ?)?totals?|sum|average|(?:gesamt|zwischen|end)?(?:summe|ergebnis)|gesamt"
    r"|insgesamt|mittelwert|総?合計|総計|小計|集計|平均"
)
_TOTAL = re.compile(rf"\s*(?:計|Σ|\W*(?:{_TOTAL_WORDS})\W*)\s*", re.IGNORECASE)
_TOTAL_OF = re.compile(rf"^\*|^(?:{_TOTAL_WORDS})\b|(?:\b|(?=[^ -~]))(?:{_TOTAL_WORDS})\W*$", re.I)
_RULE = re.compile(r"[-=_+|: ]*(?:--|==|__)[-=_+|: ]*|```\w*")
_PAGE = re.compile(r"(?:page|seite) \d+(?: ?(?:of|von|/) ?\d+)?", re.IGNORECASE)
_NOTE = re.compile(r"^#|^※|: |\S+ \S+ \S+|^\(?\d+ (?:rows|records|zeilen)|^\d+ ?件$", re.IGNORECASE)
_NUMBERED = re.compile(r" *[\w./-]{0,40}\d *")  # an id, a date or a number, so no label
_LONGEST_LABEL = 200


@dataclass
class Body:
    rows: list[int] = field(default_factory=list)
    left_out: dict[str, list[int]] = field(default_factory=dict)
    short_rows: list[int] = field(default_factory=list)


def read_body(header: Header, limits: Limits) -> Body:
    """Fill the header's columns with the cells of the data rows."""
    return _BodyReader(header).read(limits)


class _BodyReader:
    def __init__(self, header: Header) -> None:
        self.header = header
        self.body = Body()
        self.columns: list[Column] = [c for found in header.columns.values() for c in found]
        self.required = [
            found[0].position for found in header.columns.values() if found[0].wanted.required
        ]
        self.width = len(header.headings.texts)
        self.last_named = header.headings.named[-1]
        self.titles = {_without_digits(cells) for _, cells in header.above}
        self.first = header.headings.named[0]
        self.ordinary: set[Cell] = set()  # first cells that have led a data row
        self.numbers_lead_data = not _NUMBERED.fullmatch(header.headings.texts[self.first])
        self.pick_used = _picker([column.position for column in self.columns])
        self.pick_required = _picker(self.required)
        self.taken: list[Cell] = []
        self.overlong: Row | None = None
        self.last_cell_may_be_empty = False
        if header.above:
            self.body.left_out["above_header"] = [number for number, _ in header.above]

    def read(self, limits: Limits) -> Body:
        notes: list[Row] = []
        rows, max_rows = self.body.rows, limits.max_rows
        for number, cells in self.header.grid.rows:
            if not self._is_plainly_data(cells):
                texts = [text_of(cell) for cell in cells]
                if not any(texts):
                    continue
                texts += [""] * (self.width - len(texts))
                reason = self._reason_to_leave_out(texts, len(cells))
                if reason == "note":
                    notes.append((number, cells))
                    continue
                if reason:
                    self.body.left_out.setdefault(reason, []).append(number)
                    continue
                if texts[self.first] and not _TOTAL.fullmatch(texts[self.first][:_LONGEST_LABEL]):
                    self.ordinary.add(cells[self.first])
            # Only what follows the last data row is a note. Elsewhere it is a row with gaps.
            if notes:
                for note in notes:
                    self._take(*note)
                notes.clear()
            self._take(number, cells)
            if len(rows) > max_rows:
                limits.require("max_rows", len(rows), "file")
        if notes:
            self.body.left_out["note"] = [number for number, _ in notes]
        if self.overlong and self.last_cell_may_be_empty:
            raise self._misaligned(*self.overlong)
        for index, column in enumerate(self.columns):
            column.rows, column.cells = rows, self.taken[index :: len(self.columns)]
        return self.body

    def _is_plainly_data(self, cells: Sequence[Cell]) -> bool:
        """A quick test that nearly all rows pass. The others get a closer look."""
        if len(cells) != self.width:
            return False
        lead = cells[self.first]
        if lead not in self.ordinary and not (
            self.numbers_lead_data and _NUMBERED.fullmatch(str(lead))
        ):
            return False
        return all(map(str.strip, map(str, self.pick_required(cells))))

    def _take(self, number: int, cells: Sequence[Cell]) -> None:
        if len(cells) != self.width:
            cells = self._aligned(number, cells)
        elif cells[-1] == "":
            self.last_cell_may_be_empty = True
        self.body.rows.append(number)
        self.taken.extend(self.pick_used(cells))

    def _aligned(self, number: int, cells: Sequence[Cell]) -> Sequence[Cell]:
        grid = self.header.grid
        if grid.sheet is not None:
            return cells
        if grid.format == "sap_list" or grid.separator == "space":
            raise self._misaligned(number, cells)
        if len(cells) < self.width:
            if len(cells) <= self.last_named and len(cells) != self.header.usual_width:
                self.body.short_rows.append(number)
            return [*cells, *[""] * (self.width - len(cells))]
        if any(map(text_of, cells[self.last_named + 1 :])):
            raise self._misaligned(number, cells)
        # An empty surplus is a spare separator, unless it could be a last cell pushed along.
        if len(cells) > self.header.usual_width and text_of(cells[self.last_named]):
            self.overlong = self.overlong or (number, cells)
        return cells

    def _misaligned(self, number: int, cells: Sequence[Cell]) -> Exception:
        message = f"it has {len(cells)} cells, but the header has {self.width}."
        if len(cells) > self.width:
            separator = self.header.grid.separator
            message += f" Put quotation marks around a text or a number that holds a {separator}."
        return row_refusal(number, None, message)

    def _reason_to_leave_out(self, texts: list[str], cell_count: int) -> str | None:
        filled = [text for text in texts if text]
        used = [(column, texts[column.position]) for column in self.columns]
        is_complete = all(texts[at] for at in self.required)
        if all(_RULE.fullmatch(text[:_LONGEST_LABEL]) for text in filled):
            return "rule"
        if self._repeats_header(used):
            return "repeated_header"
        if not self.body.rows and self._take_units(used):
            return "units"
        if self._is_total(filled, used, is_complete):
            return "total"
        if self.header.grid.format == "sap_list" and cell_count == 1 < self.width:
            return "page_text"
        if not is_complete and (
            _without_digits(texts) in self.titles or _PAGE.fullmatch(filled[0])
        ):
            return "page_text"
        is_alone = len(filled) == 1 < len(self.columns) and not parse_number(filled[0])
        return "note" if is_alone and _NOTE.search(filled[0][:_LONGEST_LABEL]) else None

    def _repeats_header(self, used: list[tuple[Column, str]]) -> bool:
        headings = self.header.headings.texts
        return all(text.casefold() == headings[column.position].casefold() for column, text in used)

    def _take_units(self, used: list[tuple[Column, str]]) -> bool:
        """A row such as `, [h], EUR` below the header."""
        units = [(column, unit_named(text)) for column, text in used]
        for (column, text), (_, unit) in zip(used, units, strict=True):
            is_remark = text in ("", "-") or (text[0] in "([" and not parse_number(text))
            is_pattern = column.wanted.holds == "date" and not any(map(str.isdigit, text))
            if not (is_remark or is_pattern or (unit and column.wanted.holds == "number")):
                return False
        if not any(text for column, text in used if column.wanted.holds == "number"):
            return False
        for column, unit in units:
            column.unit = unit or column.unit
        return True

    def _is_total(
        self, filled: list[str], used: list[tuple[Column, str]], is_complete: bool
    ) -> bool:
        label = filled[0][:_LONGEST_LABEL]
        if set(label) == {"*"} and (self.header.grid.format == "sap_list" or not is_complete):
            return True  # SAP's subtotals repeat the value that they group by
        if _TOTAL.fullmatch(label) or (not is_complete and _TOTAL_OF.search(label)):
            # A pump may be made by Total: a row with a date or a code of its own is data.
            return not any(
                column.wanted.holds == "date" or not parse_number(text)
                for column, text in used
                if text and text != filled[0] and column.wanted.holds != "number"
            )
        has_nothing_required = not any(text for column, text in used if column.wanted.required)
        is_sums = parse_number(filled[0]) and all(parse_number(t) or unit_named(t) for t in filled)
        return len(self.required) > 2 and has_nothing_required and bool(is_sums)


def _without_digits(cells: Sequence[Cell]) -> str:
    """A page's title comes again with another date or page number."""
    return re.sub(r"\d", "", key_of("".join(map(text_of, cells)))) or "-"


def _picker(positions: list[int]) -> Callable[[Sequence[Cell]], Sequence[Cell]]:
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1) if positions else slice(0))
