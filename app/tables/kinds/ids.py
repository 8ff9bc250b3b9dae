"""Ids are text, and go back into the ERP as they came."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from app.tables.cells import code_of, listed, name_of, quoted, text_of
from app.tables.table import Table
from app.tables.words import codes

ONE_ASSET = "all rows are of one asset"
_ITS_ID = "asset"
_ROUNDED_ID = re.compile(r"\d[.,]\d+[eE]\+\d\d")
# NA may well be a machine's name.
_NO_ID = codes("cell.empty", "cell.unassigned") - {"na"} | {""}
_SIGNS_OF_BLOCKS = {"section_title", "repeated_header", "page_text"}


def is_no_id(text: str) -> bool:
    return text.casefold().removesuffix(".") in _NO_ID


def loose(text: str) -> str:
    """One export has an id's leading zeros, and the next has been through Excel."""
    return code_of(text).lstrip("0")


def known_spellings(names: Iterable[str], known: Collection[str]) -> dict[str, str]:
    """For each name that is not known, the one known id that it may stand for."""
    alike: dict[str, list[str]] = {}
    for name in known:
        alike.setdefault(loose(name), []).append(name)
    others = ((name, alike.get(loose(name), ())) for name in names if name not in known)
    return {name: found[0] for name, found in others if len(found) == 1}


def labels(table: Table, name: str, longest: int = 200) -> list[str | None]:
    """Texts that decide little, so that nothing about them stops the reading."""
    if name not in table:
        return [None] * len(table.rows)
    texts = map(name_of, table[name].cells)
    return [
        None if is_no_id(t) or ("+" in t and _ROUNDED_ID.fullmatch(t)) else t[:longest]
        for t in texts
    ]


def ids(table: Table, name: str) -> list[str | None]:
    if name in table:
        for cell in table[name].distinct:
            if (
                cell >= 1e15
                if isinstance(cell, float)
                else "+" in str(cell) and _ROUNDED_ID.fullmatch(text_of(cell))
            ):
                message = f"{quoted(cell)} is an id that a spreadsheet has rounded."
                raise table[name].refusal(cell, f"{message} Export the column as text.")
    return table.texts(name)


def repeated_ids(table: Table, name: str) -> list[str | None]:
    """Ids that tie rows together, where a second spelling would split one history in two."""
    values = ids(table, name)
    counts = Counter(filter(None, values))
    if void := set(filter(is_no_id, counts)):
        values = [None if value in void else value for value in values]
        counts = Counter(filter(None, values))
        if table[name].wanted.required:
            table.require(name, values)
    usual: dict[str, str] = {}
    for value, _ in counts.most_common():
        usual.setdefault(text_of(value).casefold(), value)
    if others := {
        value: to for value in counts if (to := usual[text_of(value).casefold()]) != value
    }:
        message = (
            f"Ids that differ only in letter case or width were read as one: {listed(others)}."
        )
        table.warn("ids_merged", message)
        values = [others.get(value or "", value) for value in values]
    alike: dict[str, list[str]] = {}
    for value in usual.values():
        alike.setdefault(code_of(value).lstrip("0"), []).append(value)
    if twins := [value for group in alike.values() if len(group) > 1 for value in group]:
        message = f"Ids are text, so these count as different: {listed(twins)}."
        table.warn("similar_ids", f"{message} If some are the same, spell them alike.")
    return values


def asset_ids(table: Table) -> list[str | None]:
    return repeated_ids(table, "asset_id") if "asset_id" in table else [_ITS_ID] * len(table.rows)


def take_as_one_asset(table: Table) -> None:
    """For a log that reads as one history, unless a column, title or sheet might name assets."""
    is_open = "asset_id" not in table and "asset_column" not in table.header.named
    has_blocks = table.sheets or _SIGNS_OF_BLOCKS & table.left_out.keys()
    if is_open and not table.spares and not has_blocks:
        table.withdraw("asset_column")
        table.warn("one_asset", "No column names an asset, so all rows count as one history.")


def shared_by(table: Table, field: str) -> tuple[str, str] | None:
    """An asset id that stands beside several values of this column, and the column's heading.

    The column serves nothing else, so it is given up.
    """
    found = table.columns.pop(field, None)
    if not found or "asset_id" not in table or len(found[0].distinct) < 2:
        return None
    seen: dict[str, str] = {}
    for cells in dict.fromkeys(zip(table["asset_id"].cells, found[0].cells, strict=True)):
        name, other = map(text_of, cells)
        if name and other and seen.setdefault(name, other) != other:
            return name, found[0].heading
    return None
