"""ODS to rows. A few bytes can repeat a cell a billion times, so it is parsed as it unpacks."""

import re
import zipfile
from datetime import date, datetime, timedelta
from functools import lru_cache

from app.tables.cells import BrokenCell, Cell, text_of
from app.tables.formats.sheet import (
    PIECE,
    Room,
    Sheet,
    SheetBuilder,
    damage_refused,
    plain,
    sums_own_column,
    xml_parser,
)
from app.tables.units import unit_named

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T(\d+)H(\d+)M([\d.]+)S")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_BESIDE_NUMBER = re.compile(r"[\d\s.,'()+-]+")
_LONGEST_TEXT = 1 << 17


def sheets_of(archive: zipfile.ZipFile, room: Room) -> list[Sheet]:
    reader, parser = _Reader(room), xml_parser()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text
    with damage_refused("workbook"), archive.open("content.xml") as stream:
        filled_rows = 0
        while piece := stream.read(PIECE):
            filled_rows += piece.count(b"</table:table-row>")
            room.check_rows(filled_rows)
        stream.seek(0)
        parser.ParseFile(stream)
    return reader.sheets


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    namespace, _, local = name.rpartition(" ")
    return f"ext:{local}" if "calcext" in namespace else local


def _times(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(name, 1)))


class _Reader:
    def __init__(self, room: Room) -> None:
        self.room = room
        self.sheets: list[Sheet] = []
        self.builder = SheetBuilder("", room)
        self.hidden_styles: set[str] = set()
        self.style = ""
        self.number = self.position = self.row_times = self.in_note = 0
        self.cells: list[Cell] = []
        self.cell: dict[str, str] | None = None
        self.shown = ""

    def start(self, tag: str, named: dict[str, str]) -> None:
        tag, attributes = _local(tag), {_local(name): value for name, value in named.items()}
        if tag in ("table-cell", "covered-table-cell"):
            self.cell, self.shown = attributes, ""
        elif tag in ("s", "tab", "line-break") or (tag == "p" and self.shown):
            self.text(" ")
        elif tag == "annotation":
            self.in_note += 1
        elif tag == "table-row":
            self.cells, self.position = [], 0
            self.row_times = _times(attributes, "number-rows-repeated")
            if attributes.get("visibility", "visible") != "visible":
                self.builder.marks.hidden_rows.append(self.number)
        elif tag == "table":
            is_hidden = attributes.get("style-name") in self.hidden_styles
            self.builder = SheetBuilder(attributes.get("name", ""), self.room, is_hidden)
            self.number = 1
        elif tag == "style":
            self.style = attributes.get("name", "")
        elif tag == "table-properties" and attributes.get("display") == "false":
            self.hidden_styles.add(self.style)

    def text(self, text: str) -> None:
        if self.cell is not None and not self.in_note and len(self.shown) < _LONGEST_TEXT:
            self.shown += text

    def end(self, tag: str) -> None:
        tag = _local(tag)
        if tag in ("table-cell", "covered-table-cell") and self.cell is not None:
            self._end_cell(self.cell, is_covered=tag != "table-cell")
            self.cell = None
        elif tag == "annotation":
            self.in_note -= 1
        elif tag == "table-row":
            self.builder.add(self.number, self.cells, self.row_times)
            self.number += self.row_times
        elif tag == "table":
            self.sheets.append(self.builder.sheet("ods"))

    def _end_cell(self, cell: dict[str, str], is_covered: bool) -> None:
        times, marks = _times(cell, "number-columns-repeated"), self.builder.marks
        value = "" if is_covered else _value(cell, self.shown)
        self.builder.put(self.cells, self.position, value, times)
        if isinstance(value, float):
            beside = cell.get("currency") or _BESIDE_NUMBER.sub("", text_of(self.shown))
            if unit := "%" if cell["value-type"] == "percentage" else unit_named(beside):
                for position in range(self.position, self.position + times):
                    marks.show(self.number, position, unit)
        if "formula" in cell and sums_own_column(cell["formula"], self.position):
            marks.sums.setdefault(self.position, []).append(self.number)
        if (height := _times(cell, "number-rows-spanned")) > 1:
            span = self.position, self.number + height - 1
            self.builder.merges.setdefault(self.number, []).append(span)
        self.position += times


def _value(cell: dict[str, str], shown: str) -> Cell:
    kind = cell.get("value-type")
    if "error" in (kind, cell.get("ext:value-type")) or (
        "formula" in cell and _ERROR.fullmatch(shown)
    ):
        return BrokenCell(shown or "#ERROR")
    if kind in ("float", "currency", "percentage"):
        return float(cell["value"])
    if kind == "date":
        text = cell["date-value"]
        return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)
    if kind == "time" and (found := _DURATION.fullmatch(cell["time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        length = timedelta(days, seconds, minutes=minutes, hours=hours)
        return plain(-length if found[1] else length)
    if kind == "boolean":
        return plain(cell["boolean-value"] == "true")
    if kind is None and "formula" in cell and not shown:
        return BrokenCell("#NOT CALCULATED")
    return shown or cell.get("string-value", "")
