"""A table as CSV (RFC 4180), for an ERP's import and for Excel."""

import re
from collections.abc import Sequence

# Spreadsheets run a cell that starts with one of these signs; Japanese Excel also with the wide
# ones. Matching an id's own apostrophes too lets an importer undo the guard exactly.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|[\s\x00-\x1f]*[=+\-@＝＋－＠])")
# The csv module would leave ; and tabs bare, where a spreadsheet in another locale splits the line.
_NEEDS_QUOTES = re.compile(r'[",;\x00-\x1f]|^\s|\s$')


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "true" if value else "false"
        case float():
            return f"{value:.15g}"
        case str():
            text = guarded(value)
            return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    return str(value)


def csv_of(names: Sequence[str], rows: Sequence[Sequence[object]]) -> bytes:
    """Cells beyond the last name are left out."""
    lines = (",".join(map(_cell, row[: len(names)])) + "\r\n" for row in (names, *rows))
    # Without the byte order mark, Excel reads the file in the local code page.
    return "".join(lines).encode("utf-8-sig", errors="replace")
