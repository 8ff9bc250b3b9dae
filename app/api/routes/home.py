"""The home page and its files. They hold no data, so they need no key."""

from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse

from app.reports.field_words import FIELD_WORDS
from app.web.files import MEDIA_TYPES, example_files, manual_files, page_files
from app.web.manual import manual_page

router = APIRouter(include_in_schema=False)

_HEADERS = {
    # A report that is fetched with a key opens as a blob, which inherits this policy and has its
    # styles inline.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' blob: data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",  # after an upgrade, no old script meets the new page
}


def _send(file: Path | None) -> FileResponse:
    if file is None:
        raise HTTPException(404, "No such file.")
    return FileResponse(file, headers=_HEADERS, media_type=MEDIA_TYPES[file.suffix])


@router.api_route("/", methods=["GET", "HEAD"])
async def home_page() -> FileResponse:
    return _send(page_files()["index.html"])


@router.get("/home/field-words.json")
async def field_words() -> JSONResponse:
    return JSONResponse(FIELD_WORDS, headers=_HEADERS)


@router.get("/home/manual/{name}")
def manual(name: str) -> HTMLResponse:
    if name not in manual_files():
        raise HTTPException(404, "No such page.")
    return HTMLResponse(manual_page(name), headers=_HEADERS)


@router.get("/home/{name:path}")
async def home_file(name: str) -> FileResponse:
    return _send(page_files().get(name))


@router.get("/examples/{name}")
async def example_file(name: str) -> FileResponse:
    return _send(example_files().get(name))
