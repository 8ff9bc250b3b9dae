"""The date of a work order, of the several that an ERP keeps."""

from datetime import date

from app.tables.cells import key_of, keys_of, listed, text_of
from app.tables.column import Column, Together, Wanted
from app.tables.date_spellings import is_no_date, parse_date
from app.tables.numbers import parse_number
from app.tables.table import Table
from app.tables.units import split_heading

_MALFUNCTION = (
    "malfunct start, malfunction start, ausvn, störungsbeginn, failure date, faildate, 故障日, "
    "故障発生日, 発生日, date de panne"
)
_ACTUAL = (
    "actual start, actual start date, actstart, gstri, iststart, iststarttermin, istbeginn, "
    "début réel, 実績開始日, actual finish, actual finish date, actfinish, actual end, getri, "
    "istende, istendtermin, fin réelle, 実績終了日, actual date, close date, closed date, "
    "date closed, completion date, completed date, date completed, completed on, date done, "
    "done on, erledigt am, date de réalisation, date de clôture, 完了日, 実績日"
)
_GENERAL = (
    "実施日, 作業日, datum, 日付, 年月日, work date, event date, service date, "
    "maintenance date, date d'intervention"
)
_FORESEEN = (
    "reportdate, reported date, request date, notif date, notification date, order date, "
    "bas start date, basic start date, bsc start date, bsc start, gstrp, eckstarttermin, eckstart, "
    "start date, scheduled date, planned date, schedstart, 予定日, basic fin date, "
    "basic finish date, eckendtermin, eckende, finish date, created on"
)

DATE = Wanted(
    "date",
    "date",
    (Together(f"{_MALFUNCTION}, {_ACTUAL}, {_GENERAL}, {_FORESEEN}"),),
    required=True,
)


def _is_one_of(headings: str, column: Column) -> bool:
    return key_of(split_heading(column.heading)[0]) in keys_of(headings)


def _gaps(columns: list[Column]) -> list[bool]:
    return list(map(all, zip(*(column.convert(is_no_date) for column in columns), strict=True)))


def _drop_needless_stand_ins(table: Table) -> None:
    """An order without an actual date is still open, unless its status says otherwise."""
    columns = table.columns["date"]
    real = [column for column in columns if not _is_one_of(_FORESEEN, column)] or columns[:1]
    if len(real) == len(columns):
        return
    missing = sum(_gaps(real))
    shows_open_orders = "status" not in table and any(
        _is_one_of(f"{_ACTUAL}, {_GENERAL}", column) and not all(_gaps([column])) for column in real
    )
    if not missing or shows_open_orders:
        table.columns["date"] = real
    elif stood_in := missing - sum(_gaps(columns)):
        table.warn(
            "stand_in_dates",
            f"{stood_in:,} of the orders have no date in '{real[0].heading}', so their reported or "
            "planned date was used. `date_column` names the columns to use.",
        )


def _doubt_foreseen_dates(table: Table) -> None:
    """The actual date may stand beside the planned one, under a heading that is not usual."""
    if not all(_is_one_of(_FORESEEN, column) for column in table.columns["date"]):
        return
    if others := [
        heading
        for heading, cells in table.header.unused_samples().items()
        if any(parse_date(c) and (len(text_of(c)) == 8 or not parse_number(c)) for c in cells)
    ]:
        table.warn(
            "stand_in_dates",
            f"The reported or planned date '{table['date'].heading}' was used. If one of "
            f"{listed(others)} is the day of the failure or the work, name it in `date_column`.",
        )


def dates_of_orders(table: Table) -> list[date | None]:
    """For each order the first date that it has. Orders that have none yet are left out."""
    if DATE.option not in table.header.named:
        _doubt_foreseen_dates(table)
        _drop_needless_stand_ins(table)
    columns = table.columns["date"]
    gaps = _gaps(columns)
    if not any(_is_one_of(f"{_MALFUNCTION}, {_ACTUAL}", column) for column in columns):
        # In a plain date column an empty cell is a mistake. SAP's zeros are none.
        cells = zip(gaps, columns[0].cells, strict=True)
        gaps = [is_gap and "00" in text_of(cell) for is_gap, cell in cells]
    table.leave_out("no_date", gaps)
    days, *others = (table.dates_in(column) for column in columns)
    for other in others:
        days = [day or stand_in for day, stand_in in zip(days, other, strict=True)]
    table.require("date", days)
    return days
