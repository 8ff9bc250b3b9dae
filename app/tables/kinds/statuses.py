"""Which work orders were carried out, and which assets are scrapped."""

import re
from collections import Counter
from itertools import compress

from app.tables.cells import Cell, code_of, key_of, listed, quoted, rows_in_words, text_of
from app.tables.column import Spare, Wanted
from app.tables.date_spellings import is_never, is_plainly_date
from app.tables.kinds.codes import EMPTY_CODE, codes_to_sort
from app.tables.kinds.kind import Fields
from app.tables.kinds.outcomes import are_flags
from app.tables.refusals import choices
from app.tables.table import Table
from app.tables.words import any_of, codes, has_stem, headings, is_about, keys, vocabulary

STATUS = Wanted(
    "status",
    "text",
    (headings("order.status"),),
    description="the order's status, by which orders that were not carried out are left out",
)
CANCELLED = Wanted(
    "cancelled",
    "text",
    (headings("order.cancelled"),),
    description="a mark, a date or a word such as Cancelled, by which an order is left out",
    is_incidental=True,
)
ASSET_STATUS = Wanted(
    "asset_status",
    "text",
    (headings("asset.status"), headings("asset.scrapped")),
    description="the asset's status, which may say that it is scrapped",
    is_incidental=True,
)

_STATUSES = vocabulary("status", "done", "not_done", "scrapped")
_CANCELLED = codes("status.cancelled")
_STATUSES |= dict.fromkeys(_CANCELLED, "not_done")
_YES = codes("flag.yes")
_FEW_VALUES = 6
_OF_ORDERS = headings("order.number", "order.status")
_WITHDRAWN = codes("status.withdrawn")


def _flags(status: str) -> list[str]:
    """SAP lists all that apply, and cuts a long list off with a star: "TECO CNF PRT*"."""
    flags = [code_of(flag) for flag in status.rstrip("* ").split()]
    return flags if status.isupper() and all(len(flag) <= 4 for flag in flags) else []


def _usual_meaning(status: str) -> str | None:
    if (code := code_of(status)) in _STATUSES:
        return _STATUSES[code]
    flags = _flags(status)
    if _WITHDRAWN.intersection(flags) or codes("stem.denial").intersection(flags):
        return "not_done"
    found = {_STATUSES.get(flag) for flag in flags}
    return next((meaning for meaning in ("done", "not_done") if meaning in found), None)


def _given_meaning(status: str, given: set[str]) -> str:
    code = code_of(status) or EMPTY_CODE
    parts = set(code.rstrip("* ").split())
    is_denied = parts & (_WITHDRAWN | codes("stem.denial")) - given
    if code not in given and (is_denied or not parts & given):
        return "not_done"
    return "scrapped" if _STATUSES.get(code) == "scrapped" else "done"


def _tells_status(spare: Spare) -> bool:
    """Whether it may keep an order from counting. "Planned" by itself is a type of work."""
    if spare.has_more:
        return False
    found = {_usual_meaning(text) for text in spare.texts}
    if has_stem("status", spare.heading):
        return bool(found - {"done"}) and (len(spare.values) > 1 or "not_done" in found)
    is_status = key_of(spare.heading) in keys("status.done", "status.not_done")
    if (is_status or has_stem("actual", spare.heading)) and not has_stem("planned", spare.heading):
        is_progress = "100" in (text.rstrip("% ") for text in spare.texts) and "%" in (
            spare.heading + spare.texts[0]
        )
        if are_flags(spare) or (is_progress and len(spare.values) > 1):
            return True
    if {"done", "not_done"} <= found or len(spare.values) > _FEW_VALUES:
        return {"done", "not_done"} <= found
    plans = [text for text in spare.texts if has_stem("planned", text)]
    others = [text for text in spare.texts if text not in plans]
    if plans and any(code_of(text) in codes("status.actual") for text in others):
        return True
    # New is a condition too, and Can a name.
    undone = [text for text in others if _usual_meaning(text) in ("not_done", "scrapped")]
    return any(len(text) > 3 or text.isupper() for text in undone)


