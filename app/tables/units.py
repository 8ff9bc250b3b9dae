"""Units, as they stand in headings (`Age (days)`, `cost_eur`) and beside numbers."""

import re

from app.tables.cells import text_of


def _spellings(**units: str) -> dict[str, str]:
    return {word: unit for unit, words in units.items() for word in words.split()}


TIME_UNITS = _spellings(
    seconds="s sec secs second seconds sekunden secondes 秒",
    minutes="min mins minute minutes minuten 分",
    hours="h hr hrs hour hours std stunde stunden bh betriebsstunden heure heures 時間",
    days="d day days tag tage tagen jour jours 日 日数",
    weeks="w wk wks week weeks woche wochen semaines 週",
    months="mo mon month months monat monate mois 月 ヶ月 か月 カ月",
    years="a y yr yrs year years jahr jahre ans années 年",
    cycles="cycle cycles zyklen 回",
)
CURRENCIES = _spellings(
    EUR="€ eur euro euros",
    dollars="$ us$ usd cad aud nzd sgd a$ c$",
    GBP="£ gbp",
    JPY="¥ \\ 円 jpy yen",  # Japanese code pages put the yen sign where ASCII has the backslash
    CHF="chf fr sfr",
    CNY="cny rmb 元",
    INR="₹ inr rs",
    KRW="₩ krw",
    BRL="r$ brl",
    PLN="zł pln",
    CZK="kč czk",
    crowns="kr sek nok dkk",
)
_OTHER_UNITS = "mm cm μm um km mi miles kg g l bar psi °c mm/s db ppm pcs stk 個 台"
_UNITS = TIME_UNITS | CURRENCIES | {word: word for word in _OTHER_UNITS.split()}
_UNITS |= dict.fromkeys(("%", "percent", "pct", "prozent"), "%")

_BRACKETED = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]]\W*")
_LAST_WORD = re.compile(r"(.*?\S)[\s_/,]+(?:in[\s_])?([^\s_/,]+)")
_LONGEST_HEADING = 120


def unit_named(word: str) -> str | None:
    return _UNITS.get(word.strip("()[]. ").casefold().removeprefix("in "))


def split_heading(heading: str) -> tuple[str, str | None]:
    """The heading without a closing remark or unit, and the unit if it is a known one."""
    heading = " ".join(text_of(heading).split())
    if len(heading) > _LONGEST_HEADING:
        return heading, None
    if remark := _BRACKETED.fullmatch(heading):
        words = (word for word in remark[2].casefold().split() if len(word) > 1)
        unit = unit_named(remark[2]) or next(filter(None, map(TIME_UNITS.get, words)), None)
        return remark[1], unit
    last = _LAST_WORD.fullmatch(heading)
    if last and last[2].casefold() not in ("a", "l", "g") and (unit := unit_named(last[2])):
        return last[1], unit
    return heading, TIME_UNITS.get(heading.casefold()) if len(heading) > 1 else None
