"""A table of the failures and renewals of repairable assets."""

from itertools import accumulate, pairwise
from typing import Literal

from app.schemas.limits import Limits
from app.tables.cells import code_of, key_of, listed, text_of
from app.tables.column import Wanted
from app.tables.kinds.codes import add_legend, legend, meanings
from app.tables.kinds.counts import doubt_counts
from app.tables.kinds.ids import ONE_ASSET, asset_ids, take_as_one_asset
from app.tables.kinds.kind import ASSET_HEADINGS, TIME_HEADINGS, Fields, Kind, Record, records_of
from app.tables.kinds.measures import doubt_vague_time, refuse_mixed_units
from app.tables.kinds.outcomes import are_flags, refuse_row_numbers
from app.tables.kinds.statuses import warn_of_remarks
from app.tables.numbers import parse_number
from app.tables.refusals import choices
from app.tables.table import Table
from app.tables.words import codes, has_stem, headings, keys, vocabulary

_WORDS = vocabulary("kind", "failure", "renewal", "end", "start")
_CODE_LISTS = {"failure_codes": "failure", "renewal_codes": "renewal", "end_codes": "end"}
_PIECES = (None, "pcs", "stk", "個", "台")
_TIMES = {
    "since_new": "Each is the time since new",
    "between": "Each is the time since the row above",
}


def _assumed_meanings(found: set[str]) -> dict[str, str]:
    """Codes whose meaning depends on the others beside them."""
    has_failures = any(_WORDS.get(code) == "failure" for code in found)
    assumed = dict.fromkeys(codes("kind.replacement"), "renewal" if has_failures else "failure")
    if "-1" in found:  # the custom of the literature on virtual ages
        return assumed | {"-1": "failure", "1": "renewal", "0": "end"}
    flags = {"1": "failure", "true": "failure", "0": "end", "false": "end"}
    return assumed if has_failures else assumed | flags


def _kinds(table: Table, fields: Fields) -> list[str]:
    if "kind" not in table:
        return _all_failures(table, fields)
    column = table["kind"]
    add_legend(column, table.remarks.values(), _WORDS)
    assumed = _assumed_meanings({code_of(text_of(cell)) for cell in column.distinct})
    if stated := legend(column):
        assumed = {code: _WORDS[word] for code, word in stated.items() if word in _WORDS}
    elif has_stem("survival", column.full_heading):
        assumed = {}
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


def _all_failures(table: Table, fields: Fields) -> list[str]:
    if fields.keys() & _CODE_LISTS:
        raise table.missing("kind_column", "No column has a usual heading for those codes.")
    if table.spares and not table.is_settled("kind_column"):
        for spare in table.spares:
            found = {_WORDS.get(code_of(text)) for text in spare.texts if len(text) > 1}
            if not spare.has_more and (found & {"renewal", "end"} or are_flags(spare)):
                cause = f"The column '{spare.heading}' seems to give the kind of event."
                advice = "If every row is a failure, set it to none."
                raise table.missing("kind_column", cause, spare, advice)
        table.warn(
            "all_rows_failed",
            "No column gives the kind of event, so every row counts as a failure. If one of "
            f"{listed(table.unused_headings)} does, name it in `kind_column`.",
        )
    return ["failure"] * len(table.rows)


def _histories(assets: list[str | None]) -> list[list[int]]:
    rows: dict[str | None, list[int]] = {}
    for index, asset in enumerate(assets):
        rows.setdefault(asset, []).append(index)
    return list(rows.values())


def _since_new(table: Table, given: str | None, rows: list[Record]) -> None:
    """Times between failures look like times since new, but for their order."""
    column, histories = table["time"], _histories([row["asset_id"] for row in rows])
    heading = column.full_heading
    is_between = has_stem("between", heading) or key_of(heading) in keys("time.between")
    if given == "between" or (not given and is_between):
        for history in histories:
            for index, time in zip(
                history, accumulate(rows[i]["time"] for i in history), strict=True
            ):
                rows[index]["time"] = time
        message = f"The times in '{column.heading}' were added up, in the order of the rows"
        table.warn("times_added_up", f"{message}, to times since new. `times` changes that.")
    elif not (given or has_stem("since_new", heading)) and (fall := _out_of_order(rows, histories)):
        message = (
            "the asset's times do not rise. Set `times` to since_new, or to between if each is "
            "the time since the event before."
        )
        raise column.refusal_at(fall, message, "times", choices=choices(_TIMES))


def _out_of_order(rows: list[Record], histories: list[list[int]]) -> int | None:
    """A row that shows it, if most histories are. An end after all else proves times since new."""
    falls, telling, newest_first = [], 0, 0
    for history in histories:
        times = [rows[index]["time"] for index in history]
        if len(times) < 2 or any(
            rows[i]["kind"] == "end" and rows[i]["time"] == max(times) for i in history
        ):
            continue
        telling += 1
        fallen = [i for i, (a, b) in zip(history[1:], pairwise(times), strict=True) if b < a]
        falls += fallen[:1]
        newest_first += len(fallen) if times == sorted(times, reverse=True) else -len(rows)
    return falls[0] if falls and 3 * len(falls) >= telling and newest_first < 6 else None


