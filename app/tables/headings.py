"""A row or two, taken as a header, and which of its columns serves each field."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

from app.tables.cells import Cell, key_of, letters_of, listed, quoted, shortened, text_of
from app.tables.column import Column, Together, Wanted
from app.tables.units import remark_of, split_heading
from app.tables.words import has_stem

NO_COLUMN = "none"
MAX_COLUMNS = 2000


def texts_of(cells: Sequence[Cell]) -> list[str]:
    return [" ".join(text_of(cell).split()) for cell in cells[:MAX_COLUMNS]]


def keys_for(heading: str) -> tuple[str, ...]:
    """The most telling first: `Date (actual)` is an "actual date" before it is a "date"."""
    bare = split_heading(heading)[0]
    return key_of(heading), key_of(remark_of(heading) + bare), key_of(bare)


class Headings:
    """`above` holds a word for each column from a row over it: a group's name, or a unit."""

    def __init__(self, texts: list[str], above: Sequence[str] = ()) -> None:
        overs = [*above, *[""] * (len(texts) - len(above))]
        self.texts = [text or over for text, over in zip(texts, overs, strict=False)]
        self.full = [
            f"{text} ({over})" if over not in ("", text) and not remark_of(text) else text
            for text, over in zip(self.texts, overs, strict=False)
        ]
        self.named = [position for position, text in enumerate(self.texts) if text]
        counts = Counter(self.texts)
        pairs = zip(self.texts, self.full, strict=True)
        self.labels = _unique_labels([full if counts[text] > 1 else text for text, full in pairs])
        self._keys = {
            at: tuple(dict.fromkeys((*keys_for(self.full[at]), *keys_for(self.texts[at]))))
            for at in self.named
        }
        # "Start" under "Date" may be a date, if it is nothing else.
        self._groups = {at: key_of(overs[at]) for at in self.named if overs[at]}

    def offered(self) -> list[str]:
        return [self.labels[position] for position in self.named]

    def column(self, wanted: Wanted, position: int) -> Column:
        full = self.full[position]
        return Column(wanted, self.labels[position], position, split_heading(full)[1], full)

    def called(self, name: str) -> list[int]:
        """The columns that the caller may mean by a name."""
        name = " ".join(text_of(name).split())
        if name in self.labels:
            return [self.labels.index(name)]
        key = key_of(name)
        whole = [at for at in self.named if key_of(self.texts[at]) == key]
        if found := key and (whole or [at for at, keys in self._keys.items() if key in keys]):
            return found
        is_blank = all(text.startswith("column ") for text in self.texts)
        return [
            at for at in self.named if is_blank and name.upper() in (str(at + 1), letters_of(at))
        ]

    def usual(self, wanted: Wanted, taken: set[int]) -> tuple[list[int], bool]:
        """The best matches, and whether they serve together rather than compete."""
        if wanted.is_literal:
            return [
                at for at in self.named if self.texts[at] == wanted.field and at not in taken
            ], False
        ranks, found = _ranks(wanted.field, wanted.headings), {}
        last = len(wanted.headings) + 1
        for at, keys in self._keys.items():
            key = next((key for key in keys if key in ranks), None)
            if at in taken or (key is None and self._groups.get(at) not in ranks):
                continue
            is_planned = wanted.is_actual and has_stem("planned", self.full[at])
            is_demoted = key is None or (is_planned and not has_stem("planned", key))
            found[at] = (last, 0) if key is None or is_demoted else ranks[key]
        if not found:
            return [], False
        tier = min(found.values())[0]
        best = sorted((at for at in found if found[at][0] == tier), key=found.__getitem__)
        is_together = 0 < tier < last and isinstance(wanted.headings[tier - 1], Together)
        return best, is_together and len({key_of(self.full[at]) for at in best}) == len(best)


