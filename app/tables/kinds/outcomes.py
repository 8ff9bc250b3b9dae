"""Which rows of a table of lifetimes are failures. Read the wrong way round, any table fits."""

import re

from app.tables.cells import code_of, key_of, listed, text_of
from app.tables.column import Column, Spare, Wanted
from app.tables.date_spellings import is_never, is_plainly_date
from app.tables.kinds.codes import EMPTY_CODE, add_legend, legend, meanings
from app.tables.kinds.kind import Fields
from app.tables.numbers import NO_VALUE
from app.tables.table import Table
from app.tables.units import split_heading
from app.tables.words import any_of, codes, has_stem, headings, is_about, keys, vocabulary, words

FAILED = Wanted(
    "failed",
    "text",
    (headings("life.event", "life.survival", "life.unclear"), headings("life.state")),
)
OF_LIVES = headings(
    *("time.running", "time.plain", "time.life", "time.vague", "unit.hours", "unit.cycles"),
    *("life.count", "life.group_size", "life.upper", "life.removed"),
)
_CODE_LISTS = {"failure_codes": "failed", "survivor_codes": "survived"}

_WORDS = vocabulary("outcome")
_FLAGS = vocabulary("flag")  # Excel saves TRUE and FALSE in its own language
_DENIAL = re.compile(
    rf"(?<![^\W_])(?:(?:{any_of(words('stem.denial'))})(?![^\W_])|un(?:censor|fail|zens)|inac?tiv)|未"
)
_TICKS = {"x", "○", "〇", "✓"}
# Letters that are flags only as a pair: true and false, sí and no, oui and non, vero and falso.
_PAIRS = (
    {"t": "yes", "f": "no"},
    {"s": "yes", "n": "no"},
    {"o": "yes", "n": "no"},
    {"v": "yes", "f": "no"},
)
_SIDES = {"l": "failed_before", "r": "survived", "i": "failed_between"}
# A reason for a removal that is no failure, such as "planned change".
_SPARED = re.compile(rf"(?:{any_of(codes('life.spared'))})(?: \w+|[^ -~]*)")
_OPPOSITE = {"failed": "survived", "survived": "failed"}


def _meaning_of_yes(column: Column) -> str | None:
    """None where the heading leaves doubt."""
    bare = split_heading(column.full_heading)[0].casefold().replace("yes/no", "")
    key, meaning = key_of(bare), ""
    if key in keys("life.survival"):
        meaning = "survived"
    elif key in keys("life.unclear") or _DENIAL.search(bare):
        meaning = _WORDS.get(code_of(bare.replace("_", " ")), "")
    elif has_stem("survival", bare) or _WORDS.get(code_of(bare)) == "survived":
        meaning = "survived"
    elif has_stem("failure", bare) or key in keys("life.event", "life.state", "outcome.failed"):
        meaning = "failed"
    stated = set()
    for code, word in legend(column).items():
        said = _WORDS.get(word) or {"yes": meaning, "no": _OPPOSITE.get(meaning)}.get(
            _FLAGS.get(word, "")
        )
        if code not in _FLAGS or said not in _OPPOSITE:
            return None
        stated.add(said if _FLAGS[code] == "yes" else _OPPOSITE[said])
    return None if len(stated) > 1 else next(iter(stated), meaning or None)


def _flags_among(found: set[str]) -> dict[str, str]:
    ticks = found & _TICKS
    if len(ticks) > 1 or (ticks and "yes" in map(_FLAGS.get, found - ticks)):
        return {}  # X is a tick in Europe, and beside ○ a cross
    flags = _FLAGS | next((pair for pair in _PAIRS if found >= pair.keys()), {})
    return flags | {"": "no"} if ticks and found <= _TICKS | {""} else flags


