"""An upload's `asset_changes`: fields of single assets, laid over the register's rows."""

from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from app.engine.errors import InvalidInput
from app.schemas.base import as_id
from app.schemas.schedule.mapping import positions
from app.tables.kinds.kind import Record

FIELD = "asset_changes"


@dataclass
class AssetChanges:
    # By the asset's place: the change's place, and its fields if the asset has a row too.
    places: dict[int, tuple[int, set[str] | None]] = field(default_factory=dict)

    def apply(self, changes: list[Any], rows: list[Record]) -> list[Record]:
        ids = [_id_of(change, place) for place, change in enumerate(changes)]
        assets, listed = list(rows), {row["id"]: index for index, row in enumerate(rows)}
        for name, place in positions(ids, FIELD).items():
            if (index := listed.get(name)) is None:
                self.places[len(assets)] = place, None
                assets.append(changes[place])
            else:
                given = {n: value for n, value in changes[place].items() if value is not None}
                clear = given["clear"] if isinstance(given.get("clear"), list) else ()
                row = {n: value for n, value in assets[index].items() if n not in clear}
                self.places[index], assets[index] = (place, set(given)), row | given
        return assets

    def traced(self, fault: InvalidInput) -> InvalidInput | None:
        match fault.path:
            case ("assets", int(index), *within) if index in self.places:
                place, names = self.places[index]
                if names is None or names.intersection(within[:1]):
                    fault.path = (FIELD, place, *within)
                    return fault
        return None


def _id_of(change: Any, place: int) -> str:
    try:
        return as_id(change.get("id") if isinstance(change, dict) else None)
    except ValidationError:
        raise InvalidInput("Give the asset's id.", FIELD, place, "id") from None
