"""The one way from an uploaded file to a table. The content decides, never the file's name."""

import re
from collections.abc import Mapping, Sequence

from app.schemas.limits import Limits
from app.schemas.uploads import ReadingOptions
from app.tables import delimited
from app.tables.body import read_body
from app.tables.cells import Grid, listed, name_of, quoted, text_of
from app.tables.column import Wanted
from app.tables.decoding import Decoded, decode
from app.tables.header import Header, find_header
from app.tables.refusals import refusal
from app.tables.table import Table

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old XLS workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed archive",
}
_MARKUP = re.compile(r'\s*(?:<(?:\?xml|!doctype|html|table|meta)|MIME-Version|\[?\s*\{\s*")', re.I)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_LINES_PER_ROW = 3  # some exports put a rule or an empty line after each row


def read_table(
    content: bytes,
    wanted: Sequence[Wanted],
    options: ReadingOptions,
    named: Mapping[str, str],
    limits: Limits,
    expected_words: Sequence[str] = (),
) -> Table:
    """`named` holds the `*_column` fields. `expected_words` help to tell the encoding."""
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise _other_format(kind)
    decoded = None
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        from app.tables import workbook

        grids = workbook.grids_of(content, options.sheet, limits)
    else:
        usual = [name.strip() for want in wanted for name in ",".join(want.headings).split(",")]
        decoded = decode(content, options.encoding, [*usual, *named.values(), *expected_words])
        grids = _text_grids(decoded.text, options, limits)
    header = _choose_header(grids, wanted, named, decoded)
    if header.fault and len(header.headings.named) == 1:
        header = _split_again(header, wanted, named) or header
    if header.fault:
        raise header.fault
    table = Table(header, read_body(header, limits), wanted, options, decoded)
    if not table.rows:
        raise refusal(f"The file has a header in row {header.number}, but no rows of data.")
    if decoded and decoded.is_guess:
        _refuse_doubtful_text(table, decoded)
    if idle := [n for n in _idle_options(decoded) if getattr(options, n) is not None]:
        table.warn("option_not_used", f"{listed(idle)} has no meaning for this kind of file.")
    return table


def _idle_options(decoded: Decoded | None) -> tuple[str, ...]:
    return ("sheet",) if decoded else ("encoding", "separator")


def _other_format(kind: str) -> Exception:
    return refusal(f"The file is {kind}. Save the table as XLSX or CSV, and send that.")


def _text_grids(text: str, options: ReadingOptions, limits: Limits) -> list[Grid]:
    if _MARKUP.match(text[:200]):
        raise _other_format("a web page, XML or JSON, whatever its name says")
    if len(_CONTROL.findall(text[:2000])) > 20:
        raise _other_format("not text")
    lines = max(text.count("\n"), text.count("\r"))
    if lines > _LINES_PER_ROW * limits.max_rows + 1000:
        limits.require("max_rows", lines, "file")
    return delimited.grids_of(text, options.separator)


def _choose_header(
    grids: list[Grid], wanted: Sequence[Wanted], named: Mapping[str, str], decoded: Decoded | None
) -> Header:
    headers = [header for grid in grids if (header := find_header(grid, wanted, named))]
    if not headers and decoded and re.search(r"\w", decoded.text):
        raise refusal("The first row is endless. Look for a quotation mark that is never closed.")
    if not headers:
        raise refusal("The file is empty.")
    if decoded is None:
        headers = [header for header in headers if header.first_rows] or headers
        sheets = [header.grid.sheet or "" for header in headers if header.has_required]
        if len(sheets) > 1:
            message = f"Several sheets hold such a table: {listed(sheets)}. Name one in `sheet`."
            raise refusal(message, "sheet", sheets=sheets)
    best = max(headers, key=lambda header: header.merit)
    if best.fault is None:
        return best
    if decoded and decoded.is_guess:
        best.fault.message += " If they look garbled, set `encoding`."
    if len(grids) > 1 and best.grid.sheet:
        best.fault.message += f" That is in sheet '{best.grid.sheet}'; `sheet` names another."
        best.fault.details["sheets"] = [grid.sheet for grid in grids]
    return best


def _split_again(
    header: Header, wanted: Sequence[Wanted], named: Mapping[str, str]
) -> Header | None:
    """Excel puts a CSV of another country whole into one column, and people save it so."""
    lines = [""] * (header.number - 1) + [header.headings.texts[header.headings.named[0]]]
    for number, cells in header.grid.rows:
        filled = [text for text in map(name_of, cells) if text]
        if len(filled) > 1:
            return None
        lines += [""] * (number - len(lines) - 1) + ["".join(filled).replace("\n", " ")]
    for grid in delimited.grids_of("\n".join(lines), None):
        found = find_header(grid, wanted, named)
        if found and not found.fault and grid.separator != "space":
            return found
    return None


def _refuse_doubtful_text(table: Table, decoded: Decoded) -> None:
    """A guessed code page does no harm as long as only unused columns depend on it."""
    for column in table.all_columns:
        for cell in column.distinct:
            if not text_of(cell).isascii():
                message = (
                    f"the file does not tell its encoding. As {decoded.encoding} this cell reads "
                    f"{quoted(cell)}. Set `encoding`, or save the file as UTF-8."
                )
                raise column.refusal(cell, message, "encoding")
