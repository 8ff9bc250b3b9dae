"""What systems save under the name .xls: HTML tables, and the XML of Excel 2003."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from html.parser import HTMLParser

from app.tables.cells import STRUCK, BrokenCell, Cell
from app.tables.date_spellings import parse_date
from app.tables.formats.sheet import Room, Sheet, SheetBuilder, damage_refused, plain, xml_parser
from app.tables.units import unit_of_format

_ROW = re.compile(r"<(?:tr|(?:ss:)?row)[\s>]", re.IGNORECASE)
_OWN_COLUMN_SUM = re.compile(r"(?:SUM|SUBTOTAL|AVERAGE)\((?:\d+,)?R[\[\]\d-]+C:R[\[\]\d-]+C\)")
_WIDEST_SPAN = 1000  # as in browsers
_DEEPEST = 50
_CAPTIONS = 5
_BREAK = "\u2028"
_LINES_OF_NUMBERS = re.compile(rf"(?<=\d){_BREAK}(?=\d{{3}})")  # which are not one number


def sheets_of(text: str, room: Room) -> list[Sheet]:
    room.check_rows(sum(1 for _ in _ROW.finditer(text)))
    with damage_refused("HTML or XML file"):
        if re.search(r"<(?:\w+:)?Worksheet\b[^>]*Name=", text) and "office:spreadsheet" in text:
            return _Workbook(room).read(text)
        page = _Page(room)
        page.feed(text)
        page.close()
        while page.open:
            page.handle_endtag("table")
        return [sheet for sheet in page.sheets if sheet.grids[0].size]


def _span(text: str | None) -> int:
    text = (text or "").strip()
    return max(1, int(text)) if text.isdecimal() and len(text) < 10 else 1


@dataclass
class _Table:
    builder: SheetBuilder
    number: int = 0
    position: int = 0
    cells: list[Cell] = field(default_factory=list)
    covered: dict[int, int] = field(default_factory=dict)  # by column, down to which row
    cell: dict[str, str | None] | None = None
    texts: list[str] = field(default_factory=list)

    def end_cell(self) -> None:
        if self.cell is None:
            return
        while self.covered.get(self.position, 0) >= self.number:
            self.position += 1
        self.builder.put(self.cells, self.position, self._value())
        width = min(_span(self.cell.get("colspan")), _WIDEST_SPAN)
        if (last := self.number + _span(self.cell.get("rowspan")) - 1) > self.number:
            self.builder.room.check_area(self.builder.name, self.number, self.position + width)
            self.builder.merges.setdefault(self.number, []).append((self.position, last))
            self.covered |= dict.fromkeys(range(self.position, self.position + width), last)
        self.position, self.cell, self.texts = self.position + width, None, []

    def _value(self) -> Cell:
        """Excel keeps the full number beside the rounded one that it shows."""
        text = " ".join(_LINES_OF_NUMBERS.sub(" | ", "".join(self.texts)).split())
        exact = (self.cell or {}).get("x:num") or ""
        is_plain = re.fullmatch(r"[-\d.,' ]+|#+", text) and not parse_date(text)
        return float(exact) if is_plain and re.fullmatch(r"-?\d+(?:\.\d+)?", exact) else text

    def end_row(self) -> None:
        self.end_cell()
        self.builder.add(self.number, self.cells)
        self.cells, self.position = [], 0


class _Page(HTMLParser):
    """Each table is a sheet. End tags may be missing, as HTML allows."""

    def __init__(self, room: Room) -> None:
        super().__init__()
        self.room = room
        self.sheets: list[Sheet] = []
        self.open: list[_Table] = []
        self.count = 0
        self.captions: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            if len(self.open) > _DEEPEST:
                raise ValueError("tables within tables without end")
            self.count += 1
            self.open.append(_Table(SheetBuilder(f"table {self.count}", self.room)))
            self.open[-1].builder.marks.captions.extend(self.captions)
            self.captions = []
        elif self.open and tag == "tr":
            self.open[-1].end_row()
            self.open[-1].number += 1
        elif self.open and tag in ("td", "th"):
            self.open[-1].end_cell()
            self.open[-1].number = self.open[-1].number or 1
            self.open[-1].cell = dict(attrs)
        elif tag in ("br", "p", "div"):
            self.handle_data(_BREAK)
        elif self.open and tag in ("s", "strike", "del"):
            self.open[-1].builder.marks.show(self.open[-1].number, self.open[-1].position, STRUCK)

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag in ("td", "th"):
            self.open[-1].end_cell()
        elif self.open and tag == "table":
            self.open[-1].end_row()
            self.sheets.append(self.open.pop().builder.sheet("html"))

    def handle_data(self, data: str) -> None:
        if self.open and self.open[-1].cell is not None and not self.cdata_elem:
            self.open[-1].texts.append(data)
        elif data.strip() and not self.cdata_elem:
            captions = self.open[-1].builder.marks.captions if self.open else self.captions
            captions[:] = [*captions[1 - _CAPTIONS :], data.strip()[:200]]


class _Workbook:
    def __init__(self, room: Room) -> None:
        self.room = room
        self.sheets: list[Sheet] = []
        self.builder = SheetBuilder("", room)
        self.units: dict[str, str | None] = {}
        self.style = self.type = ""
        self.number = self.position = 0
        self.cells: list[Cell] = []
        self.cell: dict[str, str] = {}
        self.texts: list[str] = []
        self.value: Cell | None = None
        self.in_note = False

    def read(self, text: str) -> list[Sheet]:
        parser = xml_parser()
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.texts.append
        parser.Parse(text.lstrip(), True)
        return self.sheets

    def start(self, tag: str, named: dict[str, str]) -> None:
        attributes = {name.rpartition(" ")[2]: value for name, value in named.items()}
        match tag.rpartition(" ")[2]:
            case "Style":
                self.style = attributes.get("ID", "")
            case "NumberFormat":
                self.units[self.style] = unit_of_format(attributes.get("Format", ""))
            case "Worksheet":
                self.builder, self.number = SheetBuilder(attributes["Name"], self.room), 0
            case "Row":
                self.number = max(self.number + 1, _span(attributes.get("Index")))
                self.cells, self.position = [], 0
            case "Cell":
                self.position = max(self.position, _span(attributes.get("Index")) - 1)
                self.cell, self.value = attributes, None
            case "Comment":
                self.in_note = True
            case "Data":
                self.type = attributes.get("Type", "")
                self.texts.clear()

    def end(self, tag: str) -> None:
        match tag.rpartition(" ")[2]:
            case "Comment":
                self.in_note = False
            case "Data" if not self.in_note:
                self.value = _typed(self.type, "".join(self.texts))
            case "Cell":
                self._end_cell()
            case "Row":
                self.builder.add(self.number, self.cells)
            case "Visible":
                self.builder.is_hidden = "Hidden" in "".join(self.texts[-1:])
            case "Worksheet":
                self.sheets.append(self.builder.sheet("xml"))

    def _end_cell(self) -> None:
        marks, formula = self.builder.marks, self.cell.get("Formula", "")
        if self.value is None:
            self.value = BrokenCell("#NOT CALCULATED") if formula else ""
        self.builder.put(self.cells, self.position, self.value)
        if unit := self.units.get(self.cell.get("StyleID", "")):
            marks.show(self.number, self.position, unit)
        if _OWN_COLUMN_SUM.search(formula):
            marks.sums.setdefault(self.position, []).append(self.number)
        if down := int(self.cell.get("MergeDown", 0)):
            span = self.position, self.number + down
            self.builder.merges.setdefault(self.number, []).append(span)
        self.position += 1 + max(0, int(self.cell.get("MergeAcross", 0)))


def _typed(kind: str, text: str) -> Cell:
    if kind == "Error":
        return BrokenCell(text or "#ERROR")
    if not text.strip() or kind not in ("Number", "Boolean", "DateTime"):
        return text
    if kind == "DateTime":
        moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
        if moment.year > 1910:
            return moment
        # A length of time, counted from Excel's day 0 and past its 29 February 1900.
        leap = timedelta(moment >= datetime(1900, 3, 1))
        return plain(moment - datetime(1899, 12, 31) + leap)
    return float(text) if kind == "Number" else plain(text.strip() == "1")
