"""Who may call: holders of a key, or without keys, programs on this machine."""

import base64
import hashlib
import hmac
import ipaddress
import socket
from collections.abc import Collection, Iterator, Mapping
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.paths import route_path
from app.api.problems import Problem

ANONYMOUS = "local"  # the one caller of an installation without keys

# The pages, the API's description and the health checks hold no data. All else needs a key.
_OPEN_PATHS = ("/", "/docs", "/openapi.json", "/openapi-3.0.json", "/healthz", "/readyz")
_OPEN_FOLDERS = ("/home/", "/examples/", "/static-offline-docs/")


def needs_key(path: str) -> bool:
    """`path` is a route's, without the root path. The router redirects a trailing slash."""
    return not ((path.rstrip("/") or "/") in _OPEN_PATHS or path.startswith(_OPEN_FOLDERS))


def caller_of(scope: Scope) -> str:
    return str(scope.get("state", {}).get("caller", ANONYMOUS))


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _digest(key: bytes) -> bytes:
    """Digests have one length, so a comparison does not even tell how long a key is."""
    return hashlib.sha256(key).digest()


def _offered_keys(headers: Headers) -> Iterator[bytes]:
    if "x-api-key" in headers:
        yield headers["x-api-key"].encode("latin-1")
    scheme, _, credentials = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        yield credentials.strip().encode("latin-1")
    elif scheme.lower() == "basic":
        try:
            yield base64.b64decode(credentials).partition(b":")[2]
        except ValueError:
            return


def _foreign(kind: str, advice: str) -> Problem:
    return Problem(403, f"foreign-{kind.lower()}", f"The {kind} header is foreign", advice)


class RequireKey:
    def __init__(self, app: ASGIApp, callers: Mapping[str, str]) -> None:
        """`callers` maps each key to its holder's name."""
        self.app = app
        self.callers = [(_digest(key.encode()), name) for key, name in callers.items()]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan" and needs_key(route_path(scope)):
            scope.setdefault("state", {})["caller"] = self._caller(scope)
        await self.app(scope, receive, send)

    def _caller(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        # A browser repeats a Basic password by itself, also for a form on another site.
        ambient = headers.get("authorization", "").lower().startswith("basic")
        other_site = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if ambient and other_site and scope.get("method") != "GET":
            raise _foreign("Origin", "Pages of other sites may not use a browser's password.")
        for offered in map(_digest, _offered_keys(headers)):
            names = [name for key, name in self.callers if hmac.compare_digest(key, offered)]
            if names:
                return names[0]
        # Basic would make the browser lay its own dialog over a page that asks for the key.
        from_script = headers.get("sec-fetch-dest") == "empty" or "x-api-key" in headers
        scheme = "Bearer" if from_script else "Basic"
        raise Problem(
            401,
            "unauthorized",
            "A valid API key is needed",
            "Send your key as X-API-Key, as a Bearer token, or as the Basic password.",
            {"WWW-Authenticate": f'{scheme} realm="Millwright"'},
        )


class RefuseForeign:
    """Without keys, any web page could reach the service through its visitor's browser."""

    def __init__(self, app: ASGIApp, allowed_hosts: Collection[str], on_network: bool) -> None:
        self.app = app
        self.allowed_hosts = {host.lower() for host in allowed_hosts}
        self.on_network = on_network

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            self._check(Headers(scope=scope))
        await self.app(scope, receive, send)

    def _check(self, headers: Headers) -> None:
        host, port = _host_and_port("//" + headers.get("host", "localhost"))
        if not self._is_ours(host):
            raise _foreign(
                "Host",
                "Without API keys, the service answers only to its own names. Set "
                "MILLWRIGHT_API_KEYS, or add the name to MILLWRIGHT_ALLOWED_HOSTS.",
            )
        if "origin" in headers:
            page, page_port = _host_and_port(headers["origin"])
            same_host = page == host or (is_loopback(page) and is_loopback(host))
            if not ((same_host and page_port == port) or page in self.allowed_hosts):
                raise _foreign("Origin", "Without API keys, pages of other sites may not call.")

    def _is_ours(self, host: str) -> bool:
        if is_loopback(host) or host in self.allowed_hosts:
            return True
        # Rebinding needs a name that an outsider controls; an address is never one.
        return self.on_network and bool(_address(host) or host == socket.gethostname().lower())


def _host_and_port(url: str) -> tuple[str, int | None]:
    try:
        parts = urlsplit(url)
        return ("", None) if "@" in parts.netloc else (parts.hostname or "", parts.port)
    except ValueError:
        return "", None
