"""How quickly the page answers, and how much it sends. Needs Playwright and a Chromium."""

import statistics
from collections.abc import Iterator

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, sync_playwright

from benchmarks.common import print_table
from tests.web.browser.driver import LAUNCH, Visitor, serving

# Timed in the browser: from the action until the chart, drawn again, shows the text.
_UNTIL_DRAWN = """([control, value, chart, text]) => new Promise(done => {
    const start = performance.now(), input = document.querySelector(control);
    const before = document.querySelector(chart).data;
    if (value === null) input.click();
    else input.value = value, input.dispatchEvent(new Event("input", {bubbles: true}));
    const look = () => {
        const plot = document.querySelector(chart);
        const redrawn = plot.data && plot.data !== before;
        if (redrawn && plot.parentElement.textContent.includes(text)) done(performance.now() - start);
        else requestAnimationFrame(look);
    };
    look();
})"""
_SLIDERS = {
    "Confidence": ("Answer", "#answer-level-control", "#uncertainty-resamples_chart .plot", "{}% confidence"),
    "Quantile": ("Influential rows", "#rows-quantile-control", "#rows-influence_chart .plot", "{}%"),
    "Threshold": ("Influential rows", "#rows-threshold-control", "#rows-influence_chart .plot", ""),
}
Row = tuple[str, str]


def _orders(rows: int) -> str:
    rng = np.random.default_rng(1)
    columns = {"amount": rng.lognormal(3, 1, rows).round(2), "page": rng.choice(["A", "B"], rows)}
    return pd.DataFrame(columns).to_csv(index=False)


def _first_chart(visitor: Visitor) -> float:
    visitor.unfold("Advanced")
    times = []
    for seed in range(2, 7):
        visitor.fill("Seed", seed)
        times.append(
            visitor.page.evaluate(_UNTIL_DRAWN, ["#question-run_button", None, "#answer-main_chart .plot", ""])
        )
        visitor.settle()
    return statistics.median(times)


def _sliders(visitor: Visitor, data: str) -> Iterator[Row]:
    for name, (tab, control, chart, text) in _SLIDERS.items():
        visitor.tab(tab)
        times = []
        for value in range(81, 90):
            visitor.settle()
            visitor.page.wait_for_timeout(150)
            times.append(visitor.page.evaluate(_UNTIL_DRAWN, [control, value, chart, text.format(value)]))
        yield f"{name} slider, {data}", f"{statistics.median(times):.0f} ms"


def _measure(browser: Browser, address: str, sizes: tuple[int, ...]) -> Iterator[Row]:
    received: list[int] = []
    page = browser.new_page(viewport={"width": 1366, "height": 900})
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: received.append(len(frame))))
    visitor = Visitor(page, address)
    visitor.example("mtcars")
    yield "First chart after Run analysis, mtcars", f"{_first_chart(visitor):.0f} ms"
    yield from _sliders(visitor, "mtcars")
    for rows in sizes:
        received.clear()
        visitor.start_afresh()
        page.set_default_timeout(600_000)
        visitor.upload(_orders(rows))
        visitor.run()
        yield f"Sent over the websocket, mean of {rows:,} rows", f"{sum(received) / 1e6:.2f} MB"
        yield from _sliders(visitor, f"{rows:,} rows")


def main(sizes: tuple[int, ...] = (100_000, 1_000_000)) -> None:
    with serving(warm_up=True) as server, sync_playwright() as playwright:
        rows = _measure(playwright.chromium.launch(**LAUNCH), server.address, sizes)
        print_table("The page (medians, in headless Chromium on the same machine)", ("What", "Measured"), rows)


if __name__ == "__main__":
    main()
