"""Bytes to text.

A byte-order mark or valid UTF-8 is proof. Legacy code pages carry no mark, and statistics alone
mistake short files, so a code page is trusted only if it spells a word that we expect, or gives
text of the shape that its language has. Any other reading is marked as a guess.
"""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass

from app.tables.refusals import choices, refusal, row_refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Windows calls Shift JIS or Latin-1 is a superset, with signs such as ① and €.
_SUPERSETS = {"shift_jis": "cp932", "iso8859-1": "cp1252", "utf-8-sig": "utf-8", "gb2312": "gbk"}
_ALIASES = {"ansi": "cp1252", "windows-31j": "cp932"}
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7"}
_CODE_PAGES = ("cp1252", "cp932", "euc_jp", "cp1250", "cp1251", "gbk", "cp949", "cp950")
_OLD_EXCEL_PAGES = ("cp850", "mac_roman")  # "CSV (MS-DOS)" and "CSV (Macintosh)": never guessed
_SAMPLE = 200_000
ENCODINGS = choices(("utf-8", "utf-16", *_CODE_PAGES))

_NON_ASCII = re.compile(r"[^\x00-\x7f]+")
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_WESTERN_RUN = re.compile("[À-ÖØ-öø-ÿŒœ€£¥°µ²³§±×½¼¾ºª«»®©™´–—‘’“”„…•·¿¡\xa0]{1,3}")


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    is_guess: bool = False


def decode(content: bytes, encoding: str | None, expected_words: Iterable[str]) -> Decoded:
    """`expected_words` are headings and codes that only the right code page would spell."""
    named = _codec(encoding) if encoding else None
    for mark, marked in _MARKS:
        if content.startswith(mark):
            return _strictly(content, marked)
    if content.startswith(codecs.BOM_UTF8):
        content, named = content.removeprefix(codecs.BOM_UTF8), None
    if named in (None, "utf-16"):
        named = _unmarked_utf16(content) or named
    if named:
        return _strictly(content, named)
    return _as_utf8(content) or _as_code_page(content, expected_words)


def codec_named(name: str) -> str | None:
    try:
        codec = codecs.lookup(_ALIASES.get(name.lower(), name)).name
        if codec not in _NOT_FOR_FILES and "a".encode(codec):
            return _SUPERSETS.get(codec, codec)
    except (LookupError, ValueError):
        pass
    return None


def _codec(name: str) -> str:
    if codec := codec_named(name):
        return codec
    message = "Not a known encoding. Usual ones: utf-8, utf-16, cp1252, cp932."
    raise refusal(message, "encoding", choices=ENCODINGS)


def _strictly(content: bytes, encoding: str) -> Decoded:
    try:
        return Decoded(content.decode(encoding), encoding)
    except UnicodeError as error:
        before = content[: getattr(error, "start", 0)].decode(encoding, "replace")
        message = f"the file is not valid {encoding} here. Name its real encoding in `encoding`."
        raise row_refusal(
            before.count("\n") + 1, None, message, "encoding", choices=ENCODINGS
        ) from None


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(content[:4000]) / 8):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _as_utf8(content: bytes) -> Decoded | None:
    """UTF-8, also where an edit in another program has left a few cp1252 letters in it."""
    try:
        return Decoded(content.decode("utf-8"), "utf-8")
    except UnicodeDecodeError:
        text = content.decode("utf-8", "surrogateescape")
    valid = content.decode("utf-8", "ignore")
    if len(valid) - len(valid.encode("ascii", "ignore")) < len(text) - len(valid):
        return None
    strays = {
        run: run.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
        for run in set(_STRAY_BYTES.findall(text))
    }
    if not all(_WESTERN_RUN.fullmatch(run) for run in strays.values()):
        return None
    return Decoded(_STRAY_BYTES.sub(lambda run: strays[run[0]], text), "utf-8 and cp1252")


def _as_code_page(content: bytes, expected_words: Iterable[str]) -> Decoded:
    words = {word.casefold() for word in expected_words if len(word) > 1 and not word.isascii()}
    readable = [page for page in _CODE_PAGES if _can_decode(content, page)]
    for page in (*readable, *_OLD_EXCEL_PAGES):
        start = content[:_SAMPLE].decode(page, "ignore").casefold()
        if any(word in start for word in words):
            return Decoded(content.decode(page), page)
    for page, fits in (("cp932", _looks_japanese), ("cp1252", _looks_western)):
        if page in readable and fits(text := content.decode(page)):
            return Decoded(text, page)

    from charset_normalizer import from_bytes

    best = from_bytes(content, cp_isolation=readable).best() if readable else None
    page = best.encoding if best else next(iter(readable), "cp1252")
    return Decoded(content.decode(page, "replace"), page, is_guess=True)


def _can_decode(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def is_utf8(content: bytes) -> bool:
    return content.isascii() or _can_decode(content, "utf-8")


def _looks_western(text: str) -> bool:
    """Accents and signs stand alone among ASCII letters; other scripts make long runs."""
    runs = set(_NON_ASCII.findall(text))
    letters_only = re.search(r"(?<![A-Za-z\xc0-\xff])[\xc0-\xff]{2,}(?![A-Za-z\xc0-\xff])", text)
    return not letters_only and all(_WESTERN_RUN.fullmatch(run) for run in runs)


def _looks_japanese(text: str) -> bool:
    """Japanese is nearly all kana and common kanji, which other code pages seldom hit."""
    runs = set(_NON_ASCII.findall(text))
    codes = [letter.encode("cp932", "replace") for run in runs for letter in run]
    wide = [code for code in codes if len(code) == 2]
    common = sum(code[0] <= 0x98 for code in wide)
    has_words = any(len(run) > 1 for run in runs)
    return has_words and common >= 2 and common >= 0.9 * len(wide)
