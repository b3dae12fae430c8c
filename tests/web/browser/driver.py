"""Starts Turner on loopback and uses it as a person would. The page benchmark shares this."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from playwright.sync_api import expect, sync_playwright


def _system_chromium():
    """None stands for Playwright's own. A snap, or Ubuntu's script that starts one, cannot see the tests' files."""
    for path in filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser"))):
        with open(path, "rb") as program:
            if not path.startswith("/snap/") and b"/snap/bin/" not in program.read(4096):
                return path
    return None


LAUNCH: dict[str, Any] = {
    "executable_path": _system_chromium(),
    "args": ["--disable-background-networking", "--disable-component-update"],
}
PATIENCE_MS = 60_000  # the first use of a kernel compiles it

# The server answers requests in order, so the answer to a harmless one means that all before it were handled.
_ROUND_TRIP = "() => new Promise(done => Shiny.shinyapp.makeRequest('uploadInit', [[]], done, done))"
# Playwright's own wait looks only twice a second, once it has waited a little.
_UNTIL_PRESENT = """([selector, patience]) => new Promise((done, fail) => {
    const look = () => document.querySelector(selector) && done(observer.disconnect());
    const observer = new MutationObserver(look);
    observer.observe(document, { childList: true, subtree: true, attributeFilter: ["class"] });
    setTimeout(() => fail(new Error(`Waited in vain for ${selector}`)), patience);
    look();
})"""
_NO_WARM_UP = "from unittest.mock import patch; patch('turner.web.warm_up.warm_up').start(); "


class Server(NamedTuple):
    address: str
    process: subprocess.Popen


@contextmanager
def serving(log=None, flags=(), launcher=(), warm_up=False, **environment):
    """A server on a free port. Without `warm_up` it loads only the kernels that it is asked for."""
    script = ("" if warm_up else _NO_WARM_UP) + "from turner.cli import main; main()"
    command = [sys.executable, "-c", script, "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(
        [*launcher, *command, *flags], stdout=subprocess.PIPE, stderr=log, text=True, env=os.environ | environment
    ) as process:
        try:
            yield Server(re.search(r"http://\S+", process.stdout.readline())[0], process)
        finally:
            process.kill()


class Visitor:
    def __init__(self, page, address):
        self.page, self.errors, self.requests = page, [], []
        page.set_default_timeout(PATIENCE_MS)
        page.emulate_media(reduced_motion="reduce")  # without a graphics card, an animation takes a core
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        if page.url.startswith(address):
            self._drop_token()
        page.goto(address)
        self._wait_for("#state")

    def _wait_for(self, selector):
        self.page.evaluate(_UNTIL_PRESENT, [selector, PATIENCE_MS])

    def reload(self):
        self.page.reload()
        self._wait_for("#state")

    def _drop_token(self):
        self.page.evaluate("() => sessionStorage.clear()")

    def start_afresh(self):
        self._drop_token()
        self.reload()

    def settle(self):
        self.page.evaluate(_ROUND_TRIP)
        self._wait_for("#state:not(.busy)")
        self.page.evaluate(_ROUND_TRIP)
        assert self.page.locator(".shiny-output-error, .fault, .shiny-notification-error").count() == 0

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def choose(self, label, value):
        """From a menu by its value, or from a column picker by its text."""
        field = self.field(label)
        if field.get_attribute("role") == "combobox":
            field.fill(value)
            field.press("Enter")
        else:
            field.select_option(value)
        self.settle()

    def choices(self, label):
        """Those of a column picker."""
        self.field(label).click()
        listed = self.page.get_by_role("listbox").get_by_role("option").all_text_contents()
        self.field(label).press("Escape")
        return listed

    def fill(self, label, value):
        self.field(label).fill(str(value))
        self.settle()

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def unfold(self, title):
        self.page.locator("summary", has_text=title).click()
        self.page.evaluate("() => new Promise(done => setTimeout(done))")  # the toggle event comes a task later
        self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        self.page.wait_for_function("name => document.querySelector('.nav-link.active').text.includes(name)", arg=name)
        self.settle()

    def example(self, name):
        if self.page.locator("#state.loaded").count():
            self.choose("Or try an example", name)
        else:
            self.page.locator(f".example[data-value={name}]").dispatch_event("click")
            self.settle()

    def upload(self, content, name="data.csv"):
        content = content.encode() if isinstance(content, str) else content
        self.page.set_input_files("input[type=file]", {"name": name, "mimeType": "text/csv", "buffer": content})
        self.page.wait_for_function("() => !document.querySelector('input[type=file]').value")
        self.settle()

    def run(self):
        self.press("Run analysis")

    def download(self, label):
        with self.page.expect_download() as started:
            self.page.get_by_role("link", name=label).click()
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()

    def chart(self, name):
        plot = self.page.locator(f"[id$='-{name}_chart'] .plot")
        expect(plot.locator(".main-svg").first).to_be_visible(timeout=PATIENCE_MS)
        return plot

    @property
    def answer(self):
        return "\n".join(self.page.locator(".answer .statement").all_text_contents())


if __name__ == "__main__":  # how `make test` learns whether it must install Chromium
    with sync_playwright() as playwright:
        playwright.chromium.launch(**LAUNCH).close()
