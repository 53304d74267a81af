"""Letting in only the user's own page.

Any site that the user visits can send requests to this computer. So each request must carry the random key, name this
server as its host, and come from no other origin.
"""

import secrets
from urllib.parse import parse_qs

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Plotly writes styles into the page, and its WebGL library compiles its own drawing functions.
PAGE_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'; form-action 'none'"
)
# A report has its script and its images inside it. The sandbox keeps it away from the page's own data.
REPORT_POLICY = "sandbox allow-scripts allow-popups allow-popups-to-escape-sandbox; default-src 'none'; img-src data:; "
REPORT_POLICY += "style-src 'unsafe-inline'; script-src 'unsafe-inline'"
_HEADERS = {"Referrer-Policy": "same-origin", "X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}


class Guard:
    """The page itself is at /?key=KEY, and everything else is under /KEY/."""

    def __init__(self, app: ASGIApp, key: str, port: int) -> None:
        self._app, self._key = app, key
        self._hosts = {f"{name}:{port}" if port != 80 else name for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Content-Security-Policy", PAGE_POLICY)
            await send(message)

        refusal = self._refusal(scope)
        await (PlainTextResponse(refusal, 403) if refusal else self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host"), headers.get("origin")
        if host not in self._hosts or origin not in (None, f"http://{host}"):
            return "The workbench answers only its own page on this computer."
        if scope["path"] == "/":
            given = parse_qs(scope["query_string"].decode("latin-1")).get("key", [""])[0]
        else:
            given = scope["path"].partition("/")[2].partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self._key.encode()):
            return "This address lacks the right key. Use the whole address that `fluidfit workbench` printed."
        return None
