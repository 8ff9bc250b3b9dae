"""Units, as they stand in headings (`Age (days)`, `cost_eur`), beside numbers and in formats."""

import re
from collections.abc import Iterable
from functools import lru_cache

from app.tables.cells import text_of
from app.tables.locales import currency_codes, currency_words
from app.tables.words import any_of, vocabulary, words

DAYS_IN = {
    "seconds": 1 / 86_400,
    "minutes": 1 / 1440,
    "hours": 1 / 24,
    "days": 1.0,
    "weeks": 7.0,
    "months": 365.25 / 12,
    "years": 365.25,
}
AGE_UNITS = vocabulary("unit", *DAYS_IN, "cycles", "km", "mi", "tonnes")
THOUSANDS = "thousands of "

# A sign that several currencies share agrees with any one of them.
_SHARED_SIGNS = {
    "dollars": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU BRL",
    "¥": "JPY CNY",
    "crowns": "SEK NOK DKK ISK",
}
# What people write and Babel does not list. Japanese code pages have ¥ for the backslash.
_CURRENCIES = {
    word: currency
    for currency, spellings in {
        "dollars": "$ dollar dollars",
        "¥": "¥",
        "crowns": "kr",
        "EUR": "eur euros",
        "GBP": "£",
        "JPY": "\\ 円 yen",
        "CAD": "c$",
        "CHF": "fr sfr",
        "CNY": "rmb 元",
        "INR": "rs",
        "PLN": "zł",
        "CZK": "kč",
    }.items()
    for word in spellings.split()
}
_CODES_THAT_ARE_WORDS = {"all", "top", "try", "cup", "pen", "mad", "mop", "gel", "bob", "sos"}
_OTHER_UNITS = "mm cm μm kg g l bar psi °c mm/s db ppm pcs stk inch mils 個 台"
_UNITS = (
    AGE_UNITS
    | _CURRENCIES
    | {word: word for word in _OTHER_UNITS.split()}
    | dict.fromkeys(("um", "µm", "micron", "microns"), "μm")
    | dict.fromkeys(words("unit.percent"), "%")
)

