"""The words of all languages in `languages/`, by `section.key`. A file may mix languages."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from app.tables.cells import code_of, key_of, unaccented

_FILES = {
    path.name.removesuffix(".toml"): tomllib.loads(path.read_text("utf-8"))
    for path in sorted(files("app.tables").joinpath("languages").iterdir(), key=str)
    if path.name.endswith(".toml")
}
LANGUAGES = ("en", *(language for language in _FILES if language != "en"))
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")


@cache
def words(*names: str, language: str | None = None) -> tuple[str, ...]:
    found: list[str] = []
    for name in names:
        section, key = name.split(".")
        if key not in _FILES["en"][section]:
            raise KeyError(name)
        for code in (language,) if language else LANGUAGES:
            found += _FILES[code].get(section, {}).get(key, "").split(",")
    return tuple(filter(None, map(str.strip, found)))


def headings(*names: str) -> str:
    """As `Wanted` takes them."""
    return ",".join(words(*names))


@cache
def keys(*names: str) -> frozenset[str]:
    """To compare with a heading's `key_of`."""
    return frozenset(map(key_of, words(*names)))


@cache
def codes(*names: str) -> frozenset[str]:
    """To compare with a cell's `code_of`. People leave accents out."""
    spelt = set(map(code_of, words(*names)))
    return frozenset(spelt | set(map(unaccented, spelt)))


def vocabulary(section: str, *meanings: str) -> dict[str, str]:
    """From each code to its meaning. By default, all the section's meanings."""
    return {
        code: meaning
        for meaning in meanings or _FILES["en"][section]
        for code in codes(f"{section}.{meaning}")
    }


def any_of(texts: Iterable[str]) -> str:
    """A regular expression that prefers the longest."""
    return "|".join(map(re.escape, sorted(set(texts), key=lambda text: (-len(text), text))))


@cache
def _stems(name: str) -> re.Pattern[str]:
    return re.compile(any_of(keys(f"stem.{name}")))


def _words_in(text: str) -> list[str]:
    """As keys, without those that hold a stem by chance: there is no plan in "Plant"."""
    found = map(key_of, _WORD_BREAK.split(text))
    return [word for word in found if word and word not in keys("stem.by_chance")]


def has_stem(name: str, heading: str) -> bool:
    return bool(_stems(name).search("".join(_words_in(heading))))


def is_about(name: str, heading: str, *company: str) -> bool:
    """Whether a stem of the heading surely has its meaning. A loose one has it only among words of
    these texts: in "Work order stage", but not in "Compressor stage"."""
    own = _words_in(heading)
    stems = set(_stems(name).findall("".join(own)))
    if not stems or stems - keys("stem.loose"):
        return bool(stems)
    known = keys("stem.neutral").union(*map(_words_in, company))
    return all(word in known or _stems(name).search(word) for word in own)
