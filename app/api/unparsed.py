"""Routes whose JSON bodies are parsed in a child process, so that a large one stalls no other."""

from collections.abc import Callable, Coroutine
from typing import Any, NamedTuple

from fastapi import Request, Response
from fastapi.routing import APIRoute
from pydantic import WrapValidator

from app.api.bodies import LARGE_BODY_BYTES, as_utf8, is_json, load_json
from app.api.problems import SEND_JSON
from app.engine.errors import InvalidInput
from app.schemas.limits import Limits

ONLY_DESCRIBED = WrapValidator(lambda raw, _validate: raw)


class _UnparsedRequest(Request):
    async def json(self) -> bytes:
        return await self.body()


class UnparsedRoute(APIRoute):
    """FastAPI describes the body in OpenAPI as usual, but does not parse it on the event loop."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def unparsed(request: Request) -> Response:
            return await handle(_UnparsedRequest(request.scope, request.receive))

        return unparsed


class JsonBody(NamedTuple):
    content: bytes
    content_type: str

    @property
    def large(self) -> bool:
        return len(self.content) > LARGE_BODY_BYTES

    def load(self, limits: Limits) -> Any:
        return load_json(as_utf8(self.content, {"content-type": self.content_type}), limits)


async def json_body(request: Request) -> JsonBody:
    if not is_json(request.headers):
        raise InvalidInput(SEND_JSON)
    return JsonBody(await request.body(), request.headers["content-type"])
