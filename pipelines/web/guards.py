"""Keeps other sites out. Any page in the user's browser can send requests to a port on loopback."""

import re

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pipelines.web.words import words_for

_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)
_READING = ("GET", "HEAD")
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",  # with no-referrer, a form's Origin would be null
    "Cache-Control": "no-cache",
}


def objection(request: Request) -> str | None:
    """Why a request is refused, as a name among the `refused` words."""
    host, origin = request.headers.get("host", ""), request.headers.get("origin")
    if not _LOOPBACK.fullmatch(host):  # another site's name, rebound to loopback
        return "host"
    if origin is not None and origin.lower() != f"http://{host.lower()}":
        return "origin"
    # A browser names the origin of every write, and no page can change it. So a write needs no token, but that name.
    if request.method not in _READING and origin is None:
        return "forged"
    is_foreign = request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
    is_followed_link = request.method in _READING and request.headers.get("sec-fetch-dest") == "document"
    return "origin" if is_foreign and not is_followed_link else None


def refusal(request: Request, cause: str) -> Response:
    """Bare text, since whoever asked may learn nothing of the workspace."""
    return PlainTextResponse(words_for(request)(f"refused.{cause}"), 400 if cause == "host" else 403)


class Guards:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        cause = objection(Request(scope)) if scope["type"] == "http" else None
        await (refusal(Request(scope), cause) if cause else self.app)(scope, receive, send_guarded)
