"""Names of months, weekdays and currencies, from Babel. They are loaded when first needed."""

from collections.abc import Iterable
from functools import cache

from babel import Locale
from babel.core import get_global

from app.tables.cells import text_of, unaccented
from app.tables.words import LANGUAGES

_MORE_CALENDARS = ("nl", "sv", "da", "nb", "pl", "cs", "tr", "ru", "es_MX")
_EXCELS_MONTHS = {"sept": 9, "mrz": 3, "maerz": 3, "jän": 1, "jänner": 1, "fév": 2, "aoû": 8}


def _spellings(name: str) -> set[str]:
    word = text_of(name).casefold().rstrip(".")
    return {word, unaccented(word)}


def _calendars() -> list[Locale]:
    return [Locale.parse(code) for code in (*LANGUAGES, *_MORE_CALENDARS)]


@cache
def months() -> dict[str, int]:
    found: dict[str, set[int]] = {}
    for locale in _calendars():
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in locale.months[context][width].items():
                    for word in _spellings(name):
                        found.setdefault(word, set()).add(number)
    return {word: min(n) for word, n in found.items() if len(n) == 1} | _EXCELS_MONTHS


@cache
def weekdays() -> frozenset[str]:
    return frozenset(
        word
        for locale in _calendars()
        for width in ("wide", "abbreviated", "short")
        for name in locale.days["format"][width].values()
        for word in _spellings(name)
    ) | {"tues", "thur", "thurs"}


@cache
def currency_codes() -> frozenset[str]:
    """Those in use: old ones such as MRO would be taken for words of the trade."""
    return frozenset(
        code
        for uses in get_global("territory_currencies").values()
        for code, _, end, is_tender in uses
        if is_tender and (end is None or end[0] >= 2020)
    )


@cache
def currency_words() -> dict[str, str]:
    """Signs and names that mean one currency only, such as € and R$."""
    found: dict[str, set[str]] = {}
    for locale in map(Locale.parse, LANGUAGES):
        pairs: Iterable[tuple[str, str]] = (
            *locale.currency_symbols.items(),
            *locale.currencies.items(),
        )
        for code, name in pairs:
            word = text_of(name).casefold()
            is_letter = len(word) < 4 and word.isascii() and word.isalpha()
            if code in currency_codes() and not is_letter:
                found.setdefault(word, set()).add(code)
    return {word: min(codes) for word, codes in found.items() if len(codes) == 1}