def _usual_meanings(column: Column) -> dict[str, str]:
    stated = {code: _WORDS[word] for code, word in legend(column).items() if word in _WORDS}
    found = {code_of(text_of(cell)) for cell in column.distinct}
    if found >= {"r", "i"}:
        stated = _SIDES | stated
    if has_stem("outcome", column.full_heading) and any(map(is_plainly_date, column.distinct[:50])):
        dated = (cell for cell in column.distinct if is_never(cell) or is_plainly_date(cell))
        return {code_of(text_of(c)): "survived" if is_never(c) else "failed" for c in dated}
    yes, flags = _meaning_of_yes(column), _flags_among(found)
    if found & _TICKS and key_of(column.full_heading) in keys("life.state") and found - {"x", ""}:
        yes = None  # as a state, ○ may be sound or failed
    if yes is None:
        return {code: meaning for code, meaning in _WORDS.items() if code not in flags} | stated
    flagged = {code: yes if flag == "yes" else _OPPOSITE[yes] for code, flag in flags.items()}
    return _WORDS | flagged | stated


def are_flags(spare: Spare) -> bool:
    found = {code_of(text_of(cell)) for cell in spare.values}
    flags = _flags_among(found)
    return len(found) > 1 and (
        found <= _TICKS | {"", "×"} or all(code in flags or not code for code in found)
    )


def _tells_sides(spare: Spare) -> bool:
    """Left, right and interval, in words or letters. The first two alone are a machine's sides."""
    found = {_SIDES.get(code) or _WORDS.get(code) for code in map(code_of, spare.texts)}
    return None not in found and bool(found & {"failed", "failed_between"}) and len(found) > 2


def _has_rows_without_failure(spare: Spare) -> bool:
    has_gaps = any(text_of(cell).casefold() in NO_VALUE for cell in spare.values)
    return has_gaps and has_stem("outcome", spare.heading)


def _tells_outcomes(spare: Spare) -> bool:
    found = {code_of(text) for text in spare.texts}
    # A bare "Cause" is as often empty because nobody found it.
    is_of_failures = has_stem("failure", spare.heading)
    if _tells_sides(spare) or (is_of_failures and _has_rows_without_failure(spare)):
        return True
    if any(_SPARED.fullmatch(code) for code in found) and len(found) <= 12:
        return True
    known = {code: _WORDS[code] for code in found & _WORDS.keys()}
    if found <= known.keys() and set(known.values()) != {"failed"} and "failed" in known.values():
        return True
    # Beside other values, C is a name, and Left and Right are sides.
    survivors = {code for code, meaning in known.items() if meaning == "survived" and len(code) > 1}
    is_sides = (
        len(found) == 2
        and "failed_before" in known.values()
        and not has_stem("failure", spare.heading)
    )
    is_partly_filled = found <= known.keys() and any(not text_of(cell) for cell in spare.values)
    is_flag = are_flags(spare) and key_of(spare.heading) not in keys("stem.aside", "stem.paperwork")
    return (bool(survivors) and not is_sides) or is_partly_filled or is_flag


def _ask_about_spares(table: Table, advice: str) -> None:
    if not table.is_settled("failed_column"):
        for spare in filter(_tells_outcomes, table.spares):
            cause = f"The column '{spare.heading}' seems to tell failures from survivors."
            raise table.missing("failed_column", cause, spare, advice)
        for spare in filter(_has_rows_without_failure, table.spares):
            message = f"Rows with nothing under '{spare.heading}' count as failures."
            remedy = "If they are survivors, name the column in `failure_mode_column`."
            table.warn("column_not_used", f"{message} {remedy}")


def _mode_meaning(code: str) -> str | None:
    """None for S, C and Right, which may be a mode or a survivor."""
    if _WORDS.get(code) == "survived":
        return "survived" if len(code) > 1 and code != "right" else None
    return "survived" if code in NO_VALUE or code in ("0", "no", "none") else "failed"


