"""From an uploaded file to its sheets. The content decides, never the file's name."""

import email
import gzip
import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import IO

from app.schemas.limits import Limits
from app.schemas.uploads import ReadingOptions
from app.tables.cells import key_of
from app.tables.formats import delimited
from app.tables.formats.decoding import codec_named, decode, is_utf8
from app.tables.formats.sheet import PIECE, Room, Sheet, damage_refused
from app.tables.refusals import refusal

_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!": "a RAR archive",
    b"\xfd7zXZ": "an xz archive",
    **{b"BZh%d1AY" % level: "a bzip2 archive" for level in range(1, 10)},
    b"GIF8": "a picture",
}
_OTHER_PACKAGES = {"xl/workbook.bin": "an XLSB workbook", "word/document.xml": "a Word document"}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(
    r"\s*<(?:\?xml|!doctype|!--|(?:html|head|body|table|meta|style|div|title|link|script|form|span"
    r"|font|center|h\d|p|b|br)[\s/>])|[^\n,;\t|<]{1,200}(?:<br ?/?>\s*)*<table[\s>]",
    re.IGNORECASE,
)
_JSON = re.compile(r'\s*\[?\s*\{\s*"')
_CHARSET = re.compile(rb"""\s*<.*?(?:charset|encoding)=["']?([\w-]{2,20})""", re.DOTALL)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_CLUTTER = re.compile(r"(?:^|/)(?:__MACOSX/|\.|Thumbs\.db$)|/$")
_LINES_PER_ROW = 3  # some exports put a rule or an empty line after each row


@dataclass(frozen=True)
class Contents:
    sheets: list[Sheet]
    archive: str | None = None


def open_file(
    content: bytes, options: ReadingOptions, expected_words: Iterable[str], limits: Limits
) -> Contents:
    """`expected_words` help to tell the encoding."""
    return _Opener(options, list(expected_words), Room(limits)).open(content, may_be_packed=True)


def is_workbook(content: bytes) -> bool:
    """By its first bytes, so a zip archive counts too."""
    return content.startswith((*_ZIP, _OLD_EXCEL))


def _other_format(kind: str) -> Exception:
    return refusal(f"The file is {kind}. Save the table as XLSX or CSV, and send that.")


