"""The units of a table's numbers, wherever they stand: one table, one unit for each measure."""

import re
from collections.abc import Callable
from typing import Any

from app.engine.errors import InvalidInput
from app.tables.cells import key_of, listed, name_of_row, number_of, quoted
from app.tables.column import Column, Spare
from app.tables.numbers import NO_VALUE, parse_number
from app.tables.refusals import choices, refusal, row_refusal
from app.tables.table import Table
from app.tables.units import (
    DAYS_IN,
    age_unit_in,
    different_units,
    is_age_unit,
    is_currency,
    remark_of,
    unit_named,
    unit_of_phrase,
    units_stated,
)
from app.tables.words import any_of, has_stem, keys

_MOST_UNITS = 4
_CONVERT = choices({"yes": "Convert by the calendar: 24 hours a day, 365.25 days a year"})


def _is_unit_of_another(table: Table, spare: Spare) -> bool:
    """As FREQUNIT is that of FREQUENCY, which is not used either."""
    own = re.sub(any_of(keys("stem.unit")) + "s?", "", key_of(spare.heading))
    if len(own) < 4 or any(own in key_of(column.heading) for column in table.all_columns):
        return False
    return any(
        (
            key_of(other.heading) == own
            or (other.heading.isalpha() and key_of(other.heading).startswith(own))
        )
        and all(map(parse_number, other.texts))
        for other in table.spares
    )


def units_beside(
    table: Table, is_of_measure: Callable[[str], bool]
) -> list[tuple[Spare, list[str]]]:
    """The unused columns that hold nothing but such units."""
    found = []
    for spare in table.spares:
        texts = [text for text in spare.texts if text.casefold() not in NO_VALUE]
        short = [text for text in texts if len(text) < 30 and not re.search(r"\d", text)]
        units = [unit_of_phrase(text) for text in short]
        # A, D and H under "Unit" are three machines.
        are_words = any(len(text) > 1 for text in texts) or (
            has_stem("unit", spare.heading) and (all(map(str.islower, texts)) or texts == ["H"])
        )
        fit = [unit for unit in units if unit and is_of_measure(unit)]
        if not fit or len(short) < len(texts) or not (are_words or is_currency(fit[0])):
            continue
        if _is_unit_of_another(table, spare):
            continue
        has_word = any(unit and len(text) > 1 for text, unit in zip(texts, units, strict=True))
        if has_word and has_stem("unit", spare.heading) and len(texts) <= _MOST_UNITS:
            # Beside a known unit, an unknown word is another one.
            unknown = [text for text, unit in zip(texts, units, strict=True) if not unit]
            found.append((spare, different_units(fit + unknown)))
        elif len(fit) == len(texts) and (len(set(fit)) > 1 or all(map(unit_named, texts))):
            found.append((spare, different_units(fit)))
    return found


def about_units(spare: Spare, cause: str, remedy: str) -> InvalidInput:
    advice = "If it has another meaning, list it in `ignore_columns`."
    return refusal(
        f"The column '{spare.heading}' {cause}: {listed(spare.texts)}. {remedy} {advice}",
        "ignore_columns",
        choices=choices({spare.heading: "It is not the unit of the numbers that are used"}),
        sort_into=["ignore_columns"],
        **spare.place(lambda text: text not in ("", spare.texts[0]) or len(spare.texts) == 1),
    )


def refuse_mixed_units(table: Table, is_of_measure: Callable[[str], bool] = is_age_unit) -> None:
    for spare, units in units_beside(table, is_of_measure):
        if len(units) > 1:
            table.ask(about_units(spare, "gives several units", "Use one unit throughout."))
    doubt_remarks(table, is_age_unit, "Use one unit throughout.")


