"""The fields that were sent, laid over the earlier job's, and faults traced back to them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from app.engine.errors import InvalidInput
from app.engine.notice import Notice, notice_about
from app.schemas.base import as_id, unknown_field
from app.schemas.fits import WorkOrdersFitRequest
from app.schemas.schedule.based_on.earlier import EarlierJob
from app.schemas.schedule.mapping import positions
from app.schemas.schedule.request import ScheduleAsset, ScheduleRequest

Fields = dict[str, Any]

_NOT_CLEARED = {"id", "assets", "based_on", "clear"}
# What an asset's field takes the place of, beside its own old value.
_REPLACES = {
    "age_days": ("last_maintained",),
    "last_maintained": ("age_days",),
    "work": ("crew", "work_hours"),
    "crew": ("work",),
    "remaining_life": ("remaining_life_from",),
}
# The plant's fields that an asset's must agree with.
_AGREES_WITH = {"crew": "crews", "work_hours": "crews", "work": "crews", "group": "groups"}


def fields_of(model: BaseModel) -> Fields:
    return {name: getattr(model, name) for name in model.model_fields_set}


class _SentAsset(NamedTuple):
    place: int
    names: frozenset[str]


class Overlay:
    """`fields` make the new request, but are not yet checked, nor moved on to its start."""

    def __init__(self, earlier: EarlierJob, sent: Mapping[str, Any]) -> None:
        old, plant = earlier.request, ScheduleRequest.model_fields
        self.sent = _given(sent)
        self._assets: dict[str, _SentAsset] = {}
        self._emptied: list[str] = []
        self._added: list[str] = []
        clear = _to_clear(sent, [*plant, *WorkOrdersFitRequest.model_fields])
        # Its entries are written later, once it is known which services are behind.
        inherited = fields_of(old) | {"seed": earlier.seed, "previous_plan": earlier.plan}
        self.fields = self._merged(inherited, sent, clear | {"name"})
        del self.fields["based_on"]
        self.keeps_plan = "previous_plan" not in {*self.sent, *clear}
        if self.keeps_plan:
            del self.fields["previous_plan"]
        if self.sent.get("working_weekdays") == []:
            del self.fields["working_weekdays"]
        history = self.sent.get("history", {})
        if old.history and "history" not in clear and isinstance(history, dict):
            ended = {"as_of"} if history.get("orders") is not None else set()
            self.fields["history"] = self._merged(
                fields_of(old.history), history, clear.difference(plant) | ended, " of the history"
            )
        if isinstance(assets := self.sent.get("assets"), list):
            self.fields["assets"] = self._with_assets(earlier, assets)
        self.ids = [_id_of(asset) for asset in _list(self.fields.get("assets"))]

    def sent_for(self, asset_id: str) -> frozenset[str]:
        return self._assets[asset_id].names if asset_id in self._assets else frozenset()

    def notices(self) -> Iterator[Notice]:
        text = "Sent as an empty list, so those of the earlier plan no longer hold"
        yield from notice_about("lists_emptied", text, self._emptied)
        yield from notice_about("assets_added", "These were not in the earlier plan", self._added)

    def _merged(
        self, old: Fields, sent: Mapping[str, Any], clear: set[str], of: str = ""
    ) -> Fields:
        """A null stays only so that an unknown name is refused."""
        kept = {name: value for name, value in old.items() if name not in clear}
        self._emptied += (
            name + of for name in sent if sent[name] == [] and kept.get(name) and name != "assets"
        )
        merged = kept | {name: v for name, v in sent.items() if v is not None or name not in kept}
        merged.pop("clear", None)
        return merged

    def _with_assets(self, earlier: EarlierJob, sent: list[Any]) -> list[Any]:
        ids = [_id_of(asset) or f"\0{place}" for place, asset in enumerate(sent)]
        merged: dict[str, Any] = dict(earlier.register)
        for (name, place), own in zip(positions(ids, "assets").items(), sent, strict=True):
            given = _given(_dict(own))
            self._assets[name] = _SentAsset(place, frozenset(given))
            clear = _to_clear(given, ScheduleAsset.model_fields, "assets", place)
            if name in merged:
                for field in (field for field, value in given.items() if value != []):
                    clear.update(_REPLACES.get(field, ()))
                own = self._merged(fields_of(merged[name]), own, clear, f" of {name}")
            elif name not in earlier.recorded_ids:
                self._added.append(name)
            merged[name] = own
        return list(merged.values())

    def traced(self, fault: InvalidInput, ids: Sequence[str | None]) -> InvalidInput:
        """A fault in a request whose assets have these `ids`, as one in what was sent."""
        match fault.path:
            case ("assets", int(index), *within) if index < len(ids):
                name = ids[index]
                if own := self._assets.get(name or "") or self._nameless(ids, index):
                    fault.path = ("assets", own.place, *within)
                    return fault
                field = str(within[0]) if within else ""
                cause = _AGREES_WITH.get(field, "")
                fault.path = (cause if cause in self.sent else "based_on",)
                subject = f"{field} of '{name}'" if field else f"'{name}'"
                fault.message = f"The earlier plan's {subject} does not fit: {fault.message}"
            case ("history", str(field), *_) if (
                field in _dict(self.fields.get("history"))
                and field not in _dict(self.sent.get("history"))
                and "history" in self.sent
            ):
                fault.message += f" The history's {field} is the earlier plan's."
            case (str(field), *_) if field not in self.sent and self.fields.get(field) is not None:
                fault.path = ("based_on",)
                fault.message = f"The earlier plan's {field} does not fit: {fault.message}"
        return fault

    def _nameless(self, ids: Sequence[str | None], index: int) -> _SentAsset | None:
        """Sent assets without a usable id keep their order."""
        if ids[index] is not None:
            return None
        nameless = [own for name, own in self._assets.items() if name.startswith("\0")]
        return nameless[list(ids[:index]).count(None)]


def _to_clear(sent: Mapping[str, Any], known: Iterable[str], *path: str | int) -> set[str]:
    if (names := sent.get("clear")) is None:
        return set()
    if not isinstance(names, list):
        raise InvalidInput("Give a list of field names.", *path, "clear")
    fields = [name for name in known if name not in _NOT_CLEARED]
    for name in map(str, names):
        if name in _NOT_CLEARED:
            message = f"{name} cannot be cleared. To remove an asset, give its retired_on."
            raise InvalidInput(message, *path, "clear")
        if name not in fields:
            raise InvalidInput(unknown_field(name, fields).message, *path, "clear")
    return set(names)


def _given(fields: Mapping[str, Any]) -> Fields:
    return {name: value for name, value in fields.items() if value is not None}


def _list(value: object) -> list[Any]:
    return value if isinstance(value, list) else []


def _dict(value: object) -> Fields:
    return value if isinstance(value, dict) else {}


def _id_of(asset: object) -> str | None:
    if isinstance(asset, ScheduleAsset):
        return asset.id
    with suppress(ValidationError):
        return as_id(_dict(asset).get("id"))
    return None