def _counted(table: Table, rows: list[Record], counts: list[float | None]) -> list[Record]:
    """A row stands for so many failures. One with none shows that the asset was watched."""
    column, times = table["count"], []
    last = {row["asset_id"]: row for row in sorted(rows, key=lambda row: row["time"])}
    ended = {row["asset_id"] for row in rows if row["kind"] == "end"}
    for index, (row, count) in enumerate(zip(rows, counts, strict=True)):
        if row["kind"] != "failure" and (count or 0) <= 1:
            count = 1
        elif row["kind"] != "failure" or count is None or count < 0 or count % 1:
            raise column.refusal_at(index, "only failures can be counted, in whole numbers.")
        elif not count and last[row["asset_id"]] is row and row["asset_id"] not in ended:
            row["kind"], count = "end", 1
        times.append(int(count))
    Limits().require("max_rows", sum(times), "file")
    table.leave_out("no_events", (not count for count in times))
    kept = [(row, count) for row, count in zip(rows, times, strict=True) if count]
    table.select([index for index, (_, count) in enumerate(kept) for _ in range(count)])
    return [row for row, count in kept for _ in range(count)]


def _drop_count(table: Table) -> None:
    heading = table.columns.pop("count")[0].heading
    message = f"Each row is one event, as the column '{heading}' cannot count failures."
    table.warn("column_not_used", f"{message} If it does, name it in `count_column`.")


def _counts(table: Table) -> list[float | None]:
    if "count" in table and not table.is_settled("count_column"):
        column = table["count"]
        numbers = [parse_number(text) for text in set(column.texts()) if text]
        if numbers and not any(n and n.unit in _PIECES for n in numbers):
            _drop_count(table)
    counts = table.numbers("count")
    refuse_row_numbers(table, "count", counts)
    return counts


def _doubt_quantity(table: Table, rows: list[Record], counts: list[float | None]) -> None:
    """A bare "Qty" may be that of the parts that a repair used."""
    if "count" not in table or table.is_settled("count_column"):
        return
    heading = table["count"].heading
    if key_of(heading) not in keys("life.count"):
        return
    if any(
        (n is None or n < 0 or n % 1) if row["kind"] == "failure" else (n or 0) > 1
        for row, n in zip(rows, counts, strict=True)
    ):
        _drop_count(table)
    elif any(n != 1 for row, n in zip(rows, counts, strict=True) if row["kind"] == "failure"):
        message = f"Each row stands for as many failures as the column '{heading}' says."
        table.warn("count_assumed", f"{message} If it counts parts, set `count_column` to none.")


def _records(table: Table, fields: Fields) -> list[Record]:
    doubt_vague_time(table)
    refuse_mixed_units(table)
    doubt_counts(table, "life.group_size")
    take_as_one_asset(table)
    warn_of_remarks(table, "status.cancelled")
    found = table.gather(
        kind=lambda: _kinds(table, fields),
        asset_id=lambda: asset_ids(table),
        time=lambda: table.numbers("time"),
        count=lambda: _counts(table),
    )
    counts = list(found.pop("count"))
    rows = records_of(**found)
    _doubt_quantity(table, rows, counts)
    _since_new(table, fields.get("times"), rows)
    starts = [row["kind"] == "start" for row in rows]
    if any(starts):
        if late := [index for index, row in enumerate(rows) if starts[index] and row["time"]]:
            message = "observation must start at time 0, when the asset is new."
            raise table["time"].refusal_at(late[0], message)
        table.leave_out("start", starts)
        counts = [count for count, is_start in zip(counts, starts, strict=True) if not is_start]
        rows = [row for row in rows if row["kind"] != "start"]
    return _counted(table, rows, counts) if "count" in table else rows


EVENTS = Kind(
    target="events",
    wanted=(
        Wanted(
            "asset_id",
            "text",
            (*ASSET_HEADINGS, "id", "unit"),
            required=True,
            stem="asset",
            ties_rows=True,
            if_none=ONE_ASSET,
        ),
        Wanted(
            "time",
            "number",
            (headings("event.time"), TIME_HEADINGS, headings("time.between")),
            required=True,
        ),
        Wanted("kind", "text", (headings("event.kind"), headings("event.type"), "status, failed")),
        Wanted(
            "count",
            "number",
            (headings("event.count"),),
            description="the number of failures that the row stands for",
            hint="count",
        ),
    ),
    records=_records,
    file_description="A row for each event: the asset, the time since new, and the kind of event.",
    code_lists={
        option: f"The codes that mark the kind `{kind}`, if they are not usual ones."
        for option, kind in _CODE_LISTS.items()
    },
    options={
        "times": (
            Literal["since_new", "between"] | None,
            "Whether a time counts from new, or from the asset's event in the row above.",
        )
    },
)
