"""A request of very many parts, read into columns and answered in pieces.

As objects, a part takes over a kilobyte on its way through. Here the same models check the parts
a few thousand at a time, and only their ids and values are kept.
"""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from app.engine.arrays import Floats, Ints
from app.schemas.limits import Limits
from app.schemas.spare_stock.answer import PartNeed, answer_without_parts, part_needs
from app.schemas.spare_stock.request import SparePart, SpareStockRequest

_PIECE = 4096
_PARTS = TypeAdapter(list[SparePart])
_NEEDS = TypeAdapter(list[PartNeed])
_TAKEN = object()  # stands in the parsed body for a part
_NO_PARTS = b'"parts":[]'


class ManyParts:
    """`body` is the parsed request, to be validated as usual, or None if it is of another build.

    In it, one object stands for all sound parts. The others are as they were sent, so that each
    fault is found in its place.
    """

    def __init__(self, text: bytes) -> None:
        self._piece: list[dict[str, Any]] = []
        self._stand_ins: list[Any] = []
        self._first: SparePart | None = None
        self._ids: list[str] = []  # a piece's, joined by NUL, which no id may hold
        self._hashes: list[Ints] = []
        self._values: list[Floats] = []
        self.body = self._parse(text)

    def answer(self, request: SpareStockRequest, limits: Limits) -> list[bytes]:
        """The JSON of `answer_spare_stock`, for the request that `body` gave."""
        limits.require("max_parts", len(request.parts), "parts")
        values = np.concatenate(self._values)
        assert values.size == len(request.parts), "A piece that was kept as sent has no fault."
        answer, by_part = answer_without_parts(request, values, self._maybe_repeated())
        before, _, after = answer.model_dump_json().encode().partition(_NO_PARTS)
        pieces = [before + _NO_PARTS[:-1]]
        for number, ids in enumerate(self._ids):
            own = slice(number * _PIECE, (number + 1) * _PIECE)
            needs = part_needs(ids.split("\0"), {name: each[own] for name, each in by_part.items()})
            text = _NEEDS.dump_json(_NEEDS.validate_python(needs))
            pieces.append((b"," if number else b"") + text[1:-1])
        return [*pieces, b"]" + after]

    def _parse(self, text: bytes) -> dict[str, Any] | None:
        try:
            body = json.loads(text, object_hook=self._take)
        except (ValueError, RecursionError):
            return None
        self._store_piece()
        if not (isinstance(body, dict) and isinstance(parts := body.get("parts"), list)):
            return None
        if not 0 < len(self._stand_ins) == parts.count(_TAKEN):
            return None  # Something else has an id too.
        stand_ins = iter(self._stand_ins)
        return body | {"parts": [next(stand_ins) if part is _TAKEN else part for part in parts]}

    def _take(self, fields: dict[str, Any]) -> object:
        if "id" not in fields:
            return fields
        self._piece.append(fields)
        if len(self._piece) == _PIECE:
            self._store_piece()
        return _TAKEN

    def _store_piece(self) -> None:
        sent, self._piece = self._piece, []
        try:
            parts = _PARTS.validate_python(sent)
        except ValidationError:
            parts = []
        given = {frozenset(part.model_fields_set) for part in (*parts, self._first) if part}
        if not parts or len(given) > 1 or len(names := given.pop() - {"id"}) != 1:
            self._stand_ins += sent
            return
        [form], ids = names, [part.id for part in parts]
        self._first = self._first or parts[0]
        self._stand_ins += [self._first] * len(parts)
        self._ids.append("\0".join(ids))
        self._hashes.append(np.fromiter(map(hash, ids), np.int64))
        self._values.append(np.array([getattr(part, form) for part in parts]))

    def _maybe_repeated(self) -> list[str]:
        """The ids that share their hash with another."""
        ordered = np.sort(np.concatenate(self._hashes))
        shared = set(ordered[1:][ordered[1:] == ordered[:-1]].tolist())
        return [name for name in self._all_ids() if hash(name) in shared] if shared else []

    def _all_ids(self) -> Iterator[str]:
        for ids in self._ids:
            yield from ids.split("\0")
