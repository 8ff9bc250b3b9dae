"""Numbers and users' text, as charts and pages show them."""

import math
import textwrap
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from typing import Literal
from unicodedata import east_asian_width

# XML, HTML and iCalendar forbid these. Their Unicode pictures keep different ids different.
_PICTURES = {code: 0x2400 + code for code in range(0x20)} | {0x7F: 0x2421}
_UNPRINTABLE = (
    *range(0x80, 0xA0),
    *range(0x2028, 0x202F),  # line separators, and marks that reverse the text after them
    *range(0x2066, 0x206A),
    *range(0xD800, 0xE000),
    0xFFFE,
    0xFFFF,
)
_VISIBLE = _PICTURES | dict.fromkeys(_UNPRINTABLE, 0xFFFD)
_SMALLEST, _LARGEST, _LEAST_SHARE = 1e-12, 1e15, 1e-4
_ROUNDINGS = {"near": ROUND_HALF_UP, "up": ROUND_CEILING, "down": ROUND_FLOOR}


def visible(text: str) -> str:
    return text.translate(_VISIBLE)


def _padded(text: str) -> str:
    """A NUL after each character that is twice as wide as a Latin one."""
    return "".join(char + "\0" * (east_asian_width(char) in "WF") for char in text)


def width_of(text: str) -> int:
    return len(_padded(text))


def wrapped(text: str, width: int, max_lines: int) -> list[str]:
    lines = textwrap.wrap(_padded(visible(text)), width, max_lines=max_lines, placeholder=" …")
    return [line.replace("\0", "") for line in lines]


def shortened(text: str, length: int = 28) -> str:
    """Cut in the middle, since ids that share a long prefix differ at the end."""
    text = visible(text)
    length = length * len(text) // max(width_of(text), 1)
    if len(text) <= length:
        return text
    tail = length // 3
    return f"{text[: length - tail - 1]}…{text[-tail:]}"


def number(value: float, digits: int = 4) -> str:
    """Rounded to `digits` significant digits, but never within the whole part: 12,345 or 0.0313.

    There are no powers of ten, so sizes that no plant meets are only bounded.
    """
    size = abs(value)
    if size == 0:
        return "0"
    if not size < _LARGEST:
        return "over 1,000 trillion" if value > 0 else "below -1,000 trillion"
    if size < _SMALLEST:
        return "almost 0"
    decimals = max(0, digits - 1 - math.floor(math.log10(size)))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def about(value: float, digits: int = 3, way: Literal["near", "up", "down"] = "near") -> str:
    """An estimate, rounded within the whole part too: 12,300. A limit is rounded the safe `way`."""
    if not _SMALLEST <= abs(value) < _LARGEST:
        return number(value)
    exact = Decimal(f"{value:.12g}")  # without the arithmetic's dust, which would round up
    return number(float(Context(digits, _ROUNDINGS[way]).plus(exact)), digits)


def percent(share: float, digits: int = 3) -> str:
    """Only certainty is shown as 100%, and only nothing as 0%."""
    if 0 < abs(share) < _LEAST_SHARE:
        return "under 0.01%"
    for shown in range(digits, max(digits, 5) + 1):
        if (text := number(100 * share, shown)) != "100" or share >= 1:
            return f"{text}%"
    return "over 99.999%"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"
