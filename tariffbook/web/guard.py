"""Who may ask the server, and how much they may send."""

import hmac
import ipaddress
from urllib.parse import quote, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tariffbook.sources.limits import MAX_FILE_BYTES, MEGABYTE

MAX_UPLOAD_BYTES = MAX_FILE_BYTES
MAX_JSON_BYTES = 10 * MEGABYTE
"""For every request that is no upload: about 50,000 usage records."""
TOKEN_COOKIE = "tariffbook_token"

_OPEN_PATHS = ("/login", "/static/")
_HEADERS = {
    # Sheet text is escaped anyway; this is the second line of defence.
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def is_token(given: str, token: str) -> bool:
    return hmac.compare_digest(given.encode(), token.encode())


def wants_json(request: Request) -> bool:
    path: str = request.scope["path"]
    asked = request.headers.get("accept") == "application/json"
    return asked or path.startswith(("/api/", "/openapi.json"))


class Guard:
    """Refuses foreign hosts, foreign origins, missing tokens and oversized bodies."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request = Request(scope)
        upload = request.headers.get("content-type", "").startswith("multipart/")
        limit = MAX_UPLOAD_BYTES if upload else MAX_JSON_BYTES
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:  # a chunked body states no length
                raise HTTPException(413, _too_large(limit))
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await (self._refusal(request, limit) or self._app)(scope, counted, with_headers)

    def _refusal(self, request: Request, limit: int) -> Response | None:
        host = request.headers.get("host", "")
        # Without a token, a name that a foreign site points at 127.0.0.1 would give it access.
        if not self._token and not is_loopback(_host_name(host)):
            return _error(403, "the Host is not this machine; use localhost, or serve with --token")
        if request.method not in ("GET", "HEAD") and _is_foreign(request, host):
            return _error(403, "the request comes from another site; use tariffbook's own pages")
        if not self._admitted(request):
            if wants_json(request):
                refusal = _error(401, "a token is needed; send `Authorization: Bearer TOKEN`")
                refusal.headers["WWW-Authenticate"] = "Bearer"
                return refusal
            return RedirectResponse("/login", 303)
        length = request.headers.get("content-length", "")
        return _error(413, _too_large(limit)) if length.isdigit() and int(length) > limit else None

    def _admitted(self, request: Request) -> bool:
        if not self._token or request.scope["path"].startswith(_OPEN_PATHS):
            return True
        bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
        cookie = request.cookies.get(TOKEN_COOKIE, "")
        return is_token(bearer, self._token) or is_token(cookie, quote(self._token, safe=""))


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _is_foreign(request: Request, host: str) -> bool:
    """Browsers say where a request comes from; other programs say nothing."""
    if origin := request.headers.get("origin"):
        return origin not in (f"http://{host}", f"https://{host}")
    return request.headers.get("sec-fetch-site", "none") not in ("none", "same-origin")


def _too_large(limit: int) -> str:
    return f"the request is larger than the limit of {limit // MEGABYTE} MB; send it in parts"


def _error(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)