@dataclass(frozen=True)
class _Opener:
    options: ReadingOptions
    expected_words: list[str]
    room: Room

    def open(self, content: bytes, may_be_packed: bool) -> Contents:
        for signature, kind in _OTHER_FORMATS.items():
            if content.startswith(signature):
                raise _other_format(kind)
        if content[257:263] in (b"ustar\0", b"ustar "):
            raise _other_format("a tar archive")
        if content.startswith(_OLD_EXCEL):
            from app.tables.formats import xls

            return Contents(xls.sheets_of(content, self._is_wanted, self.room))
        if content.startswith(_ZIP):
            return self._zip(content, may_be_packed)
        if not content.startswith(b"\x1f\x8b"):
            return Contents(self._text(content))
        if not may_be_packed:
            raise _other_format("an archive within an archive")
        with damage_refused("archive"), gzip.open(io.BytesIO(content)) as stream:
            content = self._unpacked(stream)  # type: ignore[arg-type]
        return replace(self.open(content, may_be_packed=False), archive="gzip")

    def _is_wanted(self, name: str, is_hidden: bool) -> bool:
        """Whether a sheet is worth opening. One that is not may be of any size."""
        asked = self.options.sheet
        return not is_hidden if asked in (None, "*") else key_of(name) in key_of(asked or "")

    def _unpacked(self, stream: IO[bytes]) -> bytes:
        """A packed table may be as large as one that is sent as it is."""
        whole = io.BytesIO()
        while piece := stream.read(PIECE):
            self.room.unpack(whole.write(piece))
            self.room.limits.require("max_body_bytes", whole.tell(), "file")
        return whole.getvalue()

    def _zip(self, content: bytes, may_be_packed: bool) -> Contents:
        from app.tables.formats import ods, xlsx

        with damage_refused("workbook or archive"):
            archive = zipfile.ZipFile(io.BytesIO(content))
        names = archive.namelist()
        if any(part.flag_bits & 1 for part in archive.infolist()):
            raise refusal("The archive has a password. Pack it without one, and send that.")
        if any(part.compress_type not in (0, 8) for part in archive.infolist()):
            # zipfile unpacks the other methods without a bound on one read.
            raise _other_format("packed by an unusual method")
        for part, kind in _OTHER_PACKAGES.items():
            if part in names:
                raise _other_format(kind)
        is_xlsx = xlsx.workbook_part(archive) is not None
        if is_xlsx or "content.xml" in names:
            self.room.unpack(sum(part.file_size for part in archive.infolist()))
            if is_xlsx:
                return Contents(xlsx.sheets_of(content, archive, self._is_wanted, self.room))
            return Contents(ods.sheets_of(archive, self.room))
        if not may_be_packed:
            raise _other_format("an archive within an archive")
        return Contents(self._members(archive), "zip")

    def _members(self, archive: zipfile.ZipFile) -> list[Sheet]:
        """Of several files in an archive, each is like a sheet."""
        names = [name for name in archive.namelist() if not _CLUTTER.search(name)]
        declared = sum(archive.getinfo(name).file_size for name in names)
        self.room.limits.require("max_body_bytes", declared, "file")
        sheets = []
        for name in names:
            self.room.open_sheet()
            with damage_refused("archive"), archive.open(name) as stream:
                content = self._unpacked(stream)
            if len(names) > 1 and (
                content.startswith(tuple(_OTHER_FORMATS))
                or _JSON.match(content[:200].decode("latin-1"))
            ):
                sheets.append(Sheet(name, []))
                continue
            for sheet in self.open(content, may_be_packed=False).sheets:
                full = "/".join(filter(None, (name, sheet.name))) if len(names) > 1 else sheet.name
                grids = [replace(grid, sheet=full) for grid in sheet.grids]
                sheets.append(Sheet(full, grids, sheet.is_hidden))
        return sheets

    def _text(self, content: bytes) -> list[Sheet]:
        if content.startswith(b"MIME-Version"):  # SAP's "spreadsheet" export
            with damage_refused("web archive"):
                parts = email.message_from_bytes(content).walk()
                pages = [
                    p.get_payload(decode=True) for p in parts if "html" in p.get_content_type()
                ]
            content = b"".join(page for page in pages if isinstance(page, bytes))
        encoding = self.options.encoding
        if not encoding and (declared := _CHARSET.match(content[:4000])):
            # A page that says UTF-8 is found to be so, or is wrong about it.
            named = codec_named(declared[1].decode()) or "utf"
            encoding = None if named.startswith("utf") or is_utf8(content) else named
        decoded = decode(content, encoding, self.expected_words)
        text = decoded.text
        if _JSON.match(text[:200]):
            raise _other_format("JSON, whatever its name says")
        if len(_CONTROL.findall(text[:2000])) > 20:
            raise _other_format("not text")
        if _MARKUP.match(text[:2000]):
            from app.tables.formats import markup

            if not (sheets := markup.sheets_of(text, self.room)):
                raise _other_format("a web page (HTML) or XML without a table")
        else:
            sheets = [Sheet(None, delimited.grids_of(text, self.options.separator))]
            if (
                lines := sheets[0].grids[0].size
            ) > _LINES_PER_ROW * self.room.limits.max_rows + 1000:
                self.room.limits.require("max_rows", lines, "file")
        told = {"encoding": decoded.encoding, "is_guess": decoded.is_guess}
        return [replace(s, grids=[replace(grid, **told) for grid in s.grids]) for s in sheets]  # type: ignore[arg-type]
