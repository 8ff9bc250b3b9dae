"""One pass over a sheet's XML, a piece at a time, for what calamine does not tell."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from string import ascii_letters, digits
from typing import IO

from app.tables.cells import BrokenCell, Marks, position_of
from app.tables.formats.sheet import PIECE, Room, sums_own_column

_CELL = rb"""<(?:\w+:)?c\s(?=[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'])"""
_FILLED = re.compile(
    rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)??r=["']([A-Za-z]{1,9}\d{1,12})["'][^<>]*+(?<!/)>(?!</)"""
)
_ANY_CELL = re.compile(rb"<(?:\w+:)?c[\s>/]")
_ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^<>]*?\sr=["'](\d{1,12}))?""")
_SIGNS_OF_BREAKAGE = (b't="e"', b"t='e'", b"<f", b":f")
_BROKEN = re.compile(
    _CELL + rb"(?:"
    rb"""(?=[^<>]*?\bt=["']e["'])[^<>]*>\s*(?:%(formula)b)?\s*<(?:\w+:)?v>([^<]*)"""
    rb"""|(?![^<>]*?\bt=["']str["'])[^<>]*>\s*%(formula)b\s*(?!\s|<(?:\w+:)?v>[^<]))"""
    % {b"formula": rb"<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)"}
)
_FORMULA = re.compile(_CELL + rb"[^<>]*>\s*<(?:\w+:)?f\b[^<>]*(?<!/)>([^<]{5,2000})<")
_RESULT = re.compile(
    _CELL + rb"[^<>]*>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*<(?:\w+:)?v>([^<]+)"
)
_HIDDEN = re.compile(rb"""<(?:\w+:)?row\s(?=[^<>]*?\bhidden=["'][1t])[^<>]*?\br=["'](\d{1,12})""")
_LONGEST_CELL = 1 << 22
_NOT_CALCULATED = BrokenCell("#NOT CALCULATED")


@dataclass
class Scan:
    height: int = 0
    broken: dict[int, dict[int, BrokenCell]] = field(default_factory=dict)
    marks: Marks = field(default_factory=Marks)


def scan(
    stream: IO[bytes], name: str, styles: dict[bytes, str], room: Room, is_stale: bool
) -> Scan:
    """`is_stale`: the workbook asks to be calculated when it is opened."""
    zeros: list[tuple[bytes, bytes, bytes]] = []
    found, width, filled_rows, last_row = Scan(), 1, 0, 0
    styled = re.compile(
        rb"""<(?:\w+:)?c\s(?=[^<>]*?\bs=["'](%b)["'])[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})"""
        rb"""["'][^<>]*+(?<!/)>(?!</)""" % b"|".join(styles)
    )
    for xml in _pieces(stream):
        if names := b" ".join(_FILLED.findall(xml)):
            letters = names.translate(None, digits.encode()).split()
            numbers = set(map(int, set(names.translate(None, ascii_letters.encode()).split())))
            filled_rows += len(numbers - {last_row})
            last_row = max(numbers)
            width = max(width, max(map(_position, set(letters))) + 1)
            found.height = max(found.height, last_row)
        elif b'<c r="' not in xml:  # some programs leave the cells' names out
            for row in re.split(rb"(?=<(?:\w+:)?row\b)", xml):
                if (start := _ROW.match(row)) and (count := len(_ANY_CELL.findall(row))):
                    filled_rows, width = filled_rows + 1, max(width, count)
                    found.height = max(found.height + 1, int(start[1] or 0))
            if b't="e"' in xml:
                raise ValueError("an error cell that cannot be placed")
        room.check_rows(filled_rows)
        room.check_area(name, found.height, width)
        _note_formulas(xml, found)
        if is_stale and (b"<f" in xml or b":f" in xml):
            results = _RESULT.findall(xml)
            is_stale = all(value == b"0" for _, _, value in results)
            zeros += results
        for style, column, row in styled.findall(xml) if styles else ():
            found.marks.show(int(row), _position(column), styles[style])
        if b"hidden=" in xml:
            found.marks.hidden_rows.extend(map(int, _HIDDEN.findall(xml)))
    # Programs that cannot calculate write 0 as the result of every formula.
    for column, row, _ in zeros if is_stale else ():
        found.broken.setdefault(int(row), {})[_position(column)] = _NOT_CALCULATED
    room.cells -= found.height * width
    room.rows += filled_rows
    return found


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """Each ends after a row, or in a very long row after a cell."""
    rest = b""
    while more := stream.read(PIECE):
        rest += more
        end = max(rest.rfind(b"</row>") + 6, rest.rfind(b":row>") + 5)
        if end < 6 and len(rest) > _LONGEST_CELL:
            end = max(rest.rfind(b"</c>"), rest.rfind(b":c>"), 0) or len(rest)
        if end >= 6:
            yield rest[:end]
            rest = rest[end:]
    yield rest


def _note_formulas(xml: bytes, found: Scan) -> None:
    if any(sign in xml for sign in _SIGNS_OF_BREAKAGE):
        for column, row, error in _BROKEN.findall(xml):
            cell = BrokenCell(error.decode()) if error else _NOT_CALCULATED
            found.broken.setdefault(int(row), {})[_position(column)] = cell
        for column, row, formula in _FORMULA.findall(xml):
            if sums_own_column(formula.decode(), _position(column)):
                found.marks.sums.setdefault(_position(column), []).append(int(row))


@lru_cache(maxsize=1024)
def _position(letters: bytes) -> int:
    return position_of(letters.decode())
