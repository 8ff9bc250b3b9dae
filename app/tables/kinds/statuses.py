"""Which work orders were carried out. A cancelled order renews nothing."""

from collections import Counter

from app.tables.cells import Cell, code_of, listed, quoted, text_of
from app.tables.column import Wanted
from app.tables.kinds.kind import Fields, vocabulary
from app.tables.table import Table

STATUS = Wanted(
    "status",
    "text",
    ("order status, wo status, system status, systemstatus, stage, statut, ステータス, 状態",),
    description="the order's status, by which orders that were not carried out are left out",
)

_STATUSES = vocabulary(
    done="comp, close, histedit, closed, complete, completed, done, finished, teco, cnf, "
    "clsd, noco, repaired, scrap, abgeschlossen, erledigt, fertig, tabg, abgs, rück, "
    "terminé, clôturé, réparé, réalisé, "
    "完了, 済, 済み, 実施済",
    not_done="wappr, appr, wsch, wmatl, wpcond, inprg, can, open, new, new request, "
    "in progress, planned, scheduled, pending, waiting, on hold, approved, released, draft, "
    "cancelled, canceled, rejected, crtd, rel, osno, nopr, offen, eröf, frei, geplant, in arbeit, "
    "wplan, wsched, hold, cancel, nouvelle demande, en cours, planifié, annulé, "
    "storniert, 未完了, 未着手, 未実施, 作業中, 予定, 計画, 中止, 取消",
)
_WITHDRAWN = {"ncmp", "dlfl", "dlt", "nabg", "lövm"}  # SAP sets these beside TECO or CLSD


def _usual_meaning(status: str) -> str | None:
    if (code := code_of(status)) in _STATUSES:
        return _STATUSES[code]
    # SAP lists all that apply: "TECO CNF PRT".
    flags = code.split() if status.isupper() and all(len(f) <= 4 for f in code.split()) else []
    if _WITHDRAWN.intersection(flags) or "not" in flags:
        return "not_done"
    found = {_STATUSES.get(flag) for flag in flags}
    return next((meaning for meaning in ("done", "not_done") if meaning in found), None)


def leave_out_orders_not_done(table: Table, fields: Fields) -> None:
    given = {code_of(status) for status in fields.get("done_statuses", ())}
    if "status" not in table:
        if given:
            raise table.missing("status_column", "No column has a usual heading for the status.")
        return
    column = table["status"]
    statuses = column.texts()
    if not given and not any(statuses):
        return

    def is_not_done(cell: Cell) -> bool:
        status = text_of(cell)
        if given:
            is_done = given & {code_of(status), *code_of(status).split()}
            meaning: str | None = "done" if is_done else "not_done"
        else:
            meaning = _usual_meaning(status)
        if meaning is None:
            counts = Counter(statuses).most_common(100)
            message = (
                f"it is not known whether an order with the status {quoted(cell)} was carried out. "
                f"List those that were in `done_statuses` (the file has "
                f"{listed(status for status, _ in counts)}), or set `status_column` to none."
            )
            found = [{"code": status[:200], "count": count} for status, count in counts]
            raise column.refusal(cell, message, "done_statuses", statuses=found)
        column.meanings[status] = meaning
        return meaning == "not_done"

    table.leave_out("not_done", column.convert(is_not_done))
