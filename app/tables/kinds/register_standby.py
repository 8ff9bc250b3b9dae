"""A register's column of exclusions: a name that assets share, or the id of an asset's partner."""

from collections import Counter

from app.tables.cells import code_of, listed, name_of
from app.tables.kinds.codes import respelled
from app.tables.kinds.ids import repeated_ids
from app.tables.table import Table
from app.tables.words import codes

_ADVICE = "Give the assets that back each other up one name, or the id of their partner."


def exclusions_of(table: Table, known: list[str]) -> list[str | None]:
    names = respelled(repeated_ids(table, "exclusion"), known)
    if not (own := set(filter(None, names)).difference(known)):
        return names
    column = table["exclusion"]
    if {code_of(name) for name in own} <= codes("register.standby_roles"):
        message = f"{listed(sorted(own))} does not say which assets belong together. {_ADVICE}"
        if column.heading == "exclusion" or "exclusion_column" in table.header.named:
            raise column.refusal_at(names.index(min(own)), message)
        del table.columns["exclusion"]
        table.warn("column_not_used", f"The column '{column.heading}' was not used: {message}")
        return [None] * len(names)
    ids = [name_of(cell) for cell in table["id"].cells]
    rows = {code_of(name): row for row, name in enumerate(ids)}
    parts = {name: [code_of(part.strip()) for part in name.split(";")] for name in own}
    partners = {n: [rows[p] for p in parts[n]] for n in own if all(p in rows for p in parts[n])}
    if several := [name for name in own if ";" in name and name not in partners]:
        message = "an asset can name only one exclusion here. List its others in `exclusions`."
        raise column.refusal_at(names.index(min(several)), message)
    # Pairs may be numbered, as the assets are. Then each number stands on several rows.
    counts = Counter(names)
    if all(name.isdecimal() for name in own) and (
        len(partners) < len(own) or all(counts[name] > 1 for name in own)
    ):
        return names
    return _joined(names, ids, partners)


def _joined(
    names: list[str | None], ids: list[str], partners: dict[str, list[int]]
) -> list[str | None]:
    """Assets that name one another get one name: one that they have, or else the first id."""
    leader = list(range(len(ids)))

    def first(row: int) -> int:
        while leader[row] != row:
            leader[row] = leader[leader[row]]
            row = leader[row]
        return row

    linked = set()
    for row, name in enumerate(names):
        for other in partners.get(name or "", ()):
            low, high = sorted((first(row), first(other)))
            leader[high] = low
            linked |= {row, other}
    shared = {first(row): names[row] for row in linked if names[row] and names[row] not in partners}
    joined = list(names)
    for row in linked:
        if not names[row] or names[row] in partners:
            joined[row] = shared.get(first(row), ids[first(row)])
    return joined
