"""XLSX to rows.

Calamine reads the values. It gives an error cell as an empty one, and allocates the whole
rectangle around the cells in use, so each sheet's XML is scanned for both beforehand.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.schemas.limits import LimitExceeded, Limits
from app.tables.cells import BrokenCell, Cell, Grid, Row, key_of, listed
from app.tables.refusals import refusal

_BYTES_PER_CELL = 32  # what calamine allocates, for an empty cell too
_MAX_SHEETS = 100
_CELL_TYPES = frozenset((str, float, date, datetime))
_DAMAGE = (
    CalamineError,
    ElementTree.ParseError,
    EOFError,
    LookupError,
    NotImplementedError,
    OSError,
    OverflowError,
    RuntimeError,
    UnicodeError,
    zipfile.BadZipFile,
    zlib.error,
)

_FILLED = re.compile(
    rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)??r=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*+(?<!/)>(?!</)"""
)
_SIGNS_OF_BREAKAGE = (b't="e"', b"t='e'", b"<f", b":f")
_PIECE, _OVERLAP = 1 << 18, 1 << 10  # bytes: the scan keeps few matches in memory at a time
_BROKEN = re.compile(
    rb"""<(?:\w+:)?c\s(?=[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'])(?:"""
    rb"""(?=[^<>]*?\bt=["']e["'])[^<>]*>\s*(?:%(formula)b)?\s*<(?:\w+:)?v>([^<]*)"""
    rb"""|(?![^<>]*?\bt=["']str["'])[^<>]*>\s*%(formula)b\s*(?!\s|<(?:\w+:)?v>[^<]))"""
    % {b"formula": rb"<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)"}
)


def grids_of(content: bytes, sheet: str | None, limits: Limits) -> list[Grid]:
    """The sheet that was named, or else every visible one."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        _check_archive(archive, limits)
        parts = _sheet_parts(archive)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        room = limits.max_unpacked_bytes // _BYTES_PER_CELL
        grids = []
        for name in _sheet_names(workbook, sheet):
            xml = archive.read(parts[name])
            room -= _checked_area(xml, name, room)
            grids.append(Grid(_rows(_values(workbook, name, xml)), "xlsx", sheet=name))
        return grids
    except BaseException as error:
        # A panic in calamine's Rust is no Exception, and has no class that can be imported.
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            raise refusal("The workbook is damaged. Open it and save it again as XLSX.") from None
        raise


def _check_archive(archive: zipfile.ZipFile, limits: Limits) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        kind = "an OpenDocument file" if "content.xml" in archive.namelist() else "an archive"
        raise refusal(f"The file is {kind}, not XLSX. Save the table as XLSX or CSV.")
    limits.require("max_unpacked_bytes", sum(part.file_size for part in archive.infolist()), "file")
    for part in archive.infolist():
        # zipfile stops at the declared size and checks the sum. Calamine would read on.
        with archive.open(part) as stream:
            while stream.read(1 << 20):
                pass


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    return {
        sheet.attrib["name"]: "xl/" + targets[value].removeprefix("/").removeprefix("xl/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for attribute, value in sheet.attrib.items()
        if attribute.endswith("}id")
    }


def _sheet_names(workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if len(visible) <= _MAX_SHEETS:
            return visible
        raise refusal(f"The workbook has {len(visible)} sheets. Name one in `sheet`.", "sheet")
    found = [wanted] if wanted in names else [n for n in names if key_of(n) == key_of(wanted)]
    if len(found) != 1:
        raise refusal(f"No such sheet. The workbook has {listed(names)}.", "sheet", sheets=names)
    return found


def _checked_area(xml: bytes, name: str, room: int) -> int:
    columns, height = {b"A"}, 1
    for start in range(0, len(xml), _PIECE):
        if found := _FILLED.findall(xml, start, start + _PIECE + _OVERLAP):
            column_names, row_numbers = zip(*found, strict=True)
            columns.update(column_names)
            height = max(height, *map(int, set(row_numbers)))
    letters = max(columns, key=_column_number)
    area = _column_number(letters) * height
    if area > room:
        raise LimitExceeded(
            f"Sheet '{name}' has values as far as column {letters.decode()} and row {height}, "
            "more cells than MILLWRIGHT_MAX_UNPACKED_BYTES allows. Clear stray cells far from "
            "the table, or name another sheet in `sheet`.",
            "file",
        )
    return area


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _values(workbook: CalamineWorkbook, name: str, xml: bytes) -> list[list[Any]]:
    sheet = workbook.get_sheet_by_name(name)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    width = len(rows[0]) if rows else 0
    may_be_broken = any(sign in xml for sign in _SIGNS_OF_BREAKAGE)
    for letters, digits, error in _BROKEN.findall(xml) if may_be_broken else ():
        row, column = int(digits) - 1, _column_number(letters) - 1
        if row < len(rows) and column < width:
            rows[row][column] = BrokenCell(error.decode() or "#NOT CALCULATED")
    # A cell merged downwards shows its value beside each of its rows.
    room = len(rows) * width
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        room -= len(below := rows[top + 1 : bottom + 1])
        if column < width and room >= 0:
            for cells in below:
                cells[column] = rows[top][column]
    return rows


def _rows(values: list[list[Any]]) -> Iterator[Row]:
    values.reverse()  # each row is let go once it has been read
    for number in range(1, len(values) + 1):
        cells = values.pop()
        is_plain = _CELL_TYPES.issuperset(map(type, cells))
        yield number, cells if is_plain else [_plain(cell) for cell in cells]


def _plain(value: object) -> Cell:
    if isinstance(value, str | float | date):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)
