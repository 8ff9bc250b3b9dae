"""Rows that show by themselves that they are no data: rules, titles of pages, plain totals."""

import re
from collections.abc import Sequence

from app.tables.cells import Cell, key_of, text_of
from app.tables.column import Column
from app.tables.header import Header
from app.tables.numbers import parse_number
from app.tables.units import split_heading, unit_named
from app.tables.words import any_of, words

_TOTAL_WORDS = any_of(words("cell.total"))
_TOTAL = re.compile(rf"\s*(?:計|Σ|\W*(?:{_TOTAL_WORDS})\W*)\s*", re.IGNORECASE)
_TOTAL_OF = re.compile(
    rf"^\*|^(?:{_TOTAL_WORDS})(?:\b|(?<=[^ -~]))"
    rf"|(?:\b|(?=[^ -~]))(?:{_TOTAL_WORDS})\W*$|[^ -~] ?計$",
    re.IGNORECASE,
)
_STATISTIC = re.compile(rf"(?:{any_of(words('cell.statistic'))})\W*(?:\(.*\))?", re.IGNORECASE)
_RULE = re.compile(r"[-=_+|: ]*(?:--|==|__)[-=_+|: ]*|```\w*")
_PAGE = re.compile(rf"(?:{any_of(words('cell.page'))}) \d+(?: ?(?:\w+|/) ?\d+)?", re.IGNORECASE)
_NOTE = re.compile(r"^#|^※|: |\S+ \S+ \S+|^\(?\d+ (?:rows|records|zeilen)|^\d+ ?件$", re.IGNORECASE)
_LONGEST_LABEL = 200


def names_a_total(label: str) -> bool:
    return bool(_TOTAL_OF.search(label[:_LONGEST_LABEL])) or names_a_statistic(label)


def names_a_statistic(label: str) -> bool:
    return bool(_STATISTIC.fullmatch(label[:_LONGEST_LABEL]))


class LayoutRows:
    def __init__(self, header: Header, required: list[int]) -> None:
        self.header, self.required = header, required
        self.columns = [column for found in header.columns.values() for column in found]
        self.titles = {_without_digits(cells) for _, cells in header.above}

    def reason_for(self, texts: list[str], cell_count: int, is_first: bool) -> str | None:
        filled = [text for text in texts if text]
        used = [(column, texts[column.position]) for column in self.columns]
        is_complete = all(texts[at] for at in self.required)
        if all(_RULE.fullmatch(text[:_LONGEST_LABEL]) for text in filled):
            return "rule"
        if used and self._repeats_header(used):
            return "repeated_header"
        if is_first and self._take_units(used):
            return "units"
        if self._is_total(filled, used, is_complete):
            return "total"
        if self.header.grid.format == "sap_list" and cell_count == 1 < len(texts):
            return "page_text"
        if not is_complete and (
            _without_digits(texts) in self.titles or _PAGE.fullmatch(filled[0])
        ):
            return "page_text"
        is_alone = len(filled) == 1 < len(self.columns) and not parse_number(filled[0])
        return "note" if is_alone and _NOTE.search(filled[0][:_LONGEST_LABEL]) else None

    def _repeats_header(self, used: list[tuple[Column, str]]) -> bool:
        headings = self.header.headings.texts
        return all(text.casefold() == headings[column.position].casefold() for column, text in used)

    def _take_units(self, used: list[tuple[Column, str]]) -> bool:
        """A row such as `, [h], EUR` below the header."""
        units = [(column, split_heading(f"- ({text.strip('()[]')})")[1]) for column, text in used]
        for column, text in used:
            is_remark = text in ("", "-") or (text[0] in "([" and not parse_number(text))
            is_pattern = column.wanted.holds == "date" and not any(map(str.isdigit, text))
            if not (
                is_remark or is_pattern or (unit_named(text) and column.wanted.holds == "number")
            ):
                return False
        if not any(text for column, text in used if column.wanted.holds == "number"):
            return False
        for column, unit in units:
            column.unit = unit or column.unit
        return True

    def _is_total(
        self, filled: list[str], used: list[tuple[Column, str]], is_complete: bool
    ) -> bool:
        label = filled[0][:_LONGEST_LABEL]
        if set(label) == {"*"} and (self.header.grid.format == "sap_list" or not is_complete):
            return True  # SAP's subtotals repeat the value that they group by
        if _TOTAL.fullmatch(label) or (not is_complete and names_a_total(label)):
            # A pump may be made by Total: a row with a date or a code of its own is data.
            return not any(
                column.wanted.holds == "date" or not parse_number(text)
                for column, text in used
                if text
                and text != filled[0]
                and column.wanted.holds != "number"
                and not column.wanted.is_incidental
            )
        has_nothing_required = not any(text for column, text in used if column.wanted.required)
        is_sums = parse_number(filled[0]) and all(parse_number(t) or unit_named(t) for t in filled)
        return len(self.required) > 2 and has_nothing_required and bool(is_sums)


def _without_digits(cells: Sequence[Cell]) -> str:
    """A page's title comes again with another date or page number."""
    return re.sub(r"\d", "", key_of("".join(map(text_of, cells)))) or "-"
