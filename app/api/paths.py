"""A request's path on either side of a root path, the prefix that a proxy serves us under."""

from collections.abc import Collection
from urllib.parse import quote, urlsplit

# The router's own function: a layer that read paths in any other way could disagree with it.
from starlette._utils import get_route_path as route_path
from starlette.datastructures import MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

__all__ = ["UnderRoot", "root_path", "route_path"]


def root_path(scope: Scope) -> str:
    """What stands before a route's path in the URLs that we give out."""
    return quote(str(scope.get("root_path", "")).rstrip("/"), safe="/%")


class UnderRoot:
    """Serves the routes under `root`, whether the proxy strips it from a request or passes it on.

    A root that begins as one of our own `paths` does is taken to have been stripped.
    """

    def __init__(self, app: ASGIApp, root: str, paths: Collection[str]) -> None:
        self.app = app
        self.root = root
        self.may_arrive = _first_step(root) not in map(_first_step, paths)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        if self.root and not scope.get("root_path"):
            scope["root_path"] = self.root
            if not (self.may_arrive and f"{scope['path']}/".startswith(f"{self.root}/")):
                scope["path"] = self.root + scope["path"]
            elif scope["path"] == self.root:
                return await RedirectResponse(f"{self.root}/")(scope, receive, send)

        async def without_host(message: Message) -> None:
            # The router redirects to the scheme and host that it sees, which may be the proxy's.
            if message["type"] == "http.response.start" and message["status"] == 307:
                headers = MutableHeaders(scope=message)
                target = urlsplit(headers["location"])
                headers["location"] = target._replace(scheme="", netloc="").geturl()
            await send(message)

        await self.app(scope, receive, without_host)


def _first_step(path: str) -> str:
    return path.lstrip("/").partition("/")[0]
