"""`turner serve`: the page."""

import os
import socket
import threading
import webbrowser

import click

from turner.cli.model_flags import models_flag
from turner.errors import TurnerError

DEFAULT_PORT = 8000


def _listen(host: str, port: int | None) -> socket.socket:
    """Without a port, the usual one or else any that is free."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, DEFAULT_PORT if port is None else port), family=family)
    except OSError as error:
        if port is None:
            return _listen(host, 0)
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
        raise TurnerError(f"Turner cannot listen on {host}, port {port} ({cause}); change --host or --port.") from None


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port", type=click.IntRange(0, 65535), help=f"By default {DEFAULT_PORT}, or a free one if that is taken."
)
@click.option("--no-browser", is_flag=True, help="Do not open the page in a browser.")
@models_flag
def serve(host: str, port: int | None, no_browser: bool) -> None:
    """Open Turner in a web browser."""
    import uvicorn

    from turner.web.app import create_app

    app, listener = create_app(), _listen(host, port)
    name = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"http://{name}:{listener.getsockname()[1]}/"
    click.echo(f"Turner is at {address} (press Ctrl+C to stop it)")
    if not no_browser:
        # In a thread, because a text-mode browser would not return.
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=3)
    uvicorn.Server(config).run([listener])