def doubt_remarks(
    table: Table, is_of_measure: Callable[[str], bool], remedy: str, due: str | None = None
) -> None:
    """Ask about a title or a note that states another unit than `due`, or than an earlier one."""
    for row, text in table.remarks.items():
        for unit in list(filter(is_of_measure, units_stated(text)))[:1]:
            if len(different_units((due := due or unit, unit))) > 1:
                source = "" if number_of(row) else "the table's name "
                message = (
                    f"{source}{quoted(text)} speaks of {unit}, not of {due}. {remedy} If it does "
                    "not mean the numbers that are used, list the row in `skip_rows`."
                )
                offered = choices({name_of_row(row): quoted(text)})
                more: dict[str, Any] = {"choices": offered, "sort_into": ["skip_rows"]}
                return table.ask(row_refusal(row, None, message, "skip_rows", **more))


def unit_of(column: Column) -> str | None:
    unit = column.unit or age_unit_in(column.full_heading, 4)
    return unit if is_age_unit(unit) else None


def require_one_unit(table: Table, *names: str) -> None:
    """Call this once the numbers are read, since they may bring their unit with them."""
    columns = [table[name] for name in names if name in table and unit_of(table[name])]
    for column in columns[1:]:
        if unit_of(column) != unit_of(columns[0]):
            raise _other_unit(column, unit_of(columns[0]), can_convert=False)


def in_unit(table: Table, name: str, unit: str, may_convert: bool) -> list[float | None]:
    """The column's numbers in this unit of time."""
    values = table.numbers(name)
    stated = unit_of(table[name]) if name in table else None
    remark = remark_of(table[name].full_heading) if name in table and not stated else ""
    if remark and key_of(remark) not in keys("parameter.scale", "parameter.mean", "family.weibull"):
        message = f"The column '{table[name].heading}' was read as {unit}"
        table.warn("unit_assumed", f"{message}, as {quoted(remark)} is no unit that is known.")
    if stated in (None, unit):
        return values
    if not (may_convert and stated in DAYS_IN):
        raise _other_unit(table[name], unit, can_convert=stated in DAYS_IN)
    table.warn(
        "times_converted", f"The column '{table[name].heading}' went from {stated} to {unit}."
    )
    factor = DAYS_IN[stated] / DAYS_IN[unit]
    return [value and value * factor for value in values]


def _other_unit(column: Column, unit: str | None, can_convert: bool) -> InvalidInput:
    message = (
        f"The column '{column.full_heading[:100]}' is in {unit_of(column)}, but must be in {unit}."
    )
    place = {"column": column.heading, **column.cell_at(0)}
    if not can_convert:
        return refusal(f"{message} Convert it.", **place)
    advice = "Convert it; or, if it counts calendar time and not running time, set `convert_times`."
    return refusal(f"{message} {advice}", "convert_times", choices=_CONVERT, **place)


def require_one_currency(
    table: Table, columns: list[Column], option: str, advice: str = ""
) -> None:
    """Headings, cells, formats and other columns may each name it."""
    units = {
        column.unit for column in columns if is_currency(column.unit) or is_age_unit(column.unit)
    }
    units -= set(DAYS_IN)
    named = {text.upper() for text in table.texts("currency") if text}
    units |= {unit_named(name) or name for name in named}
    if len(currencies := different_units(units)) > 1:
        message = (
            f"The costs are in several currencies: {listed(currencies)}. Convert them. {advice}"
        )
        offered = choices({"none": "Use no costs"}) if advice else []
        raise refusal(message.strip(), option, choices=offered, column=columns[0].heading)
    if columns and not named:
        doubt_remarks(table, is_currency, "Convert the costs to one currency.")
    for spare, found in units_beside(table, is_currency) if columns else ():
        if len(found) > 1:
            raise about_units(spare, "gives several currencies", "Convert the costs to one.")


def doubt_vague_time(table: Table) -> None:
    """Beside "Operating hours", a "Duration" is more likely that of the repair."""
    if "time" not in table or table.is_settled("time_column"):
        return
    if key_of(table["time"].full_heading.partition("(")[0]) not in keys("time.vague"):
        return
    for spare in table.spares:
        if key_of(spare.heading.partition("(")[0]) in keys("time.running", "time.life"):
            cause = f"Both '{table['time'].heading}' and '{spare.heading}' could give time."
            table.ask(table.missing("time_column", cause, spare))
