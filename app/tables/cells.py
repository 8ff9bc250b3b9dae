"""Cells as files hold them, and the few spellings to which they are reduced for comparing."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from app.engine.notice import listing


class BrokenCell(str):
    """A workbook cell that holds an error, or a formula that was never calculated."""


class SheetRow(int):
    """A row of a table that spans several sheets. Its value sorts; `number_of` gives its number."""

    __slots__ = ()
    sheet: str

    def __str__(self) -> str:
        return f"{number_of(self)} of sheet '{self.sheet}'"

    def __format__(self, _: str) -> str:
        return str(self)


Cell = str | float | date
Row = tuple[int, Sequence[Cell]]  # with the number that the user sees in an editor or in Excel

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ufeff]")
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x3000: 0x20, 0xA0: 0x20}
_ACCENTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"}) | str.maketrans(
    "àâáãçéèêíìîñôóòõûúù", "aaaaceeeiiinoooouuu"
)
_ROWS_OF_A_SHEET = 1 << 32
_NOT_IN_KEY = re.compile(r"[\W_]+")
_SHOWN_LENGTH = 60
_LISTED = 20
_ROWS_IN_A_MESSAGE = 5


STRUCK = "struck through"


@dataclass(frozen=True)
class Marks:
    """What a spreadsheet shows beyond its values."""

    # By column, the rows whose format shows each unit, or STRUCK.
    formats: dict[int, dict[str, list[int]]] = field(default_factory=dict)
    # By column, the rows whose formula sums up other rows of it.
    sums: dict[int, list[int]] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)
    # By column, the rows that show the value of a cell merged from above.
    merged: dict[int, set[int]] = field(default_factory=dict)
    captions: list[str] = field(default_factory=list)  # the texts before a web page's table

    def show(self, row: int, column: int, shown: str) -> None:
        self.formats.setdefault(column, {}).setdefault(shown, []).append(row)


@dataclass(frozen=True)
class Grid:
    """A text split at one separator, or a sheet, which has none. Each call of `rows` walks it."""

    rows: Callable[[], Iterator[Row]]
    format: str
    size: int  # no fewer than its rows
    separator: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    is_guess: bool = False  # the encoding
    marks: Marks = field(default_factory=Marks)


def rows_of_sheet(sheet: str, index: int) -> Callable[[int], int]:
    """A class for each sheet keeps a row as small as a number."""
    kind = type("SheetRow", (SheetRow,), {"__slots__": (), "sheet": sheet})
    return lambda number: kind(index * _ROWS_OF_A_SHEET + number)


def number_of(row: int) -> int:
    return row % _ROWS_OF_A_SHEET


def name_of_row(row: int) -> str:
    """As `skip_rows` takes it."""
    return f"{row.sheet}!{number_of(row)}" if isinstance(row, SheetRow) else str(row)


def letters_of(position: int) -> str:
    """The column's name in a spreadsheet."""
    higher, last = divmod(position, 26)
    return (letters_of(higher - 1) if higher else "") + chr(ord("A") + last)


def position_of(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def unaccented(text: str) -> str:
    return text.translate(_ACCENTS)


def text_of(cell: Cell) -> str:
    """The cell in its plainest form, in which it is parsed and compared."""
    return _cleaned(cell, "NFKC")


def name_of(cell: Cell) -> str:
    """The cell as an id, which goes back into the ERP: signs such as ① stay as they are."""
    return _cleaned(cell, "NFC")


def _cleaned(cell: Cell, form: Literal["NFC", "NFKC"]) -> str:
    """Without padding, full-width digits and letters, or invisible characters."""
    if isinstance(cell, str) and cell.isascii() and cell.isprintable() and "=" not in cell:
        return cell.strip()  # nearly all
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    if isinstance(cell, date):
        return cell.isoformat()
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize(form, _INVISIBLE.sub("", cell).translate(_NARROW))
    text = cell.strip()
    # Exports write ="007" so that Excel keeps the zeros.
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') else text


def key_of(text: str) -> str:
    """Letters and digits only, so that `Asset ID`, `asset_id` and `AssetId` are one heading."""
    return _NOT_IN_KEY.sub("", unaccented(text_of(text).casefold()))


def code_of(text: str) -> str:
    """A code as people retype it. Inner punctuation stays: `P-1` is not `P1`, nor -1 1."""
    code = text_of(text).casefold()
    return re.sub(r"(?<=\d)[.,]0+$|(?<=\w)\.$", "", code)


def shortened(text: str) -> str:
    return text if len(text) <= _SHOWN_LENGTH else text[:_SHOWN_LENGTH] + "..."


def quoted(cell: Cell) -> str:
    return f"'{shortened(text_of(cell))}'"


def rows_in_words(rows: Sequence[int]) -> str:
    shown = ", ".join(map(str, rows[:_ROWS_IN_A_MESSAGE]))
    if len(rows) > _ROWS_IN_A_MESSAGE:
        return f"{len(rows):,} rows ({shown}, ...)"
    return f"row {shown}" if len(rows) == 1 else f"rows {shown}"


def listed(cells: Iterable[Cell]) -> str:
    every = list(cells)
    return listing([quoted(cell) for cell in every[:_LISTED]], len(every), _LISTED)
