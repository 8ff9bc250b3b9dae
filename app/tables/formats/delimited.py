"""Text to rows: separated values, and the framed lists that SAP saves."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import accumulate, chain, islice, pairwise

from app.tables.cells import Grid, Row
from app.tables.refusals import refusal, row_refusal

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}

_SEP_LINE = re.compile(r'"?sep=([^\r\n])"?[,;\t ]*(?=[\r\n]|$)', re.IGNORECASE)
_FRAMED = re.compile(r"\s*\|.*\|\s*$")
_LINES_TO_LOOK_AT = 200
_BLOCK = 1 << 18  # characters split into lines at a time
_LONGEST_LINE = 1 << 22
_LINE_END = re.compile(r"\r\n?|\n")
_OPEN_QUOTE = "a quotation mark opens a cell that swallows the rows below. Close or remove it."


def grids_of(text: str, separator: str | None) -> list[Grid]:
    """Each way in which the text might be split. The headings decide between them."""
    size = max(text.count("\n"), text.count("\r")) + 1
    if declared := _SEP_LINE.match(text):
        names = {mark: name for name, mark in SEPARATORS.items()}
        separator = separator or names.get(declared[1])
    grids = [
        Grid(partial(_separated, text, mark), "tsv" if name == "tab" else "csv", size, name)
        for name, mark in SEPARATORS.items()
        if separator == name or (not separator and (mark in ",;" or mark in text[:_BLOCK]))
    ]
    framed = any(map(_FRAMED.match, islice(chain.from_iterable(_blocks(text)), _LINES_TO_LOOK_AT)))
    if framed and separator in (None, "pipe"):
        grids = [grid for grid in grids if grid.separator != "pipe"]
        grids.insert(0, Grid(partial(_framed, text), "sap_list", size, "pipe"))
    return grids


def _blocks(text: str) -> Iterator[list[str]]:
    """The lines, a few at a time: all at once would take many times the file's size."""
    start = 0
    while start < len(text):
        found = _LINE_END.search(text, start + _BLOCK)
        end = found.end() if found else len(text)
        if end - start > _LONGEST_LINE:
            raise refusal("The file has a line of millions of characters, so it is no table.")
        yield io.StringIO(text[start:end], newline="").readlines()
        start = end


def _separated(text: str, mark: str) -> Iterator[Row]:
    window: list[str] = []  # the lines from number `before` on, for a look back
    before = done = 0

    def remembered(block: list[str]) -> list[str]:
        nonlocal before
        window[:] = window[done - before :] + block
        before = done
        return block

    source: Iterator[str] = chain.from_iterable(map(remembered, _blocks(text)))
    if mark == " ":
        source = (line.strip(" \r\n") + "\n" for line in source)
    reader = csv.reader(source, delimiter=mark, skipinitialspace=True)
    try:
        for cells in reader:
            first, done = done, reader.line_num
            if done - first > 1 and _swallows_rows(window[first - before : done - before], mark):
                raise row_refusal(first + 1, None, _OPEN_QUOTE)
            yield first + 1, cells
    except csv.Error:
        message = "a cell is far too long. Look for a quotation mark that is never closed."
        raise row_refusal(done + 1, None, message) from None


def _swallows_rows(lines: list[str], mark: str) -> bool:
    """Tell a note with line breaks from a stray quotation mark, such as one for inches."""
    try:
        cells = next(csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    marks = len(cells) - 1
    return 0 < marks <= lines[0].count(mark) and all(
        line.count(mark) == marks and re.search(r"\d", line) for line in lines[1:] if line.strip()
    )


def _framed(text: str) -> Iterator[Row]:
    """A line outside the frame comes as a row of one cell."""
    previous: list[str] = []
    for number, line in enumerate(chain.from_iterable(_blocks(text)), 1):
        line = line.strip()
        if not line.startswith("|"):
            yield number, line.split("|")
            continue
        cells = line[1:].removesuffix("|").split("|")
        if len(cells) > len(previous) > 1:
            cells = _in_line_with(previous, line) or cells
        if len(cells) > 1:
            previous = cells
        yield number, cells


def _in_line_with(previous: list[str], line: str) -> list[str] | None:
    """SAP quotes nothing, so a bar inside a text is known only by standing out of line."""
    bars = list(accumulate((len(cell) + 1 for cell in previous), initial=0))
    if bars[-1] != len(line) - 1 or any(line[at] != "|" for at in bars):
        return None
    return [line[left + 1 : right] for left, right in pairwise(bars)]
