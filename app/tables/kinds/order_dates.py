"""The date of a work order, of the several that an ERP keeps."""

from datetime import date, timedelta

from app.tables.cells import key_of, rows_in_words, text_of
from app.tables.column import Column, Together, Wanted
from app.tables.date_spellings import ANY_ORDER, is_never, is_plainly_date, parse_date
from app.tables.headings import keys_for
from app.tables.kinds.kind import Fields
from app.tables.refusals import choices, refusal
from app.tables.table import Table
from app.tables.words import has_stem, headings, keys

_REAL = ("malfunction_date", "actual_date", "plain_date")
_FORESEEN = ("reported_date", "planned_date", "open_date", "created_date")
_SHARE_WORTH_A_QUESTION = 0.25
_LEEWAY = timedelta(31)

DATE = Wanted(
    "date",
    "date",
    (Together(headings(*(f"order.{sort}" for sort in (*_REAL, *_FORESEEN)))),),
    required=True,
    is_actual=True,
)


def sort_of(heading: str) -> str | None:
    """The list of the section `order` that has this heading."""
    sorts = (*_REAL, *_FORESEEN, "other_date")
    found = (sort for key in keys_for(heading) for sort in sorts if key in keys(f"order.{sort}"))
    sort = next(found, None)
    return "planned_date" if sort != "malfunction_date" and has_stem("planned", heading) else sort


def _is_foreseen(column: Column) -> bool:
    return sort_of(column.full_heading) in _FORESEEN


def _gaps(columns: list[Column]) -> list[bool]:
    return list(map(all, zip(*(column.convert(is_never) for column in columns), strict=True)))


def _drop_needless_stand_ins(table: Table) -> None:
    """An order without an actual date is still open, unless its status says otherwise."""
    columns = table.columns["date"]
    real = [column for column in columns if not _is_foreseen(column)] or columns[:1]
    if len(real) == len(columns):
        return
    missing = sum(_gaps(real))
    shows_open_orders = "status" not in table and any(
        sort_of(column.full_heading) in _REAL[1:] and not all(_gaps([column])) for column in real
    )
    if not missing or shows_open_orders:
        table.columns["date"] = real
    elif stood_in := missing - sum(_gaps(columns)):
        table.warn(
            "stand_in_dates",
            f"{stood_in:,} of the orders have no date in '{real[0].heading}', so their reported or "
            "planned date was used. `date_column` names the columns to use.",
        )


def _doubt_other_dates(table: Table) -> None:
    """The actual date may stand beside the one that was found."""
    columns = table.columns["date"]
    are_foreseen = all(map(_is_foreseen, columns))
    for spare in table.spares:
        sort = sort_of(spare.heading)
        days = [cell for cell in spare.values if not is_never(cell)][:20]
        if sort not in (None, *_REAL[:2]) or not days or not all(map(is_plainly_date, days)):
            continue
        cause = f"'{spare.heading}' may be the day of the failure or the work"
        is_aside = has_stem("paperwork", spare.heading)
        if are_foreseen and not is_aside and key_of(spare.heading) not in keys("life.installed"):
            cause = f"'{columns[0].heading}' is a reported or planned date, and {cause}."
            return table.ask(table.missing(DATE.option, cause, spare))
        if sort or (are_foreseen and is_aside) or has_stem("actual", spare.heading):
            message = f"The column '{columns[0].heading}' was used, but {cause}."
            table.warn("column_not_used", f"{message} If so, name it in `date_column`.")


def leave_out_orders_without_date(table: Table) -> list[Column]:
    """Returns the columns that may show how far the records reach, but date no order."""
    columns = table.columns.get("date") or [table["date"]]
    if DATE.option not in table.header.named:
        _doubt_other_dates(table)
        _drop_needless_stand_ins(table)
    used = table.columns["date"]
    gaps = _gaps(used)
    if not any(sort_of(column.full_heading) in _REAL[:2] for column in used):
        # In a plain date column an empty cell is a mistake. SAP's zeros and 9999 are none.
        cells = zip(gaps, used[0].cells, strict=True)
        gaps = [is_gap and any(map(str.isdigit, text_of(cell))) for is_gap, cell in cells]
    table.leave_out("no_date", gaps)
    return [column for column in columns if not any(column is other for other in used)]


def _days(table: Table, column: Column) -> list[date | None]:
    days = table.dates_in(column)
    never = {day for day in set(days) if day and is_never(day)}
    return [None if day in never else day for day in days] if never else days


def dates_of_orders(table: Table, fields: Fields, idle: list[Column]) -> list[date | None]:
    """For each order the first date that it has."""
    columns = table.columns.get("date") or [table["date"]]
    found = [_days(table, column) for column in columns]
    days = found[0]
    for other in found[1:]:
        days = [day or stand_in for day, stand_in in zip(days, other, strict=True)]
    table.require("date", days)
    _warn_of_future_dates(table, fields, days)
    are_plans = [sort_of(column.full_heading) == "planned_date" for column in columns]
    if "as_of" not in fields and any(are_plans):
        facts = {
            day for of, is_plan in zip(found, are_plans, strict=True) if not is_plan for day in of
        }
        facts.update(*(_sure_days(table, column) for column in idle))
        _settle_as_of(table, days, set(filter(None, facts)))
    return days


def _warn_of_future_dates(table: Table, fields: Fields, days: list[date | None]) -> None:
    """Whatever the column is called, these orders can only be planned."""
    soon = date.today() + _LEEWAY
    if "as_of" not in fields and max(filter(None, days)) > soon:
        rows = [row for row, day in zip(table.rows, days, strict=True) if day and day > soon]
        message = f"Orders are dated in the future: {rows_in_words(rows)}."
        table.warn("future_dates", f"{message} If they are only planned, set `as_of`.")


def _sure_days(table: Table, column: Column) -> set[date | None]:
    """No order depends on this column, so a fault in it stops nothing."""
    if sort_of(column.full_heading) == "planned_date":
        return set()
    order = table.date_reader and table.date_reader.order
    readings = (parse_date(cell) for cell in column.distinct if not is_never(cell))
    return {found.get(ANY_ORDER) or found.get(order or ANY_ORDER) for found in readings}


def _settle_as_of(table: Table, days: list[date | None], facts: set[date]) -> None:
    """A planned date does not show that the plant was watched until then."""
    last = max(filter(None, days))
    known = max(facts or {day for day in days if day and day <= date.today()} or {last})
    if sum(day > known for day in days if day) > _SHARE_WORTH_A_QUESTION * len(days):
        message = (
            f"Many orders have only planned dates, up to {last}, while the file shows nothing "
            f"after {known} to have happened. Set `as_of` to the day of the export."
        )
        offered = choices({str(known): "The last sure date", str(last): "The last planned date"})
        raise refusal(message, "as_of", choices=offered)
    if known < last:
        table.implied["as_of"] = known
        message = (
            f"The last date, {last}, is only planned, so the records count as ending on {known}."
        )
        table.warn("as_of_assumed", f"{message} `as_of` sets the day of the export.")
    elif not facts:
        message = f"The orders have only planned dates, of which the last is {last}."
        table.warn("as_of_assumed", f"{message} Set `as_of` to the day of the export.")
