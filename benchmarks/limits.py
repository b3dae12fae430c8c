"""Is memory estimated high enough, and how soon does Cancel work? python -m benchmarks.limits. Linux only."""

import multiprocessing
import re
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import turner
from benchmarks.common import print_table
from turner import control
from turner.analysis.forecast import size_ahead, size_of
from turner.errors import Cancelled
from turner.inference.intervals import Request
from turner.present.document import document
from turner.present.document.blocks import Detail
from turner.present.families import answer_for
from turner.present.writers.html import as_report
from turner.reading import as_table
from turner.web.hosting.memory import give_back

RESAMPLES = 99
CASES: dict[str, tuple[int, dict[str, Any]]] = {
    "Mean": (5_000_000, {"model": "mean"}),
    "Medians of two groups": (1_000_000, {"model": "compare", "group": "two", "statistic": "median"}),
    "Means of 190 groups": (250_000, {"model": "compare", "group": "many"}),
    "Mean, in 190 clusters": (2_000_000, {"model": "mean", "cluster": "many"}),
    "Pearson": (1_000_000, {"model": "correlation", "x": "x1"}),
    "Spearman": (300_000, {"model": "correlation", "x": "x1", "method": "spearman"}),
    "Linear, 5 numbers": (1_000_000, {"model": "linear", "x": ["x1", "x2", "x3", "x4", "x5"]}),
    "Linear, 190 levels": (40_000, {"model": "linear", "x": ["many"]}),
    "Logistic, 2 numbers": (100_000, {"model": "logistic", "y": "won", "x": ["x1", "x2"]}),
    "Weighted mean": (1_000_000, {"model": "mean", "weights": "weight"}),
    "Like with like, 5 numbers": (
        500_000,
        {"model": "compare", "group": "two", "adjust": ["x1", "x2", "x3", "x4", "x5"]},
    ),
    "Spline": (1_000_000, {"model": "spline", "x": "x1"}),
    "LOESS": (300_000, {"model": "loess", "x": ["x1"]}),
    "Autoregression": (1_000_000, {"model": "autoregression", "order": 2}),
}
# These would take too long to finish, so they are cancelled after so many seconds.
ENDLESS = {"Robust, 190 levels": (100_000, {"model": "linear", "x": ["many"], "fit": "robust"}, (0.5, 2, 5, 12))}


def table_of(rows: int) -> turner.Table:
    rng = np.random.default_rng(rows)
    frame = pd.DataFrame({f"x{number}": rng.normal(size=rows) for number in range(1, 6)})
    frame["y"] = frame["x1"] + rng.normal(size=rows)
    frame["won"] = (frame["y"] > 0).astype(float)
    frame["weight"] = rng.uniform(1, 5, rows)
    frame["two"] = rng.choice(["a", "b"], rows)
    frame["many"] = rng.choice([f"level {number}" for number in range(190)], rows)
    return as_table(frame)


def everything(table: turner.Table, call: dict[str, Any], cancel: Any = None) -> turner.Analysis:
    """The run, and then all that the page asks of it: tests, charts and the influence table."""
    with control.controlled(cancel=cancel):
        analysis = turner.analyze(table, **{"y": "y", **call}, resamples=RESAMPLES)
        as_report(document(answer_for(analysis, Request()), Detail.ALL))
        analysis.summary(interval="textbook")
        analysis.influence()
    return analysis


def megabytes(field: str) -> float:
    found = re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())
    assert found
    return int(found[1]) * 1024 / 1e6


class Tripwire:
    """A cancel signal that notes when the main thread looks at it, and goes off just after one of those looks."""

    def __init__(self, trips_after: float = np.inf) -> None:
        self.trips_after = trips_after
        self.looks: list[float] = []

    def is_set(self) -> bool:
        tripped = len(self.looks) > self.trips_after
        if threading.current_thread() is threading.main_thread() and not tripped:
            self.looks.append(time.perf_counter())
        return tripped


def slowest_cancel(table: turner.Table, call: dict[str, Any]) -> float:
    """Finds the longest stretch without a look, then really cancels at its start."""
    with control.controlled(workers=1):  # so that the looks come in the same order each time
        watch = Tripwire()
        everything(table, call, watch)
        wire = Tripwire(int(np.diff([*watch.looks, time.perf_counter()]).argmax()))
        with suppress(Cancelled):
            everything(table, call, wire)
    return time.perf_counter() - wire.looks[-1]


def measure(name: str) -> tuple[str, ...]:
    rows, call = CASES[name]
    everything(table_of(3000), call)  # loads the kernels and the libraries
    table = table_of(rows)
    give_back()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = megabytes("VmRSS")
    analysis = everything(table, call)
    peak = megabytes("VmHWM") - before
    give_back()
    kept = megabytes("VmRSS") - before
    size = size_of(analysis.plan)
    reserved = max(size.peak_bytes, size_ahead(analysis.plan.selection, analysis.settings).peak_bytes)
    del analysis
    memory = f"{peak:,.0f} of {reserved / 1e6:,.0f} MB", f"{kept:,.0f} of {size.kept_bytes / 1e6:,.0f} MB"
    return name, f"{rows:,}", *memory, f"{slowest_cancel(table, call):.2f} s"


def cancel_endless(name: str) -> tuple[str, ...]:
    rows, call, moments = ENDLESS[name]
    everything(table_of(3000), {**call, "x": ["x1"]})
    table, delays = table_of(rows), []
    for seconds in moments:
        cancel = threading.Event()
        start = time.perf_counter()
        threading.Timer(seconds, cancel.set).start()
        with suppress(Cancelled):
            everything(table, call, cancel)
        delays.append(time.perf_counter() - start - seconds)
    return name, f"{rows:,}", "", "", f"{max(delays):.2f} s"


def rows(wanted: str) -> Iterator[tuple[str, ...]]:
    for name in (*CASES, *ENDLESS):
        if wanted in name:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                yield fresh.submit(measure if name in CASES else cancel_endless, name).result()


if __name__ == "__main__":
    header = ["Analysis", "Rows", "Peak, of the estimate", "Kept, of the estimate", "Slowest Cancel"]
    print_table("Limits", header, rows("".join(sys.argv[1:])))
