"""Which sheets of a workbook hold rules, and each of them as a table."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from app.engine.errors import InvalidInput
from app.engine.fits.order_events import ONLY_CLASS
from app.schemas.limits import Limits
from app.schemas.uploads import ReadingOptions
from app.tables.cells import key_of, listed, text_of
from app.tables.formats.containers import Contents, is_workbook, open_file
from app.tables.formats.sheet import Sheet
from app.tables.header import Header, Search, find_header
from app.tables.kinds.kind import Fields
from app.tables.layout_rows import names_a_total
from app.tables.reader import table_in
from app.tables.refusals import cause_in, refusal
from app.tables.table import Table
from app.tables.tracing import of_file
from app.tables.upload import FaultyUpload, all_faults
from app.tables.workbook.layout import ASSETS, GUIDE, ORDER_SHEETS, RULE_SHEETS, Layout
from app.tables.workbook.values import wanted

_WORDS_OF_A_NOTE = 5
_DASHES = ("-", "\u2013", "\u2014")
_SHARED_OPTIONS = ("date_order", "decimal_mark")


@dataclass(frozen=True)
class Found:
    rules: list[tuple[Layout, Sheet, Header]]
    orders: str | None  # the name of the sheet
    others: list[str]  # which may hold the register
    passed_over: frozenset[str]


def _called(sheets: list[Sheet], titles: Iterable[str]) -> list[Sheet]:
    keys = set(map(key_of, titles))
    return [sheet for sheet in sheets if key_of(sheet.name or "") in keys and not sheet.is_hidden]


def _opened(content: bytes, titles: Iterable[str], limits: Limits) -> list[Sheet]:
    return open_file(content, ReadingOptions(sheet=",".join(titles)), (), limits).sheets


def _header(sheet: Sheet, layout: Layout) -> Header | None:
    search = Search(list(map(wanted, layout.entries)), {}, ReadingOptions())
    return find_header(sheet.grids[0], search) if sheet.grids else None


def find_sheets(content: bytes, form: Fields, limits: Limits) -> Found | None:
    """None unless a sheet has both the name and the columns of one of ours: a register's workbook
    may well have a sheet "Crews" of its own."""
    if not is_workbook(content):
        return None
    sheets = _opened(content, (title for each in RULE_SHEETS for title in each.titles), limits)
    register = _called(sheets, str(form.get("sheet", "")).split(","))
    named = [
        (layout, sheet, _header(sheet, layout))
        for layout in RULE_SHEETS
        for sheet in _called(sheets, layout.titles)
        if sheet not in register
    ]
    if not any(h and h.match.has_required and len(h.columns) > 1 for _, _, h in named):
        return None
    ours = {s.name or "" for s in (*(s for _, s, _ in named), *_called(sheets, [GUIDE]))}
    orders = None
    lists = _opened(content, (ASSETS.title, *ORDER_SHEETS), limits)
    for sheet in _called(lists, (ASSETS.title, *ORDER_SHEETS)):
        is_empty = not ((header := _header(sheet, ASSETS)) and header.first_rows)
        if not is_empty and not orders and _called([sheet], ORDER_SHEETS):
            orders = sheet.name
        if is_empty or sheet.name == orders:
            ours.add(sheet.name or "")
    return Found(
        [(layout, sheet, header) for layout, sheet, header in named if header],
        orders,
        [s.name or "" for s in sheets if s.name not in ours and not s.is_hidden],
        frozenset(ours),
    )


@contextmanager
def within(sheet: Sheet) -> Iterator[None]:
    """Within this, each fault names the sheet. The form's fields for columns and rows are the
    register's, so nothing but a date order or a decimal mark can be settled there."""
    try:
        with all_faults():
            yield
    except FaultyUpload as error:
        for fault in error.faults:
            fault.details = fault.details | {"sheet": sheet.name}
            if fault.path[:1] not in [(name,) for name in _SHARED_OPTIONS]:
                fault.path, fault.details = ("file",), fault.details | {"choices": []}
                fault.message = cause_in(fault.message) or fault.message
        raise FaultyUpload([of_file(fault, name_for(sheet)) for fault in error.faults]) from None


def name_for(sheet: Sheet) -> str:
    return f"Sheet '{sheet.name}'"


def table_of(
    layout: Layout, sheet: Sheet, header: Header, form: Fields, limits: Limits
) -> Table | None:
    """None for a sheet that has only its headings."""
    if header.match.doubts:
        raise _wrong_headings(layout, header)
    if not header.first_rows:
        return None
    # A budget may well be the sum of two others, and a class may have nothing but its name.
    lead = header.columns[layout.entries[0].field][0].position
    data = [str(n) for n, cells in header.rows() if _is_data(list(map(text_of, cells)), lead)]
    shared = {name: form[name] for name in _SHARED_OPTIONS if name in form}
    options = ReadingOptions.model_construct(keep_rows=data, fill_down="no", **shared)
    search = Search(list(map(wanted, layout.entries)), {}, options)
    table = table_in(Contents([sheet]), search, limits)
    table.name = name_for(sheet)
    for column in table.all_columns:
        column.refill(["" if text_of(cell) in _DASHES else cell for cell in column.cells])
    return table


def _is_data(texts: list[str], lead: int) -> bool:
    """The reader judges the other rows as it does in any table."""
    name = texts[lead] if lead < len(texts) else ""
    is_note = sum(map(bool, texts)) == 1 and len(name.split()) >= _WORDS_OF_A_NOTE
    return bool(name) and not is_note and (name == ONLY_CLASS or not names_a_total(name))


def _wrong_headings(layout: Layout, header: Header) -> InvalidInput:
    doubted = {want.field for want, _ in header.match.doubts}
    needed = listed(entry.heading for entry in layout.entries if entry.field in doubted)
    return refusal(
        f"It needs exactly one column for {needed}, and has {listed(header.headings.offered())}. "
        "If it holds no rules, give it another name."
    )
