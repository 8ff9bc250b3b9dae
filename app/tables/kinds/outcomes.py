"""Which rows of a table of lifetimes are failures. Read the wrong way round, any table fits."""

import re

from app.tables.cells import code_of, key_of, keys_of, listed, text_of
from app.tables.column import Column, Wanted
from app.tables.kinds.kind import Fields, legend, meanings, vocabulary
from app.tables.table import Table
from app.tables.units import split_heading

_SURVIVAL_HEADINGS = (
    "censored, is censored, right censored, suspended, suspension, survived, running, "
    "still running, zensiert, censuré, 打ち切り, 打切り"
)
# Some programs write 1 for a failure under these, and others 1 for a survivor.
_UNCLEAR_HEADINGS = "censor, censoring, cens, censoring indicator, censure"
_SURVIVAL_STEMS = re.compile(
    r"censored|suspen|surviv|alive|running|working|inservice|zensiert|intakt|打ち?切|稼働中"
)
_DENIAL = re.compile(r"(?<![a-z])(?:(?:not?|non|nicht|kein)(?![a-z])|un(?:censor|fail|zens))|未")

FAILED = Wanted(
    "failed",
    "text",
    (
        "event, failure, is failed, has failed, event observed, observed, f/s, f or s, "
        "state f or s, ausfall, ausgefallen, ereignis, défaillance, panne, événement, "
        f"故障, 故障有無, 事象, {_SURVIVAL_HEADINGS}, {_UNCLEAR_HEADINGS}",
        "status, state, outcome, event type, zustand, état, statut, 状態",
    ),
)
_CODE_LISTS = {"failure_codes": "failed", "survivor_codes": "survived"}

_WORDS = vocabulary(
    failed="f, fail, failed, failure, fails, broken, breakdown, dead, died, event, exact, "
    "uncensored, ausfall, ausgefallen, defekt, störung, défaillance, défaillant, panne, 故障, 破損",
    survived="s, c, susp, suspended, suspension, censored, right censored, right-censored, "
    "survived, survivor, running, still running, working, alive, in service, operating, ok, "
    "not failed, no failure, unfailed, zensiert, intakt, in betrieb, läuft, censuré, suspendu, "
    "en service, 打ち切り, 打切り, 打切, 稼働中, 正常, 未故障",
)
# Excel saves TRUE and FALSE in its own language.
_FLAGS = vocabulary(
    yes="1, true, t, yes, y, x, ja, j, wahr, oui, vrai, verdadero, verdadeiro, vero, waar, "
    "はい, 有, あり, ○, 〇, ✓",
    no="0, false, no, n, nein, falsch, non, faux, falso, onwaar, いいえ, 無, なし",
)
_TICKS = {"x", "○", "〇", "✓"}
_OPPOSITE = {"failed": "survived", "survived": "failed"}


def _meaning_of_yes(column: Column) -> str | None:
    """None where the heading leaves doubt."""
    bare = split_heading(column.full_heading)[0].casefold().replace("yes/no", "")
    meaning = "survived" if _SURVIVAL_STEMS.search(key_of(bare)) else "failed"
    if key_of(bare) in keys_of(_SURVIVAL_HEADINGS):
        meaning = "survived"
    elif key_of(bare) in keys_of(_UNCLEAR_HEADINGS) or _DENIAL.search(bare):
        meaning = _WORDS.get(code_of(bare.replace("_", " ")), "")
    stated = set()
    for code, word in legend(column).items():
        said = _WORDS.get(word) or {"yes": meaning, "no": _OPPOSITE.get(meaning)}.get(
            _FLAGS.get(word, "")
        )
        if code not in _FLAGS or not said:
            return None
        stated.add(said if _FLAGS[code] == "yes" else _OPPOSITE[said])
    return None if len(stated) > 1 else next(iter(stated), meaning or None)


def _usual_meanings(column: Column) -> dict[str, str]:
    words = _WORDS | {code: _WORDS[word] for code, word in legend(column).items() if word in _WORDS}
    yes = _meaning_of_yes(column)
    if yes is None:
        return words
    flags = dict(_FLAGS)
    found = {code_of(text_of(cell)) for cell in column.distinct}
    if "t" in found:
        flags["f"] = "no"
    if found & _TICKS and found <= _TICKS | {""}:
        flags[""] = "no"
    return words | {code: yes if flag == "yes" else _OPPOSITE[yes] for code, flag in flags.items()}


def failed_rows(table: Table, fields: Fields, failed_by: list[float | None]) -> list[bool]:
    if "failed" in table:
        usual = _usual_meanings(table["failed"])
        if "failed_by" in table:
            usual = {"": "by failed_by"} | usual
        found = meanings(table["failed"], usual, fields, _CODE_LISTS)
        return [
            end is not None if meaning == "by failed_by" else meaning == "failed"
            for meaning, end in zip(found, failed_by, strict=True)
        ]
    if fields.keys() & _CODE_LISTS:
        raise table.missing("failed_column", "No column has a usual heading for those codes.")
    if "failed_by" in table:
        return [end is not None for end in failed_by]
    if table.unused_headings and "failed_column" not in table.header.named:
        for heading, cells in table.header.unused_samples().items():
            codes = {code_of(text_of(cell)) for cell in cells}
            words, flags = ({known.get(code) for code in codes} for known in (_WORDS, _FLAGS))
            if words == {"failed", "survived"} or flags == {"yes", "no"}:
                cause = (
                    f"The column '{heading}' seems to tell failures from survivors. If every row "
                    "is a failure, set `failed_column` to none."
                )
                raise table.missing("failed_column", cause)
        table.warn(
            "all_rows_failed",
            "No column tells failures from survivors, so every row counts as a failure. If one "
            f"of {listed(table.unused_headings)} does, name it in `failed_column`.",
        )
    return [True] * len(table.rows)
