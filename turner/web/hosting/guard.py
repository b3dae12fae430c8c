"""An ASGI wrapper that does what Shiny does not: it checks who is asking, and how much they send."""

import re
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.responses import JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from turner.errors import TurnerError
from turner.web.hosting.host import Guest, Host
from turner.web.hosting.socket_guard import guard_socket

_UPLOAD = re.compile(r"/session/([^/]+)/upload/")
_DOWNLOAD = re.compile(r"/session/[^/]+/download/")
FULL = "Turner has as many visitors as it can take right now. This page will try again in a minute."
_NOT_PUBLIC = """This copy of Turner is set up for one person's own computer, so it does not answer to this name.

If you host it for others, make it public in one of these ways, and start it again:

- start it with: turner serve --public
- or set the environment variable TURNER_PUBLIC=1
- or, where no variable can be set, end app.py with: app = create_app(public=True)

To keep it private under another name, list that name in the environment variable TURNER_HOSTS.
"""
_WRONG_HOST = "Turner does not answer to this name. If you host it, add the name to TURNER_HOSTS and start it again."
# Shiny and Plotly need inline and evaluated code, and anywidget loads a blob. None of it may reach another host.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval' blob:; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'self'; form-action 'self'; "
    "frame-ancestors 'self'"
)


class _TooMuch(Exception):
    pass


def _address(url: str) -> tuple[str, int | None] | None:
    """The host and port, with a usual port as None."""
    try:
        parts = urlsplit(url if "//" in url else f"//{url}")
        return (parts.hostname, None if parts.port in (80, 443) else parts.port) if parts.hostname else None
    except ValueError:
        return None


class Guard:
    def __init__(self, app: ASGIApp, host: Host) -> None:
        self.app, self.host, self.settings = app, host, host.settings

    def _knows_host(self, headers: Headers) -> bool:
        """A site that points its own name at 127.0.0.1 must not reach a local Turner."""
        address = _address(headers.get("host", ""))
        return not self.settings.hosts or (address is not None and address[0] in self.settings.hosts)

    def _knows_origin(self, headers: Headers) -> bool:
        """A page cannot add headers to a websocket, so those that a proxy adds can be believed."""
        if "origin" not in headers or headers["origin"].lower() in self.settings.origins:
            return True
        names = ["host", "x-forwarded-host", "rstudio-connect-app-base-url"] if self.settings.public else ["host"]
        origin = _address(headers["origin"])
        return origin is not None and origin in [_address(headers.get(name, "").split(",")[0]) for name in names]

    def _with_headers(self, send: Send, is_static: bool) -> Send:
        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = " ".join([_POLICY, *self.settings.frame_ancestors])
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Referrer-Policy"] = "same-origin"
                headers["Permissions-Policy"] = "camera=(), microphone=(), geolocation=()"
                headers["Cache-Control"] = "no-cache" if is_static else "no-store"
                if not self.settings.frame_ancestors:
                    headers["X-Frame-Options"] = "SAMEORIGIN"
            await send(message)

        return sending

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        root = self.settings.root_path or scope.get("root_path", "").rstrip("/")
        path = scope["path"]
        if f"{path}/".startswith(f"{root}/"):
            scope, path = {**scope, "root_path": root}, path.removeprefix(root)
        headers = Headers(scope=scope)
        if scope["type"] == "websocket":
            if self._knows_host(headers) and self._knows_origin(headers) and not self.host.is_overfull:
                return await guard_socket(self.app, self.host, scope, receive, send)
            return await send({"type": "websocket.close", "code": 1008})
        send = self._with_headers(send, is_static=path.startswith("/lib/"))
        response = self._own_answer(path, root, headers)
        if response is None and (upload := _UPLOAD.match(path)):
            guest = self.host.guests.get(upload[1])
            response = await self._upload(guest, scope, receive, send) if guest else Response(status_code=404)
            if response is None:
                return None
        if response is None and _DOWNLOAD.match(path):
            return await self._download(scope, receive, send)
        return await (response or self.app)(scope, receive, send)

    async def _download(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Serves a download, holding back the success that Shiny announces too early, so that it can be refused."""
        held: list[Message] = []

        async def once_there_is_content(message: Message) -> None:
            held.append(message)
            while message["type"] != "http.response.start" and held:
                await send(held.pop(0))

        try:
            await self.app(scope, receive, once_there_is_content)
        except* TurnerError as errors:
            if held:  # or Shiny has answered already
                await PlainTextResponse(str(errors.exceptions[0]), 409)(scope, receive, send)

    def _own_answer(self, path: str, root: str, headers: Headers) -> Response | None:
        if path == "/health":  # before the Host check: a load balancer may ask by address
            queue = self.host.queue
            counts = {"visitors": self.host.connections, "running": len(queue.running), "waiting": len(queue.waiting)}
            return JSONResponse({"status": "ok", **counts})
        if not self._knows_host(headers):
            return PlainTextResponse(_WRONG_HOST if self.settings.public else _NOT_PUBLIC, 400)
        if path == "":  # the page's addresses are relative, so it needs its slash
            return RedirectResponse(f"{root}/")
        if path == "/" and self.host.is_overfull:
            return PlainTextResponse(FULL, 503, {"Retry-After": "60", "Refresh": "60"})
        return None

    async def _upload(self, guest: Guest, scope: Scope, receive: Receive, send: Send) -> Response | None:
        """Counts an upload's bytes as they arrive, whatever length was declared. Gives None if Shiny has answered."""
        size, refusal = 0, None

        async def counting() -> Message:
            nonlocal size, refusal
            message = await receive()
            size += len(message.get("body", b""))
            guest.sent_bytes += len(message.get("body", b""))
            if refusal := self.host.upload_refusal(guest, size):
                raise _TooMuch
            return message

        async def unless_refused(message: Message) -> None:
            if refusal is None:
                await send(message)

        try:
            await self.app(scope, counting, unless_refused)
        except ClientDisconnect:
            await guest.refuse("The upload was interrupted; try it again.")
        except _TooMuch:
            await guest.refuse(str(refusal))
            return PlainTextResponse(refusal, 413, {"Connection": "close"})
        return None
