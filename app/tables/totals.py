"""Totals that their own row does not give away: by formula, or by adding up."""

import re
from bisect import bisect
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from app.engine.arrays import Floats
from app.tables.body import Body
from app.tables.cells import Cell, number_of, text_of
from app.tables.column import Column
from app.tables.layout_rows import names_a_statistic, names_a_total
from app.tables.numbers import parse_number
from app.tables.table import Table

_LEVELS = 30  # earlier totals at which a sum may have begun
_ROWS_BEYOND_CHANCE = 4  # 100, 200, 300 is no total


def settle_totals(table: Table, body: Body) -> None:
    """Leave out what is surely a total, and ask about what may be one."""
    finder = _Finder(table, body)
    sure, doubtful = finder.find() if finder.numbers else ([], [])
    table.leave_out_rows("total", sure)
    table.doubt_rows(doubtful, "it may be a total of other rows.")


def _shape(lead: Cell) -> tuple[bool, bool]:
    return not text_of(lead), bool(re.search(r"\d", text_of(lead)))


class _Finder:
    def __init__(self, table: Table, body: Body) -> None:
        self.table, self.body = table, body
        used = table.all_columns
        self.numbers = [c for c in used if c.wanted.holds == "number" and not c.wanted.instead_of]
        self.id = next((column for column in used if column.wanted.stem == "asset"), None)
        self.dates = [c for c in used if c.wanted.holds == "date" or c.wanted.instead_of]
        self.codes = [
            c
            for c in used
            if c.wanted.holds == "text" and c is not self.id and not c.wanted.is_incidental
        ]
        self.required = [c for c in used if c.wanted.required and c is not self.id]
        self.ends = [0]  # where a sum may begin: at the top, and after each total
        self._taken: list[Floats] = []  # the sums of the first so many totals

    def find(self) -> tuple[list[int], list[int]]:
        rows, body = self.table.rows, self.body
        sure: list[int] = []
        doubtful: list[int] = []
        candidates = self._candidates()
        for order, index in enumerate(candidates):
            following = candidates[order + 1] if order + 1 < len(candidates) else len(rows)
            verdict = rows[index] in body.sums or self._verdict(index, following)
            if verdict is not False:
                (sure if verdict else doubtful).append(rows[index])
                self.ends.append(index + 1)
        return sure, doubtful

    def _candidates(self) -> list[int]:
        """Rows with a sign of being a total. One that has a date must be called one."""
        body, rows, leads = self.body, self.table.rows, self.body.leads
        marked = body.sums | body.labelled | body.with_gaps
        found = {index for index, row in enumerate(rows) if row in marked} if marked else set()
        if self.id and self.id.position != self.table.header.headings.named[0] and not self.dates:
            labels = {cell for cell in self.id.distinct if names_a_total(text_of(cell))}
            ids = [n for n, cell in enumerate(self.id.cells) if cell in labels] if labels else []
            body.labelled.update(rows[index] for index in ids)
            found.update(ids)
        if body.worded_leads and not any(column.wanted.required for column in self.dates):
            found.update(
                index
                for index in range(1, len(rows))
                if leads[index] in body.worded_leads
                and leads[index] != leads[index - 1]
                and self._stands_out(index)
            )
            if len(rows) > 2 and _shape(leads[0]) != _shape(leads[1]):
                found.add(0)
        found.add(len(rows) - 1)
        named = body.sums | body.labelled
        return [
            index
            for index in sorted(found)
            if rows[index] not in body.kept
            and (rows[index] in named or not self._has(self.dates, index))
        ]

    def _stands_out(self, index: int) -> bool:
        own, before = self.body.leads[index], self.body.leads[index - 1]
        return _shape(own) != _shape(before) or (
            own != before and text_of(before) in text_of(own).split()
        )

    def _has(self, columns: Sequence[Column], index: int) -> bool:
        label = self.body.leads[index]
        cells = (column.cells[index] for column in columns)
        return any(
            text_of(cell) and not (cell == label and names_a_total(text_of(cell))) for cell in cells
        )

    def _verdict(self, index: int, following: int) -> bool | None:
        """Whether the row is a total; None if it may be."""
        row = self.table.rows[index]
        has_gap = any(not text_of(column.cells[index]) for column in self.required)
        if self._has(self.dates, index) or (self._has(self.codes, index) and not has_gap):
            # A pivot table gives its totals a last date, and a sum of flags looks like a flag.
            is_marked = row in self.body.labelled or (index and self._has_other_label(index))
            return None if is_marked and self._rows_summed(index) > 1 else False
        if row in self.body.labelled:
            may_be_name = names_a_statistic(text_of(self.body.leads[index]))
            return True if self._rows_summed(index) > may_be_name else None
        if has_gap:
            return self._rows_summed(index) > (1 if self._has(self.codes, index) else 0)
        is_grouped = len(self.body.with_gaps) > len(self.table.rows) / 2
        stands_out = not is_grouped and (index == 0 or self._stands_out(index))
        if stands_out and (
            self._rows_summed(index) > 1 or self._heads(index, following) or self._is_mean(index)
        ):
            return None
        is_last = following == len(self.table.rows) == index + 1
        if is_last and self._is_largest(index) and self._rows_summed(index) >= _ROWS_BEYOND_CHANCE:
            return None
        return False

    def _has_other_label(self, index: int) -> bool:
        has_words = any(not parse_number(column.cells[index]) for column in self.codes)
        is_worded = self.body.leads[index] in self.body.worded_leads
        return is_worded and not has_words and self._stands_out(index)

    def _is_mean(self, index: int) -> bool:
        """Of all the rows above it, rounded as people do."""
        count = bisect(self.ends, index) - 1
        if index - count < _ROWS_BEYOND_CHANCE or len(self.table.rows) - index > _LEVELS:
            return False
        own, means = self._values[:, index], self._before(index) / (index - count)
        agrees = ((own != 0) & np.isclose(own, means, rtol=1e-3, atol=0)).reshape(-1, 2).any(axis=1)
        return bool(agrees.any() and agrees.sum() == (own != 0).reshape(-1, 2).any(axis=1).sum())

    def _is_largest(self, index: int) -> bool:
        """A cheap test that spares nearly all files the sums."""
        for column in self.numbers:
            cells = column.cells[max(0, index - _ROWS_BEYOND_CHANCE) : index + 1]
            self.table.parsed.add(cells)
            found = [self.table.parsed[cell] for cell in cells]
            *others, own = (max(n.point or 0, n.comma or 0) if n else 0 for n in found)
            if own and own >= max(others, default=own):
                return True
        return False

    @cached_property
    def _values(self) -> Floats:
        """A line for each column under each decimal mark, which is not settled yet."""
        lines = []
        for column in self.numbers:
            self.table.parsed.add(column.distinct)
            found = [self.table.parsed[cell] for cell in column.cells]
            lines += [[(number and number[mark]) or 0 for number in found] for mark in (0, 1)]
        return np.clip(np.array(lines, dtype=np.float64), -1e100, 1e100)

    @cached_property
    def _running(self) -> Floats:
        return np.pad(self._values.cumsum(axis=1), ((0, 0), (1, 0)))

    def _before(self, index: int) -> Floats:
        """The sums of the rows before this one, without the totals among them."""
        for end in self.ends[len(self._taken) :]:
            self._taken.append(
                self._taken[-1] + self._values[:, end - 1] if end else self._running[:, 0]
            )
        running: Floats = self._running[:, index]
        return running - self._taken[bisect(self.ends, index) - 1]

    def _adds_up(self, index: int, start: int, end: int) -> bool:
        own, sums = self._values[:, index], self._before(end) - self._before(start)
        agrees = ((own != 0) & np.isclose(own, sums, rtol=1e-5, atol=0)).reshape(-1, 2).any(axis=1)
        filled = (own != 0).reshape(-1, 2).any(axis=1)
        return bool(agrees.any() and 2 * agrees.sum() > filled.sum() - (filled.sum() > 2))

    def _rows_summed(self, index: int) -> int:
        """How many rows above add up to this one. 0 if no run of them does."""
        starts = {0, *self.ends[-_LEVELS:], *self._group_starts(index)}
        return max(
            (index - s for s in starts if s < index and self._adds_up(index, s, index)), default=0
        )

    def _group_starts(self, index: int) -> list[int]:
        """Where the row's sheet begins, and the run of the id above it."""
        rows, leads, start = self.table.rows, self.body.leads, index - 1
        while start > self.ends[-1] and leads[start - 1] == leads[start] and index - start < 1000:
            start -= 1
        return [max(start, 0), bisect(rows, rows[index] - number_of(rows[index]))]

    def _heads(self, index: int, following: int) -> bool:
        """Whether it is the sum of the group below it."""
        ends = {following, following + 1} if following == len(self.table.rows) - 1 else {following}
        return any(end - index > 2 and self._adds_up(index, index + 1, end) for end in ends)
