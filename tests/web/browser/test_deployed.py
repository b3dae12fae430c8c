"""The files in deploy/ and app.py, run as a host would run them."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import pytest
from numba.core.caching import InTreeCacheLocator

from benchmarks.common import free_port
from tests.helpers import ROOT
from tests.web.browser.driver import Visitor, serving
from tests.web.browser.samples import orders
from tests.web.hosting.client import Client, eventually, health, request
from turner.kernels.compiler import cache_folder

# How Shiny Server starts a Python app: its script of this name reads the folder and the port from its input.
ADAPTER = """
import importlib, json, sys, uvicorn
order = json.load(sys.stdin)
sys.path.insert(0, order["appDir"])
uvicorn.run(importlib.import_module("app").app, host="127.0.0.1", port=int(order["port"]))
"""
NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")


@contextmanager
def started(command, address, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            eventually(lambda: request(address, "GET", "health")[0] == 200, 60)
            yield
        finally:
            process.terminate()


def use(context, address):
    visitor = Visitor(context.new_page(), address)
    visitor.upload(orders())
    visitor.run()
    visitor.chart("main")
    assert visitor.answer.startswith("The average amount")
    assert b"The average amount" in visitor.download("Download report")[1]
    assert visitor.errors == []
    return visitor


@pytest.mark.skipif(not NGINX, reason="nginx is not installed")
def test_nginx_in_front_of_two_processes_under_a_path(browser, tmp_path):
    port = free_port()
    address = f"http://127.0.0.1:{port}/turner/"
    with ExitStack() as stack:
        servers = [stack.enter_context(serving(flags=["--public"])).address for _ in range(2)]
        site = (ROOT / "deploy" / "nginx.conf").read_text().replace("listen 8080", f"listen 127.0.0.1:{port}")
        for usual, server in zip(("127.0.0.1:8001", "127.0.0.1:8002"), servers, strict=True):
            site = site.replace(usual, urlsplit(server).netloc)
        folders = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; pid pid; events {{}} http {{ access_log off; {folders} {site} }}"
        )
        stack.enter_context(started([NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"], address))

        first = use(stack.enter_context(browser.new_context()), address.rstrip("/"))
        assert [url for url in first.requests if not url.startswith((address.rstrip("/"), "blob:", "data:"))] == []
        assert sorted(health(server)["visitors"] for server in servers) == [0, 1]
        # Find a cookie that leads to the idle process, and be a second visitor there.
        cookies = (f"{number:032x}" for number in range(100))
        route = next(
            c
            for c in cookies
            if b'"visitors":0' in request(address, "GET", "health", headers={"Cookie": f"turner_route={c}"})[2]
        )
        context = stack.enter_context(browser.new_context())
        context.add_cookies([{"name": "turner_route", "value": route, "url": address}])
        use(context, address)
        assert [health(server)["visitors"] for server in servers] == [1, 1]


def lend_kernels(copy):
    """The variables under which the copy finds the kernels compiled. numba files them by their source's folder."""
    ours, theirs = (
        InTreeCacheLocator.get_suitable_cache_subpath(str(root / "turner" / "kernels" / "compiler.py"))
        for root in (ROOT, copy)
    )
    if (cache_folder() / ours).exists():
        shutil.copytree(cache_folder() / ours, copy / "cache" / cache_folder().name / theirs)
    return {"NUMBA_CACHE_DIR": str(copy / "cache")}


def test_app_py_runs_from_a_plain_copy(browser, tmp_path):
    """As on Posit Connect: the copy is the working folder, and Turner itself is not what is imported from a package."""
    for name in ("turner", "models", "data"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    probe = "import turner; assert turner.__file__.startswith(__file__.removesuffix('app.py'))\n"
    (tmp_path / "app.py").write_text((ROOT / "app.py").read_text() + probe)
    port = free_port()
    address, command = (
        f"http://127.0.0.1:{port}/",
        [sys.executable, "-m", "shiny", "run", "--port", str(port), "app.py"],
    )
    with (
        started(command, address, cwd=tmp_path, env=os.environ | {"POSIT_PRODUCT": "CONNECT"} | lend_kernels(tmp_path)),
        browser.new_context() as context,
    ):
        assert "up to 50 MB" in use(context, address).page.content()


def test_app_py_is_public_under_shiny_server(tmp_path):
    """Shiny Server passes on a page's Host, and opens the websocket itself, with no Origin."""
    port = free_port()
    address, secret = f"http://127.0.0.1:{port}/", {"Shiny-Shared-Secret": "0f3a"}
    (tmp_path / "SockJSAdapter.py").write_text(ADAPTER)
    (tmp_path / "order").write_text(json.dumps({"appDir": str(ROOT), "port": str(port)}))
    environment = {name: os.environ[name] for name in ("HOME", "LANG", "PATH") if name in os.environ}
    with (
        (tmp_path / "order").open() as order,
        started([sys.executable, tmp_path / "SockJSAdapter.py"], address, cwd=ROOT, env=environment, stdin=order),
        Client(address, additional_headers=secret) as client,
    ):
        status, _, body = request(address, "GET", "", headers={"Host": "shiny.test:3838", **secret})
        assert status == 200 and b"up to 50 MB" in body
        assert client.upload(orders().encode()) == 200 and client.has("loaded")
