"""Which row is the header, and which of its columns serves each field."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice

from app.engine.errors import InvalidInput
from app.tables.cells import Cell, Grid, Row, key_of, listed, quoted, shortened, text_of
from app.tables.column import Column, Together, Wanted
from app.tables.date_spellings import parse_date
from app.tables.numbers import parse_number
from app.tables.refusals import refusal
from app.tables.units import split_heading

NO_COLUMN = "none"
_ROWS_TO_LOOK_AT = 100
_ROWS_AFTER_A_MATCH = 25  # a title or a list of filters may match too
_MAX_COLUMNS = 2000


class Headings:
    """A row, taken as a header."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        texts = [" ".join(text_of(cell).split()) for cell in cells[:_MAX_COLUMNS]]
        self.named = [position for position, text in enumerate(texts) if text]
        self.texts = texts
        self.labels = _unique_labels(texts)
        self._whole: dict[str, list[int]] = {}
        self._bare: dict[str, list[int]] = {}
        for position in self.named:
            self._whole.setdefault(key_of(texts[position]), []).append(position)
            self._bare.setdefault(key_of(split_heading(texts[position])[0]), []).append(position)

    def offered(self) -> list[str]:
        return [self.labels[position] for position in self.named]

    def column(self, wanted: Wanted, position: int) -> Column:
        text = self.texts[position]
        return Column(wanted, self.labels[position], position, split_heading(text)[1], text)

    def called(self, name: str) -> list[int]:
        """The columns that the caller may mean by a name."""
        name = " ".join(text_of(name).split())
        if name in self.labels:
            return [self.labels.index(name)]
        key = key_of(name)
        return (self._whole.get(key) or self._bare.get(key, [])) if key else []

    def usual(self, wanted: Wanted, taken: set[int]) -> tuple[list[int], bool]:
        """The best matches, and whether they serve together rather than compete."""
        for headings in (wanted.field, *wanted.headings):
            found = dict.fromkeys(
                position
                for key in _keys(headings)
                for position in self._whole.get(key, []) + self._bare.get(key, [])
                if position not in taken
            )
            if found:
                distinct = len({key_of(self.texts[position]) for position in found}) == len(found)
                return list(found), isinstance(headings, Together) and distinct
        return [], False


@cache
def _keys(headings: str) -> tuple[str, ...]:
    return tuple(key_of(heading) for heading in headings.split(","))


def _unique_labels(texts: list[str]) -> list[str]:
    """SAP may export three columns called Description: the others become `Description (2)`..."""
    seen: Counter[str] = Counter()
    labels = []
    for number, text in enumerate(texts, 1):
        seen[text] += 1
        label = shortened(text) if seen[text] == 1 else f"{shortened(text)} ({seen[text]})"
        labels.append(label if text else f"column {number}")
    return labels


@dataclass(frozen=True)
class Header:
    grid: Grid  # its rows start below the header
    number: int
    headings: Headings
    named: Mapping[str, str]
    above: list[Row]
    usual_width: int
    columns: dict[str, list[Column]]
    fault: InvalidInput | None
    has_required: bool
    first_rows: list[Row]
    merit: tuple[float, ...]

    def unused_samples(self) -> dict[str, list[Cell]]:
        """The first cells of each column that serves no field."""
        used = {column.position for found in self.columns.values() for column in found}
        return {
            self.headings.labels[at]: [cells[at] for _, cells in self.first_rows if at < len(cells)]
            for at in self.headings.named
            if at not in used
        }


def find_header(grid: Grid, wanted: Sequence[Wanted], named: Mapping[str, str]) -> Header | None:
    """The row that names the most fields; among equals, one that looks like a header."""
    head: list[Row] = []
    try:
        filled = (row for row in grid.rows if any(map(text_of, row[1])))
        head.extend(islice(filled, _ROWS_TO_LOOK_AT))
        rest = grid.rows
    except InvalidInput as fault:
        # Under the wrong separator any file may look broken: it counts only if this grid wins.
        rest = map(_raise, [fault])
    widths = Counter(len(cells) for _, cells in head)
    required = sum(want.required for want in wanted)
    best: tuple[tuple[float, ...], int] | None = None
    for index, (_, cells) in enumerate(head):
        if best and best[0][0] == required and index > best[1] + _ROWS_AFTER_A_MATCH:
            break
        headings = Headings(cells)
        columns, _ = _match(headings, wanted, named)
        texts = [headings.texts[position] for position in headings.named]
        merit: tuple[float, ...] = (
            sum(want.required for want in wanted if want.field in columns),
            len(columns),
            not any(parse_number(text) or parse_date(text) for text in texts[:30]),
            len(texts) > 1 and widths[len(cells)] > 1 and grid.separator != "space",
            widths[len(cells)] / len(head),
        )
        # A title such as "Date of equipment orders" must not win by being split into words.
        if grid.separator == "space" and merit[-1] < 0.6:
            continue
        if best is None or merit > best[0]:
            best = merit, index
    if best is None:
        return None
    merit, index = best
    headings, below = Headings(head[index][1]), head[index + 1 :]
    columns, problem = _match(headings, wanted, named)
    return Header(
        grid=replace(grid, rows=chain(below, rest)),
        number=head[index][0],
        headings=headings,
        named=named,
        above=head[:index],
        usual_width=Counter(len(cells) for _, cells in below or head).most_common(1)[0][0],
        columns=columns,
        fault=problem,
        has_required=all(want.field in columns for want in wanted if want.required),
        first_rows=below,
        merit=merit,
    )


def _raise(fault: InvalidInput) -> Row:
    raise fault


def _match(
    headings: Headings, wanted: Sequence[Wanted], named: Mapping[str, str]
) -> tuple[dict[str, list[Column]], InvalidInput | None]:
    found: dict[str, list[int]] = {}
    faults: list[tuple[Wanted, str]] = []
    taken: set[int] = set()
    # Columns that the caller names are not free for another field's usual headings.
    for want in sorted(wanted, key=lambda want: want.option not in named):
        name = named.get(want.option)
        if name is None:
            positions, together = headings.usual(want, taken)
        else:
            positions, together = _called(headings, want, name)
        if len(positions) > 1 and not together:
            rivals = listed(headings.labels[position] for position in positions)
            faults.append((want, f"Several columns could give {want.field}: {rivals}."))
        elif name is not None and taken.intersection(positions):
            faults.append((want, f"The column {quoted(name)} is named for two fields."))
        elif not positions and name is None and want.required:
            faults.append((want, f"No column has a usual heading for {want.field}."))
        elif not positions and name and (want.required or name.casefold() != NO_COLUMN):
            faults.append((want, f"No column is called {quoted(name)}."))
        if positions:
            found[want.field] = positions
            taken.update(positions)
    columns = {
        want.field: [headings.column(want, at) for at in found[want.field]]
        for want in wanted
        if want.field in found
    }
    if not faults:
        return columns, None
    (want, cause), offered = faults[0], headings.offered()
    remedy = f"Name the right one in `{want.option}`. {want.advice}".strip()
    return columns, refusal(
        f"{cause} {remedy} The columns are {listed(offered)}.",
        want.option,
        columns=offered,
        column_fields=[want.option for want, _ in faults],
    )


def _called(headings: Headings, want: Wanted, name: str) -> tuple[list[int], bool]:
    positions = headings.called(name)
    if positions or not want.combines:
        return positions, False
    parts = [headings.called(part) for part in name.split(",")]
    if all(len(part) == 1 for part in parts):
        return list(dict.fromkeys(part[0] for part in parts)), True
    return [], False
