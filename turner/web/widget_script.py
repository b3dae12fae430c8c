"""Serves shinywidgets' main script without the outside address from which it would fetch an icon font."""

import re
from functools import cache
from importlib.resources import files

import shinywidgets
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

NAME = "libembed-amd.js"
_ASSET_BASE = re.compile(rb'(?<=\.p=")https://[^"]+')


@cache
def _script() -> bytes:
    return _ASSET_BASE.sub(b"./", files(shinywidgets).joinpath("static", NAME).read_bytes())


def _serve(request: Request) -> Response:
    headers = {"ETag": f'"{shinywidgets.__version__}"'}
    if headers["ETag"] in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(_script(), headers=headers, media_type="text/javascript")


ROUTE = Route(f"/lib/{{folder}}/{NAME}", _serve)
