from pathlib import Path

import pytest
from playwright.sync_api import Error, expect

from tests.web.browser.driver import LAUNCH, Visitor, serving

OWN_MODELS = Path(__file__).with_name("own_models")

expect.set_options(timeout=30_000)  # four workers share the cores


@pytest.fixture(scope="session")
def browser_type_launch_args(browser_type_launch_args):
    """Tabs share a process, so that a second one finds the large scripts compiled."""
    return {**browser_type_launch_args, **LAUNCH, "args": [*LAUNCH["args"], "--process-per-site"]}


@pytest.fixture(scope="session")
def browser(launch_browser):
    try:
        browser = launch_browser()
    except Error as error:
        pytest.skip(f"Chromium is not installed, or does not start: {error.message.splitlines()[0]}")
    yield browser
    browser.close()


@pytest.fixture(scope="session")
def server_folder(tmp_path_factory):
    """The server's temporary files and its log."""
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="session")
def server(server_folder):
    with (
        (server_folder / "log").open("w") as log,
        serving(log, TURNER_MODELS=str(OWN_MODELS), TMPDIR=str(server_folder)) as running,
    ):
        yield running


@pytest.fixture(scope="session")
def shared_context(browser):
    """One cache for all tests, since the page's scripts are large."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    yield context
    context.close()


@pytest.fixture
def visitor(shared_context, server):
    """Every test also checks that no script failed and that nothing was asked of another host."""
    page = next(iter(shared_context.pages), None) or shared_context.new_page()  # a used tab loads twice as fast
    page.set_viewport_size({"width": 1366, "height": 900})
    page.emulate_media(color_scheme="light")
    visitor = Visitor(page, server.address)
    yield visitor
    assert visitor.errors == []
    assert [url for url in visitor.requests if not url.startswith((server.address, "blob:", "data:", "file:"))] == []
