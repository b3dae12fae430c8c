"""Two corrections to how shinywidgets serves its files."""

import re
from functools import cache
from importlib.resources import files

import shinywidgets
from shiny import App
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route, Router
from starlette.types import ASGIApp

NAME = "libembed-amd.js"
_ASSET_BASE = re.compile(rb'(?<=\.p=")https://[^"]+')


@cache
def _script() -> bytes:
    """The widgets' script, without the outside address from which it would fetch an icon font."""
    return _ASSET_BASE.sub(b"./", files(shinywidgets).joinpath("static", NAME).read_bytes())


def _serve(request: Request) -> Response:
    headers = {"ETag": f'"{shinywidgets.__version__}"'}
    if headers["ETag"] in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(_script(), headers=headers, media_type="text/javascript")


def _skip_repeated_mounts(router: Router) -> None:
    """shinywidgets mounts the same folders again for every chart of every visit, and never takes them down."""
    mount, mounted = router.mount, set[str]()

    def mount_once(path: str, app: ASGIApp, name: str | None = None) -> None:
        if path not in mounted:
            mounted.add(path)
            mount(path, app, name)

    router.mount = mount_once  # type: ignore[method-assign]


def serve_widget_files(app: App) -> None:
    routes = app.starlette_app.router.routes
    routes.insert(0, Route(f"/lib/{{folder}}/{NAME}", _serve))
    for route in routes:
        if isinstance(route, Mount) and isinstance(route.app, Router):
            _skip_repeated_mounts(route.app)
