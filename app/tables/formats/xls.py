"""The old XLS to rows. Unlike calamine, xlrd tells error cells and formats."""

import io
import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import xlrd

from app.tables.cells import STRUCK, BrokenCell, Cell
from app.tables.formats.sheet import Room, Sheet, SheetBuilder, damage_refused, plain
from app.tables.refusals import refusal
from app.tables.units import unit_of_format

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)
_LAST_SERIAL = 2_958_465  # 9999-12-31


def sheets_of(content: bytes, is_wanted: Callable[[str, bool], bool], room: Room) -> list[Sheet]:
    if _ENCRYPTED in content:
        raise refusal("The workbook has a password. Save it without one, and send that.")
    # On a damaged file xlrd raises errors of every kind, also the bare Exception.
    with damage_refused("XLS workbook, if it has no password,", Exception):
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        sheets = []
        for index, name in enumerate(book.sheet_names()):
            source = book.sheet_by_index(index)
            builder = SheetBuilder(name, room, is_hidden=bool(source.visibility))
            room.check_area(name, source.nrows, source.ncols)
            if is_wanted(name, builder.is_hidden):
                _copy(book, source, builder)
                sheets.append(builder.sheet("xls"))
            else:
                sheets.append(Sheet(name, [], builder.is_hidden))
            book.unload_sheet(index)
        return sheets


def _copy(book: Any, source: Any, builder: SheetBuilder) -> None:
    formats = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    # The built-in formats for money show the reader's own currency, whatever it is.
    units = {key: unit_of_format(code) for key, code in formats.items() if key > 44 or "%" in code}
    shown = [
        STRUCK if book.font_list[style.font_index].struck_out else units.get(style.format_key)
        for style in book.xf_list
    ]
    for index in range(source.nrows):
        cells: list[Cell] = []
        for position, cell in enumerate(source.row(index)):
            if cell.value != "":
                code = formats.get(book.xf_list[cell.xf_index].format_key, "")
                builder.put(cells, position, _value(cell, code, book.datemode))
                if mark := shown[cell.xf_index]:
                    builder.marks.show(index + 1, position, mark)
        builder.add(index + 1, cells)
    builder.marks.hidden_rows.extend(n + 1 for n, row in source.rowinfo_map.items() if row.hidden)
    for top, below, position, _ in source.merged_cells:
        builder.merges.setdefault(top + 1, []).append((position, below))


def _value(cell: Any, code: str, date_mode: int) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return BrokenCell(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return plain(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE or (
        cell.ctype == xlrd.XL_CELL_NUMBER and _ELAPSED.search(code)
    ):
        if _ELAPSED.search(code) or 0 <= cell.value < 1:
            return plain(timedelta(cell.value))
        if 1 <= cell.value < _LAST_SERIAL + 1:
            moment = xlrd.xldate_as_datetime(cell.value, date_mode)
            return plain(moment if cell.value % 1 else moment.date())
    return plain(cell.value)
