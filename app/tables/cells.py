"""Cells as files hold them, and the few spellings to which they are reduced for comparing."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from app.engine.notice import listing


class BrokenCell(str):
    """A workbook cell that holds an error, or a formula that was never calculated."""


Cell = str | float | date
Row = tuple[int, Sequence[Cell]]  # with the number that the user sees in an editor or in Excel

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ufeff]")
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x3000: 0x20, 0xA0: 0x20}
_ACCENTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"}) | str.maketrans(
    "àâçéèêîôû", "aaceeeiou"
)
_NOT_IN_KEY = re.compile(r"[\W_]+")
_SHOWN_LENGTH = 60
_LISTED = 20


@dataclass(frozen=True)
class Grid:
    """A text file split at one separator, or a sheet. `rows` can be walked once."""

    rows: Iterator[Row]
    format: str
    separator: str | None = None
    sheet: str | None = None


def text_of(cell: Cell) -> str:
    """The cell in its plainest form, in which it is parsed and compared."""
    return _cleaned(cell, "NFKC")


def name_of(cell: Cell) -> str:
    """The cell as an id, which goes back into the ERP: signs such as ① stay as they are."""
    return _cleaned(cell, "NFC")


def _cleaned(cell: Cell, form: Literal["NFC", "NFKC"]) -> str:
    """Without padding, full-width digits and letters, or invisible characters."""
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
    return _NOT_IN_KEY.sub("", text_of(text).casefold().translate(_ACCENTS))


def keys_of(words: str) -> frozenset[str]:
    """The keys of a comma-separated vocabulary."""
    return frozenset(key_of(word) for word in words.split(","))


def code_of(text: str) -> str:
    """A code as people retype it. Inner punctuation stays: `P-1` is not `P1`, nor -1 1."""
    code = text_of(text).casefold()
    return re.sub(r"(?<=\d)[.,]0+$|(?<=\w)\.$", "", code)


def shortened(text: str) -> str:
    return text if len(text) <= _SHOWN_LENGTH else text[:_SHOWN_LENGTH] + "..."


def quoted(cell: Cell) -> str:
    return f"'{shortened(text_of(cell))}'"


def listed(cells: Iterable[Cell]) -> str:
    every = list(cells)
    return listing([quoted(cell) for cell in every[:_LISTED]], len(every), _LISTED)