def _doubt_status(table: Table, spare: Spare) -> None:
    """An invoice, a permit and a machine have a status too, and a State may be Ohio."""
    found = set() if spare.has_more else set(map(_usual_meaning, spare.texts))
    is_aside = (
        has_stem("aside", spare.heading)
        or has_stem("paperwork", spare.heading)
        or (key_of(spare.heading) == "state" and found == {None})
    )
    if has_stem("status", spare.heading):
        is_aside |= found == {None} and not is_about("status", spare.heading, _OF_ORDERS)
    else:
        # As a status, it would leave out no order, or every one.
        is_full = all(map(text_of, spare.values))
        is_aside |= is_full and found == {"not_done"}
        is_aside |= "scrapped" in found and "not_done" not in found
    if (tells := _tells_status(spare)) and not is_aside:
        cause = f"The column '{spare.heading}' seems to tell which orders were carried out."
        raise table.missing(STATUS.option, cause, spare, "If all were, set it to none.")
    are_codes = len(spare.values) <= _FEW_VALUES and all(t.count(" ") < 2 for t in spare.texts)
    if tells or (are_codes and {"done", None} <= found):
        message = f"Every order counts as carried out, whatever the column '{spare.heading}' says."
        table.warn(
            "column_not_used", f"{message} If it is their status, name it in `status_column`."
        )


def _says_cancelled(text: str) -> bool:
    """Also as the first word of a remark. CAN is a status, and Can a name."""
    first = re.match(r"\W*(\w{4,})", code := code_of(text))
    return (code in _CANCELLED and text != "Can") or bool(first and first[1] in _CANCELLED)


def _is_void(text: str) -> bool:
    return _says_cancelled(text) or not _WITHDRAWN.isdisjoint(_flags(text))


def _note_cancelled(table: Table, marks: list[bool]) -> None:
    if "order_id" in table and "asset_id" in table:
        columns = (table["asset_id"], table["order_id"], *table.columns.get("date", ()))
        table.cancelled += compress(zip(*(c.cells for c in columns), strict=True), marks)


def leave_out_cancelled_orders(table: Table) -> None:
    """Call this once the statuses have had their say: another column may overrule them."""
    if "cancelled" in table:
        column, is_named = table["cancelled"], CANCELLED.option in table.header.named

        def is_cancelled(cell: Cell) -> bool:
            text = text_of(cell)
            is_marked = code_of(text) in _YES or (is_plainly_date(cell) and not is_never(cell))
            if is_marked or _is_void(text):
                return True
            if is_named or code_of(text) in codes("flag.no") or is_never(cell):
                return False
            message = (
                f"{quoted(cell)} may mean that the order was cancelled. Write yes or no; or name "
                "the column in `cancelled_column`, or set that to none, to count such orders."
            )
            offered = choices({column.heading: "Only known marks cancel", "none": "No column"})
            raise column.refusal(cell, message, CANCELLED.option, choices=offered)

        marks = column.convert(is_cancelled)
        _note_cancelled(table, marks)
        return table.leave_out("cancelled", marks)
    is_off = "status" not in table and table.is_settled(STATUS.option)
    for spare in () if is_off or table.is_settled(CANCELLED.option) else table.spares:
        rows = [row for cell, row in spare.values.items() if _says_cancelled(text_of(cell))]
        if not rows:
            continue
        cause = f"The column '{spare.heading}' seems to mark cancelled orders."
        is_code = not spare.has_more and _CANCELLED.intersection(map(code_of, spare.texts))
        if (
            is_code
            and not has_stem("aside", spare.heading)
            and not set(rows).isdisjoint(table.rows)
        ):
            question = table.missing(CANCELLED.option, cause, spare, "If not, set it to none.")
            question.details |= spare.place(_says_cancelled)
            raise question
        table.warn("column_not_used", f"{cause} If so, name it in `cancelled_column`.")


