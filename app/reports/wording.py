"""Warnings name the API's fields, for those who call it. Here they get a planner's words."""

import re

from app.reports.field_words import FIELD_WORDS
from app.reports.text import number

# Only known names and those in backticks, since an asset's id may have underscores too.
_FIELD = re.compile(
    rf"(?P<start>^|[.] )?(?P<article>\b(?:[Nn]o|an?|its|the|or|and) )?"
    rf"(?:`(?P<option>[a-z_]+)`|(?<![\w'-])(?P<field>{'|'.join(FIELD_WORDS)})(?![\w'-]))"
)
_POWER_OF_TEN = re.compile(r"(?<![\w.-])\d(?:\.\d+)?e[+-]\d\d+\b")


def _in_words(found: re.Match[str]) -> str:
    name = found["field"] or found["option"]
    words = FIELD_WORDS.get(name) or f"setting “{name.replace('_', ' ')}”"
    start = found["start"]
    return f"{start or ''}{found['article'] or ('the ' if start is None else 'The ')}{words}"


def plain(message: str) -> str:
    return _POWER_OF_TEN.sub(lambda found: number(float(found[0])), _FIELD.sub(_in_words, message))
