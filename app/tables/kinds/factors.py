"""The columns that `factor_columns` names: what may lengthen or shorten a life."""

from app.tables.cells import name_of
from app.tables.column import Column, Wanted
from app.tables.kinds.kind import Fields, Record
from app.tables.numbers import NO_VALUE, NumberReader, parse_number
from app.tables.table import Table

OPTION = "factor_columns"
FACTOR_COLUMNS = {OPTION: "The headings of the columns that may lengthen or shorten a life."}


def factor_columns(fields: Fields) -> list[Wanted]:
    names = dict.fromkeys(map(str, fields.get(OPTION, ())))
    return [Wanted(f"factor {name}", "text", listed_in=OPTION, called=name) for name in names]


def _values(table: Table, column: Column) -> list[str | None]:
    texts = column.convert(lambda cell: None if (t := name_of(cell)).casefold() in NO_VALUE else t)
    if not all(map(parse_number, set(filter(None, texts)))):
        return texts
    # A quantity goes on as text too, but written in the one way that the request reads.
    mark = table.options.decimal_mark or table.number_reader.mark
    numbers = NumberReader([column], table.parsed, mark, table.is_comma_separated).read(column)
    return [None if number is None else name_of(number) for number in numbers]


def factors_of(table: Table) -> list[list[Record] | None]:
    """Each row's factors, in the order named. An empty cell leaves its factor out."""
    names = [want for want in table.wanted if want.listed_in == OPTION]
    columns = [(want.called, _values(table, table[want.field])) for want in names]
    return [
        [{"name": name, "value": of[row]} for name, of in columns if of[row] is not None] or None
        for row in range(len(table.rows))
    ]
