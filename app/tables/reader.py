"""The one way from an uploaded file to a table.

Every sheet, row and column is used, or named in the answer, or asked about. What stops the reading
is raised at once. Other questions gather in the table, whose kind adds its own and raises them all.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from app.engine.errors import InvalidInput
from app.schemas.limits import LimitExceeded, Limits
from app.schemas.uploads import ReadingOptions
from app.tables.body import Body, read_body, refuse_too_many_rows
from app.tables.cells import SheetRow, listed, quoted, rows_in_words, text_of
from app.tables.column import Column, Wanted
from app.tables.formats.containers import Contents, open_file
from app.tables.formats.decoding import ENCODINGS
from app.tables.groups import settle_groups
from app.tables.header import Header, Search, is_value
from app.tables.headings import NO_COLUMN
from app.tables.joining import joined
from app.tables.locales import months
from app.tables.refusals import choices, row_refusal
from app.tables.sheets import SHEET_NAMES, are_periods, choose_sheets
from app.tables.table import Table
from app.tables.totals import settle_totals
from app.tables.words import words

_TELLING_WORDS = (
    "status.done",
    "status.not_done",
    "status.cancelled",
    "outcome.failed",
    "outcome.survived",
)


class NoRows(InvalidInput):
    """The right headings, with nothing below them."""


def read_table(
    content: bytes,
    wanted: Sequence[Wanted],
    options: ReadingOptions,
    named: Mapping[str, str],
    limits: Limits,
    expected_words: Sequence[str] = (),
    limit: str = "max_rows",
    passed_over: Collection[str] = (),
) -> Table:
    """`named` holds the `*_column` fields. `expected_words` help to tell the encoding."""
    usual = [name.strip() for want in wanted for name in ",".join(want.headings).split(",")]
    expected = [*usual, *named.values(), *expected_words, *words(*_TELLING_WORDS)]
    contents = open_file(content, options, expected, limits)
    sheets = [sheet for sheet in contents.sheets if sheet.name not in passed_over]
    return table_in(replace(contents, sheets=sheets), Search(wanted, named, options), limits, limit)


def table_in(contents: Contents, search: Search, limits: Limits, limit: str = "max_rows") -> Table:
    wanted, named, options = search.wanted, search.named, search.options
    by_sheet = [w for w in wanted if w.ties_rows and named.get(w.option) == SHEET_NAMES]
    search = Search(wanted, {**named, **{want.option: NO_COLUMN for want in by_sheet}}, options)
    chosen = choose_sheets(contents.sheets, search)
    headers = sorted(chosen.headers, key=lambda header: not header.match.doubts)
    header, bodies = headers[0], list[Body]()
    limit = min(limit, "max_rows", key=lambda name: getattr(limits, name))
    if not header.match.doubts:
        refuse_too_many_rows(headers, options, limits, limit)
    for each in headers[:1] if header.match.doubts else headers:
        bodies.append(_body(each, options, limits, limit))
        limits.require(limit, sum(len(body.rows) for body in bodies), "file")
    names = [each.grid.sheet or "" for each in headers]
    body = joined(names, bodies) if len(bodies) > 1 else bodies[0]
    table = Table(header, body, search)
    table.archive, table.sheets = contents.archive, names if len(names) > 1 else None
    table.is_comma_separated = all(each.grid.separator == "comma" for each in headers)
    are_told_apart = by_sheet or (len(bodies) > 1 and are_periods(headers, bodies))
    if chosen.question and not are_told_apart:
        table.ask(chosen.question)
    _ask_for_columns(table, [sheet.name for sheet in contents.sheets if sheet.name])
    if not table.rows or not table.columns:
        table.settle()
    if not table.rows:
        raise NoRows(f"The file has a header in row {header.number}, but no rows of data.", "file")
    _doubt_rows_above(table)
    _doubt_encoding(table, any(each.grid.is_guess for each in headers))
    if table.columns:
        settle_totals(table, body)
        settle_groups(table, body)
    for want in by_sheet:
        _name_by_sheet(table, want)
    _join_parts_of_date(table)
    _tell_what_was_passed_over(table, body, chosen.unread)
    return table


def _body(header: Header, options: ReadingOptions, limits: Limits, limit: str) -> Body:
    try:
        if header.match.doubts:
            refuse_too_many_rows([header], options, limits, limit)
        return read_body(header, options, limits, limit)
    except InvalidInput as fault:
        # Under a header that is in doubt, any row may look broken.
        if isinstance(fault, LimitExceeded) or not header.match.doubts:
            raise
        return Body({}, [])


def _ask_for_columns(table: Table, sheets: list[str]) -> None:
    header = table.header
    for want, cause in header.match.doubts:
        if not header.number:
            cause = f"The file has no headings, and needs a column for {want.field}."
        advice = f"If {want.if_none}, set it to none." if want.if_none else want.advice
        question = table.missing(want.option, cause, advice=advice)
        question.details["column_fields"] = [want.option for want, _ in header.match.doubts]
        if header.grid.is_guess:
            question.message += " If they look garbled, set `encoding`."
        if want.ties_rows and table.sheets:
            question.message += f" If each sheet is one asset's, set it to {SHEET_NAMES}."
            question.details["choices"] += choices({SHEET_NAMES: "Each sheet's name is the id"})
        if len(sheets) > 1:
            question.message += f" That is in sheet '{header.grid.sheet}'; `sheet` names another."
            question.details["sheets"] = sheets
        table.ask(question)


def _name_by_sheet(table: Table, want: Wanted) -> None:
    if not (only := table.header.grid.sheet):
        raise table.missing(want.option, "The file has no sheets whose names could serve as ids.")
    column = Column(want, SHEET_NAMES, 0, None, SHEET_NAMES, table.rows)
    column.refill([row.sheet if isinstance(row, SheetRow) else only for row in table.rows])
    table.columns[want.field] = [column]


def _doubt_rows_above(table: Table) -> None:
    """Data above the header: it may be the header of a later page, or no header at all."""
    needed = [column for column in table.all_columns if column.wanted.required]
    rows = [
        number
        for number, cells in table.header.above
        if len(cells) == len(table.header.headings.texts)
        and all(text_of(cells[column.position]) for column in needed)
        and (typed := [c for c in needed if c.wanted.holds != "text"])
        and all(is_value(cells[column.position]) for column in typed)
        and not text_of(cells[0]).endswith(":")
    ]
    if not rows or table.options.header_row is not None:
        return
    message = f"it looks like data, but stands above the header in row {table.header.number}."
    if len(needed) == 1:
        table.warn("rows_left_out", f"Left out {rows_in_words(rows)}: {message}")
        return
    offered = choices({str(table.header.number): "Leave out the rows above it"})
    advice = "Move the header to the top, or confirm it in `header_row`."
    table.ask(row_refusal(rows[0], None, f"{message} {advice}", "header_row", choices=offered))


def _doubt_encoding(table: Table, is_guess: bool) -> None:
    """A guessed code page does no harm as long as only unused columns depend on it."""
    for column in table.all_columns if is_guess else ():
        for cell in column.distinct:
            if not text_of(cell).isascii() and column.wanted.is_incidental:
                table.columns.pop(column.wanted.field)
                message = f"The column '{column.heading}' was not used, as its encoding is a guess."
                table.warn("column_not_used", f"{message} Set `encoding`.")
                break
            if not text_of(cell).isascii():
                message = (
                    f"the file does not tell its encoding. As {table.header.grid.encoding} this "
                    f"cell reads {quoted(cell)}. Set `encoding`, or save the file as UTF-8."
                )
                return table.ask(column.refusal(cell, message, "encoding", choices=ENCODINGS))


def _join_parts_of_date(table: Table) -> None:
    if not {"year", "month", "day"} <= table.columns.keys():
        return
    parts = [table.columns.pop(field)[0] for field in ("year", "month", "day")]

    def whole(year: str, month: str, day: str) -> str:
        month = str(months().get(month.casefold().rstrip("."), month)) if month.isalpha() else month
        if len(year) == 1:  # of an era, which the cell does not name
            return f"year {year}, {month}-{day}"
        century = "20" if len(year) == 2 and year < "69" else "19" if len(year) == 2 else ""
        return f"{century}{year}-{month}-{day}" if year or month or day else ""

    with table.step():
        texts = ([text.rstrip("年月日.") for text in part.texts()] for part in parts)
        date = next(want for want in table.wanted if want.field == "date")
        heading = ", ".join(part.heading for part in parts)
        column = replace(parts[0], wanted=date, heading=heading, full_heading=heading, unit=None)
        column.refill(list(map(whole, *texts)))
        table.columns["date"] = [column]


def _tell_what_was_passed_over(table: Table, body: Body, unread: list[str]) -> None:
    if unread:
        message = (
            f"These sheets are hidden or hold no such table, and were not read: {listed(unread)}."
        )
        table.warn("sheets_not_read", f"{message} `sheet` names those to read.")
    if short := [row for row in body.short_rows if row not in body.alone]:
        message = "Rows with fewer cells than the header were read as ending in empty cells"
        table.warn("short_rows", f"{message}: {rows_in_words(short)}.")
    if body.hidden_rows:
        message = f"Hidden rows were read like the others: {rows_in_words(body.hidden_rows)}."
        table.warn("hidden_rows", f"{message} `skip_rows` leaves rows out.")
    grid = table.header.grid
    uses = {"sheet": grid.sheet, "encoding": grid.encoding, "separator": grid.separator}
    if idle := [name for name, use in uses.items() if not use and getattr(table.options, name)]:
        table.warn("option_not_used", f"{listed(idle)} has no meaning for this kind of file.")
