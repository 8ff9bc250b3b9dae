"""One date as people and ERPs spell it, with each day that it might mean."""

import re
from datetime import date, timedelta

from app.tables.cells import Cell, text_of

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "dmy", "mdy", "ymd"
ANY_ORDER = ""

Readings = dict[str, date]  # by date order

_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar jän jänner janv janvier",
            "feb february februar fév févr février",
            "mar march mär märz mrz maerz mars",
            "apr april avr avril",
            "may mai",
            "jun june juni juin",
            "jul july juli juil juillet",
            "aug august aoû août",
            "sep sept september septembre",
            "oct october okt oktober octobre",
            "nov november novembre",
            "dec december dez dezember déc décembre",
        ),
        1,
    )
    for name in names.split()
}
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}
_EXCEL_EPOCH = date(1899, 12, 30)
_SERIALS = range(18264, 73051)  # 1950 to 2099: other numbers are unlikely to be dates
_LONGEST_DATE = 80

_CLOCK = (
    r"(?P<noon>午前|午後)? ?(?P<hour>[01]?\d|2[0-4])[:時h](?P<minute>[0-5]?\d)"
    r"(?:[:分](?P<second>[0-6]\d)(?:[.,:]\d+)?)?[分秒]? ?"
    r"(?P<half>[ap](?=\.?m))?(?:\.?m\.?|uhr)? ?(?:z|utc|gmt|[a-z]{1,3}[st]t|[a-z]et)?"
    r"(?:[+-]\d\d(?::?\d\d)?)?"
)
_PACKED_CLOCK = r"(?P<hour>[01]\d|2[0-4])(?P<minute>[0-5]\d)(?P<second>[0-5]\d)z?"
_TIMES = [re.compile(_CLOCK), re.compile(_PACKED_CLOCK)]
_TIME_AT_END = [
    re.compile(rf"(?:,? (?:at |um |à )?|(?<=\d)t|(?<=日)){_CLOCK}$"),
    re.compile(rf"(?:[ t]|(?<=^\d{{8}})){_PACKED_CLOCK}$"),
]
_WEEKDAY = re.compile(
    r"^(?:(?:tue|wed|thu|sun|mo|di|mi|do|fr|sa|so|lun|mer|jeu|ven)[a-z]*|mardi)\.?,? "
    r"| ?\([月火水木金土日]\)| ?[月火水木金土日]曜日"
)
# DB2 and Oracle write 2026-12-31-08.30.00 and 31-DEC-26 08.30.00.
_POINTED_CLOCK = re.compile(r"(?<=[-/.\w]{8})[ -](\d\d?)\.(\d\d)(?:\.(\d\d))?(?=\.\d{3}| |$)")
_CLOCK_BEFORE_YEAR = re.compile(r"( \d\d:\d\d:\d\d)(?: [a-z]{3,4})?( \d{4})$")  # Java and C
_THREE_NUMBERS = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_JAPANESE = re.compile(
    r"(令和|平成|昭和|[rhs])?\.? ?(元|\d{1,4}) ?[年./-] ?(\d{1,2}) ?[月./-] ?(\d{1,2}) ?日?"
)
_ODATA = re.compile(r"\\?/date\((-?\d{1,15})(?:[+-]\d{4})?\)\\?/")
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d{1,15}))?")
_NO_DATE = re.compile(r"[0./: -]*|n/?a|null|none|nat|false|#")


def is_no_date(cell: Cell) -> bool:
    """Empty, or a placeholder such as SAP's 00000000."""
    return bool(_NO_DATE.fullmatch(text_of(cell).casefold()))


def parse_date(cell: Cell) -> Readings:
    """Empty if the cell is no date. A time of day is dropped: the date stands as written."""
    text = text_of(cell).casefold()
    if len(text) > _LONGEST_DATE:
        return {}
    try:
        return _readings(split_time(text)[0])
    except (ValueError, OverflowError):
        return {}


def split_time(text: str) -> tuple[str, float]:
    """The date's text, and the time after it as a fraction of a day."""
    text = _WEEKDAY.sub("", " ".join(text.casefold().split()))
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
        hour = hour % 12 + (12 if half in ("p", "午後") else 0)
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
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b", "", text))
    months = [part for part in parts if part in _MONTHS]
    numbers = [part for part in parts if part.isdecimal()]
    if (len(parts), len(months), len(numbers)) != (3, 1, 2):
        return {}
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return _valid({ANY_ORDER: (year, str(_MONTHS[months[0]]), day)})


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