_BRACKETED = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]]\W*")
_LAST_WORD = re.compile(r"(.*?\S)[\s_/,]+(?:(?:in|en|em)[\s_])?([^\s_/,]+)")
_THOUSANDS = re.compile(
    rf"(?:{any_of(words('stem.thousands'))})(?!米)|^k ?(?=h$|eur|usd|cyc|[€$£])"
)
_FORMAT_TEXT = re.compile(
    r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|([^\w\s#?.,+()/@-]|[^ -~])'
)
_UNIT_AS_ENDING = re.compile(
    f"(?:{any_of(word for word in AGE_UNITS if len(word) > (1 if word > 'ヿ' else 5))})$"
)
# Digits after it make a period, as in "in week 12".
_STATED = re.compile(
    r"(?:\b(?:[Ii]n|en|em) |(?i:units?|einheit|単位|单位) ?[:=] ?|[(\[])"
    r"((?!(?:the|this|last|next|per|pro|par|por) )[^\W\d_]++(?: [^\W\d_]++)?+|[€$£¥])(?! ?\d)"
)
# A format tells one dollar or crown from another by Windows' number for the country.
_COUNTRY = re.compile(r"\[\$[^\]-]+-0*(\w+)\]")
_CURRENCY_OF_COUNTRY = {
    "409": "USD",
    "1009": "CAD",
    "C0C": "CAD",
    "C09": "AUD",
    "1409": "NZD",
    "80A": "MXN",
    "411": "JPY",
    "804": "CNY",
    "41D": "SEK",
    "414": "NOK",
    "406": "DKK",
}
_LONGEST_HEADING = 120


@lru_cache(maxsize=4096)
def unit_named(word: str) -> str | None:
    word = re.sub(r"^(?:in|en|em) ", "", word.strip("()[]. ").casefold())
    if word in _UNITS or not word:
        return _UNITS.get(word)
    if word.upper() in currency_codes() and word not in _CODES_THAT_ARE_WORDS:
        return word.upper()
    return currency_words().get(word)


def is_currency(unit: str | None) -> bool:
    unit = (unit or "").removeprefix(THOUSANDS)
    return unit in _SHARED_SIGNS or unit in currency_codes()


def is_age_unit(unit: str | None) -> bool:
    return unit is not None and (unit in AGE_UNITS.values() or unit.startswith(THOUSANDS))


def different_units(units: Iterable[str | None]) -> list[str]:
    """Beside USD, $ is the same currency; beside EUR it is not."""
    found = {unit for unit in units if unit}
    return sorted(u for u in found if not found.intersection(_SHARED_SIGNS.get(u, "").split()))


def unit_of_format(code: str) -> str | None:
    """The unit that a spreadsheet's number format shows: `0" h"`, `[$€-407]#,##0.00`, `0%`."""
    positive = re.sub("general", "", code.partition(";")[0], flags=re.IGNORECASE)
    text = text_of("".join(map("".join, _FORMAT_TEXT.findall(positive))))
    if text == "%" and re.search(r'["\\] ?%', positive):
        return None  # a literal sign, which does not multiply by 100
    country = _COUNTRY.search(positive)
    unit = unit_named(text)
    if country and unit in _SHARED_SIGNS:
        own = _CURRENCY_OF_COUNTRY.get(country[1].upper())
        return own if own in _SHARED_SIGNS[unit].split() else unit
    return unit


def remark_of(heading: str) -> str:
    found = len(heading) <= _LONGEST_HEADING and _BRACKETED.fullmatch(heading)
    return found[2] if found else ""


def age_unit_in(text: str, shortest: int) -> str | None:
    """A word of the text, also in ScaleHours, or at the end of 寿命時間 and Lebensdauerstunden."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST_HEADING]).casefold()
    parts = [word for word in re.split(r"[\W_\d]+", spaced) if len(word) >= shortest]
    endings = (found[0] for word in parts if (found := _UNIT_AS_ENDING.search(word)))
    return next(filter(None, map(AGE_UNITS.get, (*parts, *endings))), None)


def units_stated(text: str) -> list[str]:
    """The units of age and the currencies of a sentence, as in "All times in hours"."""
    phrases = _STATED.findall(text_of(text)[: 4 * _LONGEST_HEADING])
    spelt = (phrase for phrase in phrases if len(phrase) > 1 or not phrase.isupper())
    # "In hours only" and "in operating hours"; but "second" is no unit in "in second place".
    found = (unit for phrase in spelt if (unit := unit_of_phrase(phrase)) != "seconds")
    return [unit for unit in found if unit and (is_age_unit(unit) or is_currency(unit))]


def unit_of_phrase(phrase: str) -> str | None:
    """Such as "operating hours" or "kEUR"."""
    return unit_named(phrase) or _unit_in_remark(phrase.casefold())


def split_heading(heading: str) -> tuple[str, str | None]:
    """The heading without a closing remark or unit, and the unit if it is a known one."""
    heading = " ".join(text_of(heading).split())
    if len(heading) > _LONGEST_HEADING:
        return heading, None
    if remark := _BRACKETED.fullmatch(heading):
        return remark[1], _unit_in_remark(remark[2].casefold()) or _unit_at_end(remark[1])[1]
    return _unit_at_end(heading)


def _unit_at_end(heading: str) -> tuple[str, str | None]:
    last = _LAST_WORD.fullmatch(heading)
    if last and last[2].casefold() not in ("a", "l", "g", "j") and (unit := unit_named(last[2])):
        return last[1], unit
    return heading, AGE_UNITS.get(heading.casefold()) if len(heading) > 1 else None


def _unit_in_remark(remark: str) -> str | None:
    remark = re.sub(r"^(?:単位|单位|unit) ?: ?", "", remark)
    if scaled := _THOUSANDS.search(remark):
        rest = remark[scaled.end() :]
        unit = unit_named(rest) or age_unit_in(rest, 2) or unit_named(scaled[0][1:])
        return THOUSANDS + (unit or "units") if "万" not in remark else f"{THOUSANDS}tens"
    at_end = (unit for word, unit in AGE_UNITS.items() if word > "ヿ" and remark.endswith(word))
    is_short = len(remark) <= 4  # 運転時間, which has no spaces to split at
    return (
        unit_named(remark) or age_unit_in(remark, 2) or (next(at_end, None) if is_short else None)
    )
