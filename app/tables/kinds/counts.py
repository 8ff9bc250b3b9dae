"""Unused columns of numbers that may stand for more lives or events than the rows do."""

from app.tables.cells import key_of
from app.tables.column import Spare
from app.tables.kinds.outcomes import OF_LIVES, are_flags
from app.tables.numbers import parse_number
from app.tables.refusals import choices, refusal
from app.tables.table import Table
from app.tables.words import has_stem, is_about, keys


def _numbers(spare: Spare) -> list[float]:
    """None at all unless the column holds nothing else."""
    found = [parse_number(text) for text in spare.texts]
    return [n.point or n.comma or 0 for n in found if n] if all(found) else []


def _is_of_lives(table: Table, stem: str, spare: Spare) -> bool:
    """As "Upper age" is, and "Upper temp" is not, unless the lives are under "Lower temp"."""
    used = [table["time"].full_heading] if "time" in table else []
    return is_about(stem, spare.heading, OF_LIVES, *used)


def doubt_counts(table: Table, *lists: str) -> None:
    """`lists` name the lists of words that a count may stand under."""
    if "count" in table or table.is_settled("count_column"):
        return
    for spare in table.spares:
        if key_of(spare.heading) not in keys("life.weight", *lists) or are_flags(spare):
            continue
        counts = _numbers(spare)
        are_ids = len(counts) > 2 and counts == [counts[0] + n for n in range(len(counts))]
        if 1 in counts and len(counts) > 1 and not are_ids and not any(n % 1 for n in counts):
            cause = f"The column '{spare.heading}' may tell how many each row stands for."
            if key_of(spare.heading) in keys(*lists):
                advice = "If not, set it to none."
                return table.ask(table.missing("count_column", cause, spare, advice))
            table.warn("column_not_used", f"{cause} If so, name it in `count_column`.")


def doubt_survivors_beside(table: Table) -> None:
    """Their times or their number, in a column of their own. Without them, lives look short."""
    for spare in table.spares:
        if has_stem("censoring", spare.heading) and not are_flags(spare) and any(_numbers(spare)):
            remedy = "rows of their own, with a time, an outcome and perhaps a count."
            if not _is_of_lives(table, "censoring", spare):
                cause = f"The column '{spare.heading}' was not used."
                table.warn("column_not_used", f"{cause} If it holds survivors, give them {remedy}")
                continue
            message = (
                f"The column '{spare.heading}' seems to hold survivors. Give them {remedy} If it "
                "means something else, list it in `ignore_columns`."
            )
            offered = choices({spare.heading: "It holds no survivors"})
            more = {"choices": offered, "sort_into": ["ignore_columns"], **spare.place()}
            table.ask(refusal(message, "ignore_columns", **more))


def doubt_interval_ends(table: Table) -> None:
    if "failed_by" in table or "time" not in table or table.is_settled("failed_by_column"):
        return
    for spare in table.spares:
        is_end = key_of(spare.heading) in keys("life.removed")
        may_be_end = is_end or has_stem("upper", spare.heading)
        if may_be_end and any(map(parse_number, spare.texts[:3])) and _lies_beyond(table, spare):
            cause = f"The column '{spare.heading}' may end an interval in which a unit failed."
            if is_end or _is_of_lives(table, "upper", spare):
                advice = "If not, set it to none."
                return table.ask(table.missing("failed_by_column", cause, spare, advice))
            table.warn("column_not_used", f"{cause} If so, name it in `failed_by_column`.")


def _lies_beyond(table: Table, spare: Spare) -> bool:
    times = dict(zip(table.rows, table["time"].cells, strict=True))
    pairs = ((parse_number(times.get(row, "")), parse_number(c)) for c, row in spare.values.items())
    return all((time.point or 0) <= (end.point or 0) for time, end in pairs if time and end)