@lru_cache(maxsize=1024)
def _ranks(field: str, tiers: tuple[str, ...]) -> dict[str, tuple[int, int]]:
    ranks: dict[str, tuple[int, int]] = {}
    for tier, headings in enumerate((field, *tiers)):
        for order, heading in enumerate(headings.split(",")):
            ranks.setdefault(key_of(heading), (tier, order))
    ranks.pop("", None)
    return ranks


def _unique_labels(texts: list[str]) -> list[str]:
    """SAP may export three columns called Description: the others become `Description (2)`..."""
    seen: Counter[str] = Counter()
    labels = []
    for number, text in enumerate(texts, 1):
        seen[text] += 1
        label = shortened(text) if seen[text] == 1 else f"{shortened(text)} ({seen[text]})"
        labels.append(label if text else f"column {number}")
    return labels


class Match:
    """`columns` serve the fields. `doubts` say why a field has none, although it needs one."""

    def __init__(
        self,
        headings: Headings,
        wanted: Sequence[Wanted],
        named: Mapping[str, str],
        ignored: Sequence[str] = (),
    ) -> None:
        self._headings, self._named = headings, named
        self.ignored = {at for name in ignored for at in headings.called(name)}
        self._taken = set(self.ignored)
        self._found: dict[str, list[int]] = {}
        self.doubts: list[tuple[Wanted, str]] = []
        self.contested: list[Wanted] = []  # fields that several columns could serve
        # Columns that the caller names are not free for another field's usual headings.
        for want in sorted(wanted, key=lambda want: want.option not in named):
            if not want.instead_of:
                self._serve(want, [other for other in wanted if other.instead_of == want.field])
        self.columns = {
            want.field: [headings.column(want, at) for at in self._found[want.field]]
            for want in wanted
            if want.field in self._found
        }

    @property
    def has_required(self) -> bool:
        return len(self.doubts) == len(self.contested)

    @property
    def merit(self) -> tuple[int, int]:
        """The number of required fields that have a column, and of all that do."""
        wanted = [found[0].wanted for found in self.columns.values()] + self.contested
        required = {
            want.instead_of or want.field for want in wanted if want.required or want.instead_of
        }
        return len(required), len(wanted)

    def _serve(self, want: Wanted, stand_ins: list[Wanted]) -> None:
        name = want.called or self._named.get(want.option)
        positions, together = self._positions(want)
        if want.called and len(positions) == 1:  # it may serve another field as well
            self._found[want.field] = positions
            return
        are_named = any(other.option in self._named for other in stand_ins)
        are_usual = not positions and all(self._positions(other)[0] for other in stand_ins)
        if stand_ins and name is None and (are_named or are_usual):
            for other in stand_ins:
                self._serve(other, [])
            return
        is_needed = want.required or bool(want.instead_of)
        is_off = name is not None and name.casefold() == NO_COLUMN and not positions
        if want.is_incidental and name is None:
            positions = positions[:1]
        if len(positions) > 1 and not together:
            rivals = listed(self._headings.labels[position] for position in positions)
            self.doubts.append((want, f"Several columns could give {want.field}: {rivals}."))
            self.contested.append(want)
        elif name is not None and self._taken.intersection(positions):
            self.doubts.append((want, f"The column {quoted(name)} is named for two fields."))
        elif positions:
            self._found[want.field] = positions
        elif name is None and is_needed:
            self.doubts.append((want, f"No column has a usual heading for {want.field}."))
        elif name is not None and not (is_off and (want.if_none or not is_needed)):
            self.doubts.append((want, f"No column is called {quoted(name)}."))
        self._taken.update(positions)

    def _positions(self, want: Wanted) -> tuple[list[int], bool]:
        name = want.called or self._named.get(want.option)
        if name is None:
            return self._headings.usual(want, self._taken)
        positions = self._headings.called(name)
        if positions or not want.combines:
            return positions, False
        parts = [self._headings.called(part) for part in name.split(",")]
        if all(len(part) == 1 for part in parts):
            return list(dict.fromkeys(part[0] for part in parts)), True
        return [], False
