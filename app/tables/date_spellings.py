"""One date as people and ERPs spell it, with each day that it might mean."""

import re
from datetime import date, timedelta

from app.tables.cells import Cell, text_of
from app.tables.locales import months, weekdays
from app.tables.words import any_of, words

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "dmy", "mdy", "ymd"
ANY_ORDER = ""

Readings = dict[str, date]  # by date order

_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}
_EXCEL_EPOCH = date(1899, 12, 30)
_SERIALS = range(18264, 73051)  # 1950 to 2099: other numbers are unlikely to be dates
_LONGEST_DATE = 80

_CLOCK = (
    r"(?P<noon>午前|午後|上午|下午)? ?(?P<hour>[01]?\d|2[0-4])[:時时点h](?P<minute>[0-5]?\d)"
    r"(?:[:分](?P<second>[0-6]\d)(?:[.,:]\d+)?)?[分秒]? ?"
    r"(?P<half>[ap](?=\.? ?m))?(?:\.? ?m\.?|uhr|hs?\.?)? ?"
    r"(?P<zone>z|utc|gmt|[a-z]{1,3}[st]t|[a-z]et|mes?z)? ?(?P<offset>[+-]\d\d(?::?\d\d)?)?"
)
_PACKED_CLOCK = r"(?P<hour>[01]\d|2[0-4])(?P<minute>[0-5]\d)(?P<second>[0-5]\d)z?"
_TIMES = [re.compile(_CLOCK), re.compile(_PACKED_CLOCK)]
_TIME_AT_END = [
    re.compile(rf"(?:,? (?:at |um |à |às |alle |a las )?|(?<=\d)t|(?<=日)){_CLOCK}$"),
    re.compile(rf"(?:[ t]|(?<=^\d{{8}})){_PACKED_CLOCK}$"),
]
_WEEKDAY = re.compile(
    r" ?\([月火水木金土日]\)| ?[月火水木金土日]曜日| ?(?:星期|周)[一二三四五六日天]"
)
_FIRST_WORD = re.compile(r"([^\W\d_]+(?:-feira)?)\.?,? (.*)")
# DB2 and Oracle write 2026-12-31-08.30.00 and 31-DEC-26 08.30.00.
_POINTED_CLOCK = re.compile(r"(?<=[-/.\w]{8})[ -](\d\d?)\.(\d\d)(?:\.(\d\d))?(?=\.\d{3}| |$)")
_CLOCK_BEFORE_YEAR = re.compile(r"( \d\d:\d\d:\d\d)(?: [a-z]{3,4})?( \d{4})$")  # Java and C
_THREE_NUMBERS = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_JAPANESE = re.compile(
    r"(令和|平成|昭和|[rhs])?\.? ?(元|\d{1,4}) ?[年./-] ?(\d{1,2}) ?[月./-] ?(\d{1,2}) ?日?"
)
_ODATA = re.compile(r"\\?/date\((-?\d{1,15})(?:[+-]\d{4})?\)\\?/")
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d{1,15}))?")
_NO_DATE = re.compile(rf"[0./: -]*|nat|false|#|{any_of(map(str.casefold, words('cell.empty')))}")
_FAR_YEAR = re.compile(r"9999|2999|4712|2099|1900|1899|1753|0001")
_YEAR_FIRST_BY_NAME = re.compile(r"(\d\d)\W*([^\W\d_]+)\W*(\d\d?)")
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
_ZONES |= {"eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "pst": -8, "pdt": -7}


def is_no_date(cell: Cell) -> bool:
    """Empty, or a placeholder such as SAP's 00000000."""
    return bool(_NO_DATE.fullmatch(text_of(cell).casefold()))


def is_never(cell: Cell) -> bool:
    """No date, or one that a database writes for none, such as 9999-12-31."""
    if isinstance(cell, date):
        return not 1900 < cell.year < 2099
    if is_no_date(cell):
        return True
    days = parse_date(cell).values() if _FAR_YEAR.search(str(cell)) else ()
    return any(map(is_never, days))


def is_plainly_date(cell: Cell) -> bool:
    """Unlike 45000, which is a date only to Excel."""
    text = text_of(cell)
    return bool(parse_date(cell)) and not _SERIAL.fullmatch(text)


def with_year_first(cell: Cell) -> date | None:
    """The other reading of 21-Jan-15, which by custom has the day first."""
    found = _YEAR_FIRST_BY_NAME.fullmatch(split_time(text_of(cell)[:_LONGEST_DATE])[0])
    if not found or found[2] not in months():
        return None
    return _valid({YEAR_FIRST: (found[1], str(months()[found[2]]), found[3])}).get(YEAR_FIRST)


def zone_offset(cell: Cell) -> float | None:
    """How far the cell's clock is ahead of UTC, in days."""
    found = _TIME_AT_END[0].search(text_of(cell).casefold()[:_LONGEST_DATE])
    if found and (offset := found["offset"]):
        minutes = int(offset[1:3]) * 60 + int(offset[3:].lstrip(":") or 0)
        return (minutes if offset[0] == "+" else -minutes) / 1440
    return _ZONES[found["zone"]] / 24 if found and found["zone"] in _ZONES else None


def parse_date(cell: Cell) -> Readings:
    """Empty if the cell is no date. A time of day is dropped: the date stands as written."""
    if isinstance(cell, date):
        return {ANY_ORDER: date(cell.year, cell.month, cell.day)}
    text = text_of(cell).casefold()
    if len(text) > _LONGEST_DATE:
        return {}
    try:
        is_bare = _THREE_NUMBERS.fullmatch(text)
        return _readings(text if is_bare else split_time(text)[0])
    except (ValueError, OverflowError):
        return {}


def split_time(text: str) -> tuple[str, float]:
    """The date's text, and the time after it as a fraction of a day."""
    text = _WEEKDAY.sub("", " ".join(text.casefold().split()))
    if (found := _FIRST_WORD.fullmatch(text)) and found[1] in weekdays():
        # "mar" is Tuesday in three languages, and March unless another month follows.
        has_month = found[1] not in months() or _THREE_NUMBERS.match(found[2])
        if has_month or any(word in months() for word in re.findall(r"[^\W\d_]+", found[2])):
            text = found[2]
    text = _POINTED_CLOCK.sub(lambda found: f" {found[1]}:{found[2]}:{found[3] or '00'}", text)
    text = _CLOCK_BEFORE_YEAR.sub(r"\2\1", text)
    for pattern in _TIME_AT_END:
        if found := pattern.search(text):
            return text[: found.start()], _fraction(found)
    if serial := _SERIAL.fullmatch(text):
        return serial[1], float(f"0.{serial[2] or 0}")
    if stamp := _ODATA.fullmatch(text):
        return text, int(stamp[1]) % 86_400_000 / 86_400_000
    return text, 0.0


def parse_time(cell: Cell) -> float | None:
    """A time of day as a fraction of the day. SAP's 240000 is its end."""
    text = text_of(cell).casefold()
    return next((_fraction(found) for time in _TIMES if (found := time.fullmatch(text))), None)


def _fraction(clock: re.Match[str]) -> float:
    hour = int(clock["hour"])
    if half := clock.groupdict().get("half") or clock.groupdict().get("noon"):
        hour = hour % 12 + (12 if half in ("p", "午後", "下午") else 0)
    return (hour * 3600 + int(clock["minute"]) * 60 + int(clock["second"] or 0)) / 86_400


def _readings(text: str) -> Readings:
    if found := _THREE_NUMBERS.fullmatch(text):
        first, middle, last = found[1], found[3], found[4]
        if len(first) == 4:
            return _valid({ANY_ORDER: (first, middle, last)})
        return _valid(
            {
                DAY_FIRST: (last, middle, first),
                MONTH_FIRST: (last, first, middle),
                YEAR_FIRST: (first, middle, last),
            }
        )
    if re.fullmatch(r"\d{8}", text):
        if text.startswith(("19", "20", "9999")) and (
            usual := _valid({ANY_ORDER: (text[:4], text[4:6], text[6:])})
        ):
            return usual
        return _readings(f"{text[:2]}/{text[2:4]}/{text[4:]}") if text[4:6] in ("19", "20") else {}
    if text.isdecimal() and int(text) in _SERIALS:
        return {ANY_ORDER: _EXCEL_EPOCH + timedelta(int(text))}
    if found := _ODATA.fullmatch(text):
        return {ANY_ORDER: date(1970, 1, 1) + timedelta(int(found[1]) // 86_400_000)}
    if found := _JAPANESE.fullmatch(text):
        year = 1 if found[2] == "元" else int(found[2])
        if (0 < year < 100) if found[1] else year > 999:
            return {ANY_ORDER: date(_ERAS.get(found[1], 0) + year, int(found[3]), int(found[4]))}
    return _with_month_name(text)


def _with_month_name(text: str) -> Readings:
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|er|o)\b|\b(?:de|del|of)\b", "", text)
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    numbers = [part for part in parts if part.isdecimal()]
    if (len(parts), len(numbers)) != (3, 2):
        return {}
    month = months().get(next(part for part in parts if not part.isdecimal()))
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return _valid({ANY_ORDER: (year, str(month), day)}) if month else {}


def _valid(candidates: dict[str, tuple[str, str, str]]) -> Readings:
    readings = {}
    for order, (year, month, day) in candidates.items():
        if len(year) in (2, 4) and len(day) <= 2:
            century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # as POSIX has it
            try:
                readings[order] = date(century + int(year), int(month), int(day))
            except ValueError:
                continue
    return readings
