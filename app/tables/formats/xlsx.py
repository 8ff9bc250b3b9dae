"""XLSX to rows.

Calamine reads the values. It gives an error cell as an empty one, tells nothing of formats and
formulas, and allocates the whole rectangle around the cells in use, so each sheet's XML is
scanned for these beforehand.
"""

import io
import posixpath
import shutil
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from app.tables.cells import STRUCK, Cell, Grid, Row
from app.tables.formats.sheet import PIECE, Merges, Room, Sheet, damage_refused, merged, plain
from app.tables.formats.xlsx_scan import Scan, scan
from app.tables.units import unit_of_format

_CELL_TYPES = frozenset((str, float, date, datetime))
_BUILT_IN = {"9": "0%", "10": "0.00%"}
_LARGEST_INDEX = 1 << 25  # bytes of a part that is parsed whole


def workbook_part(archive: zipfile.ZipFile) -> str | None:
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        return "xl/workbook.xml"
    found = (name for name in names if posixpath.basename(name) == "workbook.xml")
    return next(found, None) if "[Content_Types].xml" in names else None


def sheets_of(
    content: bytes, archive: zipfile.ZipFile, is_wanted: Callable[[str, bool], bool], room: Room
) -> list[Sheet]:
    with damage_refused("workbook", CalamineError):
        links = _links(archive, workbook_part(archive) or "")
        parts = _sheet_parts(archive, links)
        for part in archive.infolist():
            # zipfile stops at the declared size and checks the sum. Calamine would read on.
            if part.filename not in parts.values():
                with archive.open(part) as stream:
                    while stream.read(PIECE):
                        pass
        styles = _shown_by_style(archive, links)
        settings = _tree(archive, links["workbook"]).iterfind("{*}calcPr")
        is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in settings)
        workbook = _opened(content, archive)
        sheets = []
        # Nothing is loaded until all sheets are known to keep the limits.
        load = cache(workbook.get_sheet_by_name)
        for about in workbook.sheets_metadata:
            name, is_hidden = about.name, about.visible != SheetVisibleEnum.Visible
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            room.open_sheet()
            grids = []
            if is_wanted(name, is_hidden):
                with archive.open(parts[name]) as stream:
                    found = scan(stream, name, styles, room, is_stale)
                rows = partial(_rows, partial(load, name), found)
                grids = [Grid(rows, "xlsx", found.height, sheet=name, marks=found.marks)]
            sheets.append(Sheet(name, grids, is_hidden))
        return sheets


def _opened(content: bytes, archive: zipfile.ZipFile) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError:
        # Calamine refuses a zip whose two records of a part differ, if only in the time of day.
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for name in dict.fromkeys(archive.namelist()):
                with archive.open(name) as source, copy.open(name, "w") as target:
                    shutil.copyfileobj(source, target)
        packed.seek(0)
        return CalamineWorkbook.from_filelike(packed)


def _tree(archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    if archive.getinfo(part).file_size > _LARGEST_INDEX:
        raise ValueError(part)
    return ElementTree.fromstring(archive.read(part))


def _links(archive: zipfile.ZipFile, main: str) -> dict[str, str]:
    """The workbook's parts by their ids, and its styles under that name."""
    folder, links = posixpath.dirname(main), {}
    for link in _tree(archive, posixpath.join(folder, "_rels/workbook.xml.rels")):
        target = link.get("Target", "")
        part = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
        is_styles = link.get("Type", "").endswith("/styles")
        links["styles" if is_styles else link.get("Id", "")] = (
            target if target.startswith("xl/") else part
        )
    return links | {"workbook": main}


def _sheet_parts(archive: zipfile.ZipFile, links: dict[str, str]) -> dict[str, str]:
    return {
        sheet.attrib["name"]: links[value]
        for sheet in _tree(archive, links["workbook"]).iterfind(".//{*}sheet")
        for attribute, value in sheet.attrib.items()
        if attribute.endswith("}id")
    }


def _shown_by_style(archive: zipfile.ZipFile, links: dict[str, str]) -> dict[bytes, str]:
    if links.get("styles") not in archive.namelist():
        return {}
    styles = _tree(archive, links["styles"])
    codes = _BUILT_IN | {
        entry.get("numFmtId", ""): entry.get("formatCode", "")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    units = {number: unit_of_format(code) for number, code in codes.items()}
    struck = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(line.get("val") not in ("0", "false") for line in font.iterfind("{*}strike"))
    }
    return {
        b"%d" % number: shown
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if (
            shown := STRUCK
            if style.get("fontId") in struck
            else units.get(style.get("numFmtId", ""))
        )
    }


def _rows(load: Callable[[], CalamineSheet], found: Scan) -> Iterator[Row]:
    with damage_refused("workbook", CalamineError):
        sheet = load()
        merges: Merges = {}
        for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
            if bottom > top:
                merges.setdefault(top + 1, []).append((column, bottom + 1))
        rows = _values(sheet, found)
        yield from merged(rows, merges, found.marks) if merges else rows


def _values(sheet: CalamineSheet, found: Scan) -> Iterator[tuple[int, list[Cell]]]:
    if sheet.start is None:
        return
    margin: list[Any] = [""] * sheet.start[1]
    rows: Iterator[list[Any]] = sheet.iter_rows()
    for number, cells in enumerate(rows, 1):
        if not _CELL_TYPES.issuperset(map(type, cells)):
            cells = [plain(cell) for cell in cells]
        if margin:
            cells = margin + cells
        if number in found.broken:
            for position, error in found.broken[number].items():
                cells[position : position + 1] = [error] if position < len(cells) else []
        yield number, cells
