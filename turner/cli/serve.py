"""`turner serve`: the page."""

import os
import signal
import socket
import sys
import threading
import webbrowser

import click

from turner.cli.model_flags import models_flag
from turner.errors import TurnerError

DEFAULT_PORT = 8000
LOOPBACK = ("127.0.0.1", "localhost", "::1")


def _listen(host: str, port: int | None) -> socket.socket:
    """A listening socket. Without a port it takes the usual one, or else any that is free."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, DEFAULT_PORT if port is None else port), family=family)
    except OSError as error:
        if port is None:
            return _listen(host, 0)
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
        raise TurnerError(
            f"Turner cannot listen on {host}, port {port} ({cause}); change --host, --port or PORT."
        ) from None


def where_to_listen(host: str | None, port: int | None, public: bool) -> tuple[str, int | None]:
    """The address and port: the flags', or else those of a hosting service, which names the port in PORT."""
    from turner.web.hosting.machine import is_known_host

    given = os.environ.get("PORT", "").strip()
    if port is None and given:
        if not (given.isdecimal() and int(given) <= 65535):
            raise TurnerError(f"PORT must be a number from 0 to 65535, not {given!r}; correct it, or give --port.")
        port = int(given)
    if host is None:
        host = "0.0.0.0" if public and given and is_known_host() else "127.0.0.1"
    return host, port


@click.command()
@click.option("--host", help="The address to listen on. By default 127.0.0.1, or all on a known host that sets PORT.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help=f"By default the variable PORT, else {DEFAULT_PORT}, or a free one if that is taken.",
)
@click.option("--no-browser", is_flag=True, help="Do not open the page in a browser.")
@click.option("--public", is_flag=True, help="Serve other people too, with limits for each visitor.")
@models_flag
def serve(host: str | None, port: int | None, no_browser: bool, public: bool) -> None:
    """Open Turner in a web browser."""
    import uvicorn

    from turner.web.app import create_app
    from turner.web.hosting.settings import from_environment

    settings = from_environment(public)
    host, port = where_to_listen(host, port, settings.public)
    if not settings.public and host not in LOOPBACK:
        raise TurnerError(f"Listening on {host} would let other people in without any limits; add --public.")
    app, listener = create_app(settings), _listen(host, port)
    name = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"http://{name}:{listener.getsockname()[1]}/"
    click.echo(f"Turner is at {address} (press Ctrl+C to stop it)")
    if not (no_browser or settings.public):
        # In a thread, because a text-mode browser would not return.
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    # A larger message closes the connection; one between the two limits only gets the guard's refusal.
    largest = 4 * settings.message_bytes
    config = uvicorn.Config(
        app, log_level="warning", timeout_graceful_shutdown=3, ws_max_size=largest, server_header=False
    )
    # uvicorn stops in good order, then raises the signal again; that is no failure.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    uvicorn.Server(config).run([listener])