def leave_out_orders_not_done(table: Table, fields: Fields) -> None:
    given = {code_of(status) for status in fields.get("done_statuses", ())}
    if "status" not in table:
        if given and not table.is_settled(STATUS.option):
            raise table.missing(STATUS.option, "No column has a usual heading for the status.")
        for spare in () if table.is_settled(STATUS.option) else table.spares:
            _doubt_status(table, spare)
        return
    column = table["status"]
    statuses = column.texts()
    if not given and not any(statuses):
        return
    unknown: list[Cell] = []

    def is_not_done(cell: Cell) -> bool:
        status = text_of(cell)
        meaning = _given_meaning(status, given) if given else _usual_meaning(status)
        if meaning is None:
            unknown.append(cell)
        column.meanings[status] = meaning or "not_done"
        return meaning in (None, "not_done")

    flags = column.convert(is_not_done)
    if unknown:
        counts = Counter(statuses)
        message = (
            f"it is not known whether an order with the status {quoted(unknown[0])} was carried "
            f"out. List those that were in `done_statuses` (the file has "
            f"{listed(status for status, _ in counts.most_common())}), or set `status_column` "
            "to none."
        )
        details = codes_to_sort(counts, "statuses", ["done_statuses"])
        table.ask(column.refusal(unknown[0], message, "done_statuses", **details))
        if all(flags):
            return
    void = {s for s, meaning in column.meanings.items() if meaning == "not_done" and _is_void(s)}
    if void:
        _note_cancelled(table, [status in void for status in statuses])
    table.leave_out("not_done", flags)


def are_scrapped(table: Table, *fields: str) -> list[bool]:
    """For each row, whether one of these columns says so."""
    scrapped = [False] * len(table.rows)
    for column in (table[field] for field in fields if field in table):
        is_flag = key_of(column.heading) in keys("asset.scrapped")
        of_asset = column.wanted.field == ASSET_STATUS.field
        marks = {
            cell
            for cell in column.distinct
            if _STATUSES.get(code := code_of(text_of(cell))) == "scrapped"
            or (is_flag and code in _YES)
            or (of_asset and _WITHDRAWN.intersection(_flags(text_of(cell))))
        }
        if marks:
            column.meanings |= dict.fromkeys(map(text_of, marks), "scrapped")
            scrapped = [
                was or cell in marks for was, cell in zip(scrapped, column.cells, strict=True)
            ]
    return scrapped


def warn_of_remarks(table: Table, *lists: str) -> None:
    """A word of these lists, in an unused column, speaks against a row that counts."""
    telling = any_of(code for code in codes(*lists) if len(code) > 3 or not code.isascii())
    says = re.compile(rf"\W*(?:{telling})(?![a-z])").match
    for spare in table.spares:
        for cell, row in spare.values.items():
            text = text_of(cell)
            if (says(code_of(text)) or _WITHDRAWN.intersection(_flags(text))) and row in table.rows:
                message = f"The column '{spare.heading}' says {quoted(text)}, but such rows count"
                first = rows_in_words([row])
                table.warn(
                    "column_not_used", f"{message}, as {first}. `skip_rows` leaves rows out."
                )
                break


def warn_of_idle_assets(table: Table) -> None:
    """Call this once the scrapped ones are settled. Others may be out of use, or only standing."""
    usual = codes("status.in_use", "outcome.survived", "flag.yes", "flag.no") | {""}
    if "asset_status" in table:
        column = table["asset_status"]
        found = dict.fromkeys(map(text_of, column.distinct))
        if odd := [t for t in found if code_of(t) not in usual and t not in column.meanings]:
            message = f"Rows with {listed(odd)} in column '{column.heading}' count as in service."
            table.warn("status_not_known", f"{message} `skip_rows` leaves rows out.")
    warn_of_remarks(table, "status.scrapped", "status.idle")
    for spare in table.spares:
        is_idle = key_of(spare.heading) in keys("status.scrapped", "status.idle")
        if (is_idle or has_stem("survival", spare.heading)) and are_flags(spare):
            message = f"Every row counts as in service, whatever the column '{spare.heading}' says."
            table.warn("column_not_used", f"{message} `skip_rows` leaves rows out.")
