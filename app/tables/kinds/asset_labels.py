"""An asset's description and location, as an export of orders repeats them on each row."""

from collections import defaultdict

from app.tables.cells import Cell, key_of, name_of
from app.tables.column import Wanted
from app.tables.table import Table
from app.tables.words import headings, keys

DESCRIPTION = Wanted(
    "asset_description", "text", (headings("asset.description"),), is_incidental=True
)
LOCATION = Wanted("asset_location", "text", (headings("asset.location"),), is_incidental=True)

_FEWEST_WITNESSES = 2
_AGREEING = 0.9  # an asset may have been renamed


def find_description(table: Table) -> None:
    """A bare "Description" is most often the order's own text. It is the asset's only if it tells
    assets apart, and stays the same over an asset's orders of different types."""
    is_open = DESCRIPTION in table.wanted and not table.is_settled(DESCRIPTION.option)
    if not is_open or DESCRIPTION.field in table or table.sheets:
        return
    vague = keys("asset.vague_description", "register.description")
    texts = table.header.headings.texts
    spares = [s for s in table.spares if key_of(texts[s.position]) in vague and len(s.texts) > 1]
    if not spares or not {"asset_id", "type"} <= table.columns.keys():
        return
    places = [spare.position for spare in spares]
    rows = {
        number: [cells[at] if at < len(cells) else "" for at in places]
        for number, cells in table.header.rows()
    }
    for index, spare in enumerate(spares):
        cells = [rows[number][index] for number in table.rows]
        if _goes_with_asset(table, cells):
            column = table.header.headings.column(DESCRIPTION, spare.position)
            column.rows, column.cells = table.rows, cells
            table.columns[DESCRIPTION.field] = [column]
            return


def _goes_with_asset(table: Table, cells: list[Cell]) -> bool:
    types: dict[Cell, set[Cell]] = defaultdict(set)
    texts: dict[Cell, set[str]] = defaultdict(set)
    for asset, kind, cell in set(
        zip(table["asset_id"].cells, table["type"].cells, cells, strict=True)
    ):
        if text := name_of(cell):
            types[asset].add(kind)
            texts[asset].add(text)
    agree = [len(texts[asset]) == 1 for asset in types if len(types[asset]) > 1]
    return len(agree) >= _FEWEST_WITNESSES and sum(agree) >= _AGREEING * len(agree)
