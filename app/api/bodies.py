"""Limits on a request's body, checked before the work that they guard against."""

import codecs
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import Problem, busy
from app.engine.errors import InvalidInput
from app.schemas.limits import MEBIBYTE, Limits
from app.schemas.problem import FaultyFields, faults_in, refusal
from app.tables.formats.decoding import codec_named, is_utf8

Parsed = TypeVar("Parsed", bound=BaseModel)

LARGE_BODY_BYTES = MEBIBYTE // 4
_FULL_BODIES_HELD = 4  # memory for large bodies, as a multiple of the largest

_LIST_LIMITS = {
    "items": "max_batch_items",
    "parts": "max_parts",
    "assets": "max_assets",
    "observations": "max_rows",
    "events": "max_rows",
    "readings": "max_rows",
    "orders": "max_rows",
    "added_orders": "max_rows",
}
_CHARSET = re.compile(r';\s*charset\s*=\s*"?([\w.:-]{1,40})', re.IGNORECASE | re.ASCII)
# Some clients declare these whatever they send. Empty is a name that we do not know.
_CLAIMED_BY_DEFAULT = ("cp1252", "ascii", "utf-16", "")
_NOT_STRUCTURE = bytes(byte for byte in range(256) if byte not in b'[]{}"')
_NESTING = np.zeros(256, np.int8)
_NESTING[list(b"[{")] = 1
_NESTING[list(b"]}")] = -1


def is_json(headers: Mapping[str, str]) -> bool:
    media_type = headers.get("content-type", "").partition(";")[0].strip().lower()
    return media_type.startswith("application/") and media_type.endswith(("/json", "+json"))


def as_utf8(body: bytes, headers: Mapping[str, str]) -> bytes:
    """A JSON body in the charset that it declares. ERPs do not all keep to UTF-8."""
    declared = _CHARSET.search(headers.get("content-type", ""))
    codec = (codec_named(declared[1]) or "") if declared else "utf-8"
    found = json.detect_encoding(body)
    if not found.startswith("utf-8") or body.startswith(codecs.BOM_UTF8):
        codec = found  # a byte-order mark, or the zeros of UTF-16, are proof
    elif codec in _CLAIMED_BY_DEFAULT and is_utf8(body):
        codec = "utf-8"
    if codec.startswith("utf-8"):
        return body
    try:
        return body.decode(codec).encode()
    except (LookupError, UnicodeError):
        name = declared[1] if declared else codec
        raise InvalidInput(f"The body cannot be read as {name}. Send it as UTF-8.") from None


def check_depth(body: bytes, limits: Limits) -> None:
    """Count brackets outside strings, without building the objects."""
    marks = body.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    codes = np.frombuffer(marks, np.uint8)
    in_string = np.logical_xor.accumulate(codes == ord('"'))
    depth = _NESTING[codes[~in_string]].cumsum(dtype=np.int32).max(initial=0)
    limits.require("max_json_depth", int(depth))


def check_list_sizes(data: object, limits: Limits) -> None:
    if isinstance(data, dict):
        for name, limit in _LIST_LIMITS.items():
            if isinstance(data.get(name), list):
                limits.require(limit, len(data[name]), name)


def load_json(body: bytes, limits: Limits) -> Any:
    """For a route that keeps its body from FastAPI, to parse it in a child process."""
    check_depth(body, limits)
    try:
        data = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"The body is not valid JSON: {error}.") from None
    check_list_sizes(data, limits)
    return data


def validated(model: type[Parsed], data: object) -> Parsed:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise Problem.of(refusal(faults_in(error.errors()))) from None


@contextmanager
def refusing() -> Iterator[None]:
    """Within this, several faults become one problem, which can leave a child process."""
    try:
        yield
    except FaultyFields as error:
        raise Problem.of(refusal(error.faults)) from None


class _Interrupted(HTTPException):
    """The one kind of error that FastAPI lets through while it reads a body."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.body.status)
        self.__cause__ = problem


class LimitBodies:
    """Starlette's own limit answers in plain text, and does not bound all bodies together."""

    def __init__(self, app: ASGIApp, max_bytes: int) -> None:
        self.app = app
        self.max_bytes = max_bytes
        self.held = 0

    def _too_large(self) -> Problem:
        return Problem(
            413,
            "body-too-large",
            "The body is too large",
            f"A body may hold at most {self.max_bytes:,} bytes. Send less, or have the operator "
            "raise MILLWRIGHT_MAX_BODY_BYTES.",
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        declared = Headers(scope=scope).get("content-length", "")
        if declared.isdecimal() and int(declared) > self.max_bytes:
            raise self._too_large()
        size = 0

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            self.held += len(message.get("body", b""))
            if size > self.max_bytes:
                raise _Interrupted(self._too_large())
            room = _FULL_BODIES_HELD * max(self.max_bytes, 64 * MEBIBYTE)
            if size > LARGE_BODY_BYTES and self.held > room:
                raise _Interrupted(busy("Too many large requests are waiting."))
            return message

        try:
            await self.app(scope, counted, send)
        finally:
            self.held -= size
