"""The lifetime of each asset of a register, from a column for each parameter."""

import json
from collections.abc import Mapping, Sequence

from app.tables.cells import Cell, code_of, key_of, text_of
from app.tables.column import Wanted
from app.tables.kinds.kind import Fields, Record, records_of
from app.tables.refusals import row_refusal
from app.tables.table import Table
from app.tables.words import headings, vocabulary

PARAMETERS = ("shape", "scale", "mean", "variance", "mu", "sigma", "sd", "low", "high")
IN_DAYS = ("scale", "mean", "sd", "low", "high")
_FAMILY_BY_PARAMETERS = {
    ("shape", "scale"): "weibull",
    ("mean", "variance"): "weibull",
    ("mean",): "exponential",
    ("mu", "sigma"): "lognormal",
    ("mean", "sd"): "normal",
    ("low", "high"): "uniform",
}
_FAMILY_NAMES = vocabulary("family")

LIFETIME_COLUMNS = (
    Wanted("lifetime", "text", description="the whole lifetime as JSON, as a fit gives it"),
    Wanted(
        "family",
        "text",
        (headings("parameter.family"),),
        description="the family of the lifetime",
    ),
    *(
        Wanted(
            name,
            "number",
            (f"lifetime {name},{headings(f'parameter.{name}')}",),
            description=f"the lifetime's {name}",
        )
        for name in PARAMETERS
    ),
)


def _as_json(cell: Cell) -> Record | None:
    try:
        value = json.loads(text_of(cell) or "null")
    except (ValueError, RecursionError):
        value = ""
    if value is None or isinstance(value, dict):
        return value
    raise ValueError(
        'is no lifetime such as {"family": "weibull", "shape": 2, "scale": 400}. If the column '
        "means something else, set `lifetime_column` to none."
    )


def ask_for_lifetimes(table: Table, fields: Fields) -> None:
    if not {
        "default_lifetime",
        "history",
        "based_on",
    } & fields.keys() and not table.columns.keys() & {
        "lifetime",
        *PARAMETERS,
    }:
        cause = "No column gives the lifetimes, such as shape and scale."
        advice = "Or give all assets one in `default_lifetime`."
        table.ask(table.missing("shape_column", cause, advice=advice))


def lifetimes(
    table: Table, fields: Fields, numbers: Mapping[str, Sequence[object]]
) -> list[object]:
    parameters = records_of(**{name: numbers[name] for name in PARAMETERS})
    wholes = (
        table["lifetime"].convert(_as_json) if "lifetime" in table else [None] * len(table.rows)
    )
    if (
        "mean" in table
        and key_of(table["mean"].heading) in ("mtbf", "mttf")
        and not table["mean"].unit
        and "usage_per_day" not in table
    ):
        message = f"The column '{table['mean'].heading}' was read as days, not as hours."
        table.warn("unit_assumed", message)
    assumed = set()
    found: list[object] = []
    for row, whole, family, given in zip(
        table.rows, wholes, table.texts("family"), parameters, strict=True
    ):
        if whole is not None and given:
            raise row_refusal(row, table["lifetime"].heading, "the row gives its lifetime twice.")
        if whole is not None or not (given or family):
            found.append(fields.get("default_lifetime") if whole is None else whole)
            continue
        if family is None:
            family = _family_for(tuple(given))
            assumed.add(family)
        found.append({"family": _FAMILY_NAMES.get(code_of(family), key_of(family)), **given})
    if "shape" in table and "weibull" in table["shape"].heading.casefold():
        assumed.discard("weibull")
    if assumed:
        message = f"Rows that name no family were read as {' or '.join(sorted(assumed))}"
        table.warn("family_assumed", f"{message}, going by their parameters.")
    return found


def _family_for(parameters: tuple[str, ...]) -> str:
    """For a set that fits no family, the request's own check names what is missing."""
    return _FAMILY_BY_PARAMETERS.get(parameters, "weibull")
