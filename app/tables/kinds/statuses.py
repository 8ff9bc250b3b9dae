"""Which work orders were carried out, and which assets are scrapped."""

from collections import Counter

from app.tables.cells import Cell, code_of, key_of, listed, quoted, text_of
from app.tables.column import Spare, Wanted
from app.tables.kinds.codes import EMPTY_CODE, codes_to_sort
from app.tables.kinds.kind import Fields
from app.tables.kinds.outcomes import are_flags
from app.tables.table import Table
from app.tables.words import codes, has_stem, headings, keys, vocabulary

STATUS = Wanted(
    "status",
    "text",
    (headings("order.status"),),
    description="the order's status, by which orders that were not carried out are left out",
)
ASSET_STATUS = Wanted(
    "asset_status",
    "text",
    (headings("asset.status"),),
    description="the asset's status, which may say that it is scrapped",
    is_incidental=True,
)

_STATUSES = vocabulary("status", "done", "not_done", "scrapped")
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
    if key_of(spare.heading) in keys("status.done", "status.not_done") - keys("stem.planned"):
        return are_flags(spare) and not has_stem("planned", spare.heading)
    unplanned = [t for t in spare.texts if _usual_meaning(t) and not has_stem("planned", t)]
    return {"done", "not_done"} <= found or (
        any(_usual_meaning(text) != "done" for text in unplanned) and len(spare.values) <= 6
    )


def leave_out_orders_not_done(table: Table, fields: Fields) -> None:
    given = {code_of(status) for status in fields.get("done_statuses", ())}
    if "status" not in table:
        if given and not table.is_settled(STATUS.option):
            raise table.missing(STATUS.option, "No column has a usual heading for the status.")
        for spare in () if table.is_settled(STATUS.option) else filter(_tells_status, table.spares):
            cause = f"The column '{spare.heading}' seems to tell which orders were carried out."
            raise table.missing(STATUS.option, cause, spare, "If all were, set it to none.")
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
    table.leave_out("not_done", flags)


def are_scrapped(table: Table, *fields: str) -> list[bool]:
    """For each row, whether one of these columns says so."""
    scrapped = [False] * len(table.rows)
    for column in (table[field] for field in fields if field in table):
        marks = {c for c in column.distinct if _STATUSES.get(code_of(text_of(c))) == "scrapped"}
        if marks:
            column.meanings |= dict.fromkeys(map(text_of, marks), "scrapped")
            scrapped = [
                was or cell in marks for was, cell in zip(scrapped, column.cells, strict=True)
            ]
    return scrapped
