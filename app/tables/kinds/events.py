"""A table of the failures and renewals of repairable assets."""

from app.tables.cells import code_of, listed, text_of
from app.tables.column import Wanted
from app.tables.kinds.kind import (
    ASSET_HEADINGS,
    TIME_HEADINGS,
    Fields,
    Kind,
    Record,
    legend,
    meanings,
    records_of,
    repeated_ids,
    vocabulary,
)
from app.tables.table import Table

_WORDS = vocabulary(
    failure="failure, failed, fail, f, repair, repaired, report, breakdown, fault, corrective, cm, "
    "ausfall, störung, reparatur, panne, défaillance, réparation, 故障, 修理",
    renewal="renewal, renewed, overhaul, preventive, pm, erneuerung, überholung, révision, "
    "更新, オーバーホール",
    end="end, censored, suspended, suspension, s, e, end of observation, ende, fin, 終了, 打ち切り",
    start="start, begin, beginn, 開始",
)
_REPLACEMENTS = ("replacement", "replaced", "austausch", "交換")
_CODE_LISTS = {"failure_codes": "failure", "renewal_codes": "renewal", "end_codes": "end"}


def _assumed_meanings(found: set[str]) -> dict[str, str]:
    """Codes whose meaning depends on the others beside them."""
    has_failures = any(_WORDS.get(code) == "failure" for code in found)
    assumed = dict.fromkeys(_REPLACEMENTS, "renewal" if has_failures else "failure")
    if "-1" in found:  # the custom of the literature on virtual ages
        return assumed | {"-1": "failure", "1": "renewal", "0": "end"}
    return assumed if has_failures else assumed | vocabulary(failure="1, true", end="0, false")


def _kinds(table: Table, fields: Fields) -> list[str]:
    column = table["kind"]
    assumed = _assumed_meanings({code_of(text_of(cell)) for cell in column.distinct})
    if stated := legend(column):
        assumed = {code: _WORDS[word] for code, word in stated.items() if word in _WORDS}
    kinds = meanings(column, _WORDS | assumed, fields, _CODE_LISTS)
    explained = {code_of(code) for option in _CODE_LISTS for code in fields.get(option, ())}
    if guesses := [
        f"'{code}' as {meaning}"
        for code, meaning in column.meanings.items()
        if code_of(code) in assumed.keys() - explained
    ]:
        advice = "If that is wrong, set `failure_codes`, `renewal_codes` and `end_codes`."
        table.warn("codes_assumed", f"Read {', '.join(guesses)}. {advice}")
    return kinds


def _records(table: Table, fields: Fields) -> list[Record]:
    if "kind" in table:
        kinds = _kinds(table, fields)
        starts = [kind == "start" for kind in kinds]
        for is_start, time, cell in zip(
            starts, table.numbers("time"), table["time"].cells, strict=True
        ):
            if is_start and time:
                message = "observation must start at time 0, when the asset is new."
                raise table["time"].refusal(cell, message)
        table.leave_out("start", starts)
        kinds = [kind for kind in kinds if kind != "start"]
    elif fields.keys() & _CODE_LISTS:
        raise table.missing("kind_column", "No column has a usual heading for those codes.")
    else:
        kinds = ["failure"] * len(table.rows)
        if table.unused_headings and "kind_column" not in table.header.named:
            table.warn(
                "all_rows_failed",
                "No column gives the kind of event, so every row counts as a failure. If one of "
                f"{listed(table.unused_headings)} does, name it in `kind_column`.",
            )
    return records_of(
        asset_id=repeated_ids(table, "asset_id"), time=table.numbers("time"), kind=kinds
    )


EVENTS = Kind(
    target="events",
    wanted=(
        Wanted("asset_id", "text", (*ASSET_HEADINGS, "id", "unit"), required=True, stem="asset"),
        Wanted("time", "number", ("event time, failure time", TIME_HEADINGS), required=True),
        Wanted(
            "kind",
            "text",
            (
                "event, event type, ereignis, événement, 事象",
                "type, art, typ, 区分, 種別",
                "status, failed",
            ),
        ),
    ),
    records=_records,
    file_description="A row for each event: the asset, the time since new, and the kind of event.",
    code_lists={
        option: f"The codes that mark the kind `{kind}`, if they are not usual ones."
        for option, kind in _CODE_LISTS.items()
    },
)
