"""A request's path on either side of a root path, the prefix that a proxy serves us under."""

from urllib.parse import quote

# The router's own function: a layer that read paths in any other way could disagree with it.
from starlette._utils import get_route_path as route_path
from starlette.types import Scope

__all__ = ["root_path", "route_path"]


def root_path(scope: Scope) -> str:
    """What stands before a route's path in the URLs that we give out."""
    return quote(str(scope.get("root_path", "")).rstrip("/"), safe="/%")
