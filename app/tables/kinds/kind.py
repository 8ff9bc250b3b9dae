"""What the kinds of table have in common."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from app.tables.column import Wanted
from app.tables.table import Table
from app.tables.words import headings

Fields = Mapping[str, Any]
Record = dict[str, Any]

ASSET_HEADINGS = (
    headings("asset.number", "asset.erp"),
    *map(headings, ("asset.local_number", "asset.word", "asset.machine", "asset.name")),
)
TIME_HEADINGS = headings("time.running", "time.plain")
DATE_PARTS = tuple(
    Wanted(
        part,
        "text",
        (headings(f"time.{part}"),),
        description=f"the {part}, where the date stands in three columns",
        instead_of="date",
    )
    for part in ("year", "month", "day")
)


@dataclass(frozen=True)
class Kind:
    """`records` makes the request's list `target` from the table and the other form fields."""

    target: str
    wanted: tuple[Wanted, ...]
    records: Callable[[Table, Fields], list[Record]]
    file_description: str
    code_lists: Mapping[str, str] = field(default_factory=dict)  # form fields, with descriptions
    narrow: Callable[[Fields], Sequence[Wanted]] | None = None  # where the form decides the columns
    limit: str = "max_rows"
    defaults: tuple[str, ...] = ()  # fields of a row that the form can give for all rows
    options: Mapping[str, tuple[Any, str]] = field(default_factory=dict)  # more form fields


def ids_listed(field: object) -> list[str]:
    """Of a form field such as `crews`, which has not been validated yet."""
    items = field if isinstance(field, list) else []
    return [item["id"] for item in items if isinstance(item, dict) and "id" in item]


def records_of(**columns: Sequence[object]) -> list[Record]:
    """An empty cell leaves its field out, so that the request's default applies."""
    count = len(next(iter(columns.values())))
    filled = {name: values for name, values in columns.items() if values.count(None) < count}
    records: list[Record] = [{} for _ in range(count)]
    for name, values in filled.items():
        for record, value in zip(records, values, strict=True):
            if value is not None:
                record[name] = value
    return records
