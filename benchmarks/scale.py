"""Time and memory as data grow, and the cost of starting: python -m benchmarks.scale [PART]..."""

import multiprocessing
import resource
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import turner
from benchmarks.common import free_port, print_table, seconds
from benchmarks.speed import LINEAR, make_frame, whole_analysis
from turner.reading import examples

TURNER = str(Path(sys.executable).with_name("turner"))
CONVERSIONS: dict[str, Any] = {"model": "compare", "y": "bought", "group": "page", "statistic": "proportion"}
CALLS: dict[str, dict[str, Any]] = {
    **{name: {"model": name} for name in ("mean", "median", "quantile", "sd", "autoregression")},
    "rate": {"model": "rate", "y": "wait"},
    "proportion": {"model": "proportion", "y": "bought"},
    "ratio": {"model": "ratio", "x": "wait"},
    **{name: {"model": name, "x": "x0"} for name in ("paired", "correlation", "spline", "loess")},
    "correlation, Spearman": {"model": "correlation", "x": "x0", "method": "spearman"},
    "compare": {"model": "compare", "group": "page"},
    "linear": LINEAR,
    "linear, robust": {**LINEAR, "fit": "robust"},
    "logistic": {"model": "logistic", "y": "bought", "x": ["x0", "x1"]},
}


def shop_frame(n: int) -> pd.DataFrame:
    rng = np.random.default_rng(8)
    bought = np.where(rng.random(n) < 0.1, "yes", "no")
    return make_frame(n).assign(wait=rng.exponential(size=n), page=rng.choice(["A", "B"], n), bought=bought)


def growth() -> Iterator[list[str]]:
    frames = [shop_frame(n) for n in (10_000, 100_000, 1_000_000)]
    for name, call in CALLS.items():
        whole_analysis(frames[0], call, 99)
        times = [
            seconds(partial(turner.analyze, frame, **{"y": "y", **call}), tries)
            for frame, tries in zip(frames, (3, 1, 1), strict=True)
        ]
        yield [name, *(f"{each:.2f}" for each in times), *(f"{b / a:.1f}x" for a, b in pairwise(times))]


def _alone(n: int, call: dict[str, Any]) -> list[str]:
    frame = (
        shop_frame(n)[["bought", "page"]]
        if "group" in call
        else pd.DataFrame({"y": np.random.default_rng(8).normal(size=n)})
    )
    whole_analysis(frame[:5000], call)
    taken = seconds(partial(whole_analysis, frame, call), 1)
    return [f"{taken:.2f}", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}"]


def large() -> Iterator[list[str]]:
    for name, n, call in (
        ("mean", 100_000, CALLS["mean"]),
        ("mean", 1_000_000, CALLS["mean"]),
        ("two conversion rates", 1_000_000, CONVERSIONS),
    ):
        # The peak is inherited across exec, so the process must come from a parent that never held data.
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as fresh:
            yield [name, f"{n:,}", *fresh.submit(_alone, n, call).result()]


def counts_and_segments() -> Iterator[list[str]]:
    counted = pd.DataFrame({"page": list("AABB"), "bought": ["no", "yes"] * 2, "n": [22_500_000, 2_500_000] * 2})
    yield [
        "Two conversion rates, 50 million counted in 4 rows",
        f"{seconds(partial(turner.analyze, counted, **CONVERSIONS, count='n')):.2f}",
        "",
    ]
    frame = shop_frame(100_000).assign(region=np.arange(100_000) % 20)
    for name, call in (("mean", CALLS["mean"]), ("compare", CALLS["compare"]), ("linear", LINEAR)):
        whole, segmented = (
            seconds(partial(turner.analyze, frame, **{"y": "y", **call}, by=by), 2) for by in (None, "region")
        )
        yield [f"{name}, 100,000 rows in 20 segments", f"{segmented:.2f}", f"{segmented / whole:.2f}x"]


def each_example() -> Iterator[list[str]]:
    for name, example in examples().items():
        yield [
            name,
            example.call["model"],
            f"{seconds(partial(turner.analyze, f'example:{name}', **example.call)):.2f}",
        ]


def _until_served() -> float:
    port = free_port()
    start, local = time.perf_counter(), urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [TURNER, "serve", "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            while time.perf_counter() - start < 60:
                with suppress(OSError), local.open(f"http://127.0.0.1:{port}/", timeout=30):
                    return time.perf_counter() - start
                time.sleep(0.02)
            raise TimeoutError("The page was not served.")
        finally:
            server.terminate()


def start() -> Iterator[list[str]]:
    def command(*words: str) -> float:
        subprocess.run([TURNER, *words], check=True, capture_output=True)
        return seconds(partial(subprocess.run, [TURNER, *words], check=True, capture_output=True), 1)

    yield ["`turner --help`", f"{command('--help'):.2f}"]
    yield ["`turner serve`, until the page is served", f"{_until_served():.2f}"]
    regression = "run example:mtcars linear --y mpg --x wt --x hp"
    yield [f"`turner {regression}`, the second time", f"{command(*regression.split()):.2f}"]


def effects() -> Iterator[list[str]]:
    table = pd.read_csv(Path(__file__).parents[1] / "tests" / "data" / "telco_churn.csv.gz")
    times = []
    for _ in range(3):
        start = time.perf_counter()
        analysis = turner.analyze(table, "logistic", y="churn", x=["tenure", "contract", "monthly_charges"])
        times.append((time.perf_counter() - start, seconds(analysis.effects, 1)))
    run, added = np.min(times, axis=0)
    yield ["logistic, 7,043 customers, 5 terms", f"{run:.2f}", f"{added:.2f}", f"{added / run:.0%}"]


PARTS = {
    "large": ("Large data, 9,999 resamples", ["Work", "Rows", "Seconds", "Peak MB"], large),
    "start": ("Starting", ["Command", "Seconds"], start),
    "segments": (
        "Counts and segments, 9,999 resamples",
        ["Work", "Seconds", "Against no segments"],
        counts_and_segments,
    ),
    "effects": ("Effects", ["Work", "Run (s)", "`effects()` (s)", "Added"], effects),
    "examples": ("The examples", ["Example", "Model", "Seconds"], each_example),
    "growth": (
        "Growth, 9,999 resamples",
        ["Model", "10,000 rows (s)", "100,000", "1,000,000", "First step", "Second step"],
        growth,
    ),
}


def main() -> None:
    for part in sys.argv[1:] or PARTS:
        title, header, rows = PARTS[part]
        print_table(title, header, rows())


if __name__ == "__main__":
    main()
