"""The fields that were sent, laid over the earlier job's, and faults traced back to them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from app.engine.errors import InvalidInput
from app.engine.notice import Notice, notice_about
from app.schemas.base import as_id
from app.schemas.schedule.based_on.earlier import EarlierJob
from app.schemas.schedule.mapping import positions
from app.schemas.schedule.request import ScheduleAsset

Fields = dict[str, Any]

# A null leaves these alone, as nothing could take their place.
_NEEDED = {"start_date", "horizon_days", "history", "seed"}
_NEEDED_WITHOUT_HISTORY = {"lifetime", "preventive_cost", "failure_cost"}
_NEEDED_WITHOUT_HISTORY |= {"age_days", "last_maintained", "age_usage", "usage_per_day"}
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
        old = earlier.request
        self.sent = _given(sent)
        self._assets: dict[str, _SentAsset] = {}
        self._cleared: list[str] = []
        self._added: list[str] = []
        inherited = fields_of(old) | {"seed": earlier.seed}
        inherited.pop("name", None)
        self.fields = self._merged(inherited, sent, _NEEDED)
        del self.fields["based_on"]
        if self.sent.get("working_weekdays") == []:
            del self.fields["working_weekdays"]
        if old.history and isinstance(history := self.sent.get("history"), dict):
            inherited = fields_of(old.history)
            if history.get("orders") is not None:
                inherited.pop("as_of", None)
            self.fields["history"] = self._merged(inherited, history, (), " of the history")
        if isinstance(assets := self.sent.get("assets"), list):
            self.fields["assets"] = self._with_assets(earlier, assets)
        self.ids = [_id_of(asset) for asset in _list(self.fields.get("assets"))]

    def sent_for(self, asset_id: str) -> frozenset[str]:
        return self._assets[asset_id].names if asset_id in self._assets else frozenset()

    def notices(self) -> Iterator[Notice]:
        text = "As it was left empty, the earlier plan's value no longer holds for"
        yield from notice_about("fields_cleared", text, self._cleared)
        yield from notice_about("assets_added", "These were not in the earlier plan", self._added)

    def _merged(
        self, old: Fields, sent: Mapping[str, Any], needed: Collection[str], of: str = ""
    ) -> Fields:
        merged = old | {name: v for name, v in sent.items() if v is not None or name not in old}
        for name in (n for n, value in sent.items() if value is None and old.get(n) is not None):
            if name not in needed and not isinstance(old[name], list):
                del merged[name]
                self._cleared.append(name + of)
        return merged

    def _with_assets(self, earlier: EarlierJob, sent: list[Any]) -> list[Any]:
        ids = [_id_of(asset) or f"\0{place}" for place, asset in enumerate(sent)]
        merged: dict[str, Any] = dict(earlier.register)
        needed = () if self.fields.get("history") else _NEEDED_WITHOUT_HISTORY
        for (name, place), own in zip(positions(ids, "assets").items(), sent, strict=True):
            given = _given(own) if isinstance(own, dict) else {}
            self._assets[name] = _SentAsset(place, frozenset(given))
            if name in merged:
                old = fields_of(merged[name])
                for field in (field for field, value in given.items() if value != []):
                    for other in _REPLACES.get(field, ()):
                        old.pop(other, None)
                own = self._merged(old, own, needed, f" of {name}")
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
