"""What a job keeps beside its result, so that a move is judged without a fit, tables or a search.

It is a NumPy archive without pickles: the tables packed by row, and as JSON the plan and the rules,
with their concessions. The JSON follows the engine's fields. If those have changed since, the basis
is not used, and is worked out anew from the request.
"""

import io
from dataclasses import dataclass, fields
from operator import attrgetter
from types import GenericAlias
from typing import Any

import numpy as np
from pydantic import TypeAdapter
from pydantic_core import to_json

from app.engine.distributions import Exponential
from app.engine.numerics.packed_rows import PackedRows, packed
from app.engine.schedule.checker import conceded
from app.engine.schedule.moves.one_move import AssetTables
from app.engine.schedule.moves.prices import Costing
from app.engine.schedule.problem import Asset, Plan, Problem

_IN_THE_TABLES = {"lifetime", "remaining_life", "doubt"}
_UNUSED_LIFE = Exponential(1.0)
_CALENDARS = ("open_days", "closure_days")
_ASSET = {f.name: f.type for f in fields(Asset) if f.name not in _IN_THE_TABLES}
_PLANT = {f.name: f.type for f in fields(Problem) if f.name not in ("assets", *_CALENDARS)}
# Raise the number when the archive changes in any other way.
_FORMAT = to_json([1, list(_ASSET), list(_PLANT)])


def pack_basis(problem: Problem, plan: Plan, costing: Costing) -> bytes:
    problem, tables = conceded(problem), costing.tables
    rules = attrgetter(*_PLANT)(problem), list(map(attrgetter(*_ASSET), problem.assets)), plan
    arrays: dict[str, Any] = {
        "format": np.frombuffer(_FORMAT, np.uint8),
        "rules": np.frombuffer(to_json(rules, fallback=lambda number: number.item()), np.uint8),
        "rows": np.stack((tables.aged, tables.new), axis=1),
        **{name: days for name in _CALENDARS if (days := getattr(problem, name)) is not None},
    }
    parts = {"failures": packed(tables.moments.mean, 1.0)}
    if costing.wear is not None:
        costs = np.array([a.preventive_cost + a.failure_cost for a in problem.assets])
        parts["wear"] = packed(costing.wear, costs)
    for name, rows in parts.items():
        arrays |= {f"{name}_{field}": array for field, array in rows._asdict().items()}
    np.savez(archive := io.BytesIO(), allow_pickle=False, **arrays)
    return archive.getvalue()


@dataclass(frozen=True)
class MoveBasis:
    """`problem` has the rules and the costs, but no true lifetimes."""

    problem: Problem
    plan: Plan
    _archive: Any

    def tables_of(self, asset: int) -> AssetTables:
        aged, new = map(self._packed("failures").row, self._archive["rows"][asset])
        wear = self._packed("wear").row(asset) if "wear_steps" in self._archive else None
        return AssetTables(aged, new, wear)

    def _packed(self, name: str) -> PackedRows:
        return PackedRows(*(self._archive[f"{name}_{field}"] for field in PackedRows._fields))


def _tuple_of(*members: Any) -> Any:
    return GenericAlias(tuple, members)


def open_basis(stored: bytes) -> MoveBasis | None:
    """None if another version wrote it."""
    archive = np.load(io.BytesIO(stored), allow_pickle=False)
    if archive["format"].tobytes() != _FORMAT:
        return None
    shape = _tuple_of(
        _tuple_of(*_PLANT.values()), GenericAlias(list, _tuple_of(*_ASSET.values())), Plan
    )
    plant, assets, plan = TypeAdapter(shape).validate_json(archive["rules"].tobytes())
    problem = Problem(
        assets=tuple(
            Asset(lifetime=_UNUSED_LIFE, **dict(zip(_ASSET, a, strict=True))) for a in assets
        ),
        **dict(zip(_PLANT, plant, strict=True)),
        **{name: archive.get(name) for name in _CALENDARS},
    )
    return MoveBasis(problem, plan, archive)