def _by_mode(table: Table, fields: Fields) -> list[str]:
    column = table["failure_mode"]
    found = {code: _mode_meaning(code) for code in map(code_of, map(text_of, column.distinct))}
    usual = {code: meaning for code, meaning in found.items() if meaning}
    if told := {code_of(code) for option in _CODE_LISTS for code in fields.get(option, ())}:
        # Every other code names a mode, however short it is.
        modes = [code for code in found.keys() - told if found[code] != "survived"]
        fields = {**fields, "failure_codes": [*fields.get("failure_codes", ()), *modes]}
    said = meanings(column, usual, fields, _CODE_LISTS)
    if not told:
        spared = [text or EMPTY_CODE for text, kind in column.meanings.items() if kind != "failed"]
        exceptions = f", but for {listed(spared)}" if spared else ""
        table.warn(
            "survivors_by_mode" if spared else "all_rows_failed",
            f"No column tells failures from survivors, so every row of '{column.heading}' is a "
            f"failure{exceptions}. List any other code for a survivor in `survivor_codes`.",
        )
    return said


def outcomes(table: Table, fields: Fields) -> list[str]:
    """A key of the section `outcome` for each row, or "by failed_by" where its end decides."""
    if "failed" in table:
        column = table["failed"]
        add_legend(column, table.remarks.values(), _WORDS)
        usual = _usual_meanings(column)
        if "failed_by" in table or "end" in table:
            usual = {"": "by failed_by"} | usual
        found = meanings(column, usual, fields, _CODE_LISTS)
        # A caller who lists Left as a failure does not say that it failed at that very time.
        sides = (
            {"l": "failed_before", "i": "failed_between"}
            if {"r", "R"} & set(column.meanings)
            else {}
        )
        for code, meaning in column.meanings.items():
            exact = sides.get(code_of(code)) or _WORDS.get(code_of(code), "")
            if meaning == "failed" and exact.startswith("failed_"):
                column.meanings[code] = exact
                found = column.convert(lambda cell: column.meanings[text_of(cell)])
        return found
    for sheet in table.sheets or ():
        if has_stem("censoring", sheet) and not table.is_settled("failed_column"):
            cause = f"The sheet '{sheet}' may hold survivors, but no column says so."
            if is_about("censoring", sheet, OF_LIVES):
                advice = "Add such a column; or, if every row is a failure, set it to none."
                raise table.missing("failed_column", cause, advice=advice)
            table.warn("all_rows_failed", f"{cause} If it does, add such a column.")
    by_dates = "failed_by" in table or "end" in table
    if "failure_mode" in table and (fields.keys() & _CODE_LISTS or not by_dates):
        if not fields.keys() & _CODE_LISTS:
            _ask_about_spares(table, "If the modes tell it, set it to none.")
        return _by_mode(table, fields)
    if fields.keys() & _CODE_LISTS:
        raise table.missing("failed_column", "No column has a usual heading for those codes.")
    if "failed_by" in table:
        for spare in (
            () if table.is_settled("failed_column") else filter(_tells_sides, table.spares)
        ):
            cause = f"The column '{spare.heading}' seems to tell how each life is censored."
            raise table.missing("failed_column", cause, spare, "If not, set it to none.")
        return ["by failed_by"] * len(table.rows)
    if table.spares and not table.is_settled("failed_column"):
        _ask_about_spares(table, "If every row is a failure, set it to none.")
        table.warn(
            "all_rows_failed",
            "No column tells failures from survivors, so every life that has ended counts as a "
            f"failure. If one of {listed(table.unused_headings)} does, name it in `failed_column`.",
        )
    return ["by failed_by" if "end" in table else "failed"] * len(table.rows)


def refuse_row_numbers(table: Table, field: str, values: list[float | None]) -> None:
    """A column called N or Entry may just number the rows."""
    option = f"{field}_column"
    if field not in table or option in table.header.named:
        return
    restarts = all(b in (1, (a or 0) + 1) for a, b in zip([0, *values], values, strict=False))
    if restarts and max(filter(None, values), default=0) > (4 if values.count(1) == 1 else 2):
        cause = f"The column '{table[field].heading}' seems to number the rows."
        raise table.missing(option, f"{cause} If no column gives {field}, set `{option}` to none.")
