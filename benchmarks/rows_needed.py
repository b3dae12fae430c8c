"""Do samples of the size that `rows_needed` gives reach the margin? python -m benchmarks.rows_needed [SETS]"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import turner
from benchmarks import scenarios
from benchmarks.common import print_table, repeat

Make = Callable[[int, np.random.Generator], scenarios.Columns]
COMPARE = {"model": "compare", "group": "g"}
NARROWER = 3  # the margin that is asked for, against the first sample's


def _groups(rows: int, rng: np.random.Generator) -> scenarios.Columns:
    return scenarios.two_groups("exponential", (rows // 2, rows // 2), 2, rng)


def _shares(rows: int, rng: np.random.Generator) -> scenarios.Columns:
    return scenarios.successes((0.1, 0.15), rows // 2, rng)


def _clusters(rows: int, rng: np.random.Generator) -> scenarios.Columns:
    return scenarios.clustered("normal", round(rows / 6), rng)  # of six rows on average


CASES: dict[str, tuple[int, Make, dict[str, Any]]] = {
    "mean, normal": (20, partial(scenarios.one_column, "normal"), {"model": "mean"}),
    "mean, exponential": (50, partial(scenarios.one_column, "exponential"), {"model": "mean"}),
    "mean, lognormal": (100, partial(scenarios.one_column, "lognormal"), {"model": "mean"}),
    "median, lognormal": (100, partial(scenarios.one_column, "lognormal"), {"model": "median"}),
    "correlation, normal": (50, partial(scenarios.correlated, "normal"), {"model": "correlation", "x": "x"}),
    "slope, unequal errors": (100, partial(scenarios.line, "normal", "normal", True), {"model": "linear", "x": "x"}),
    "difference of means, exponential": (80, _groups, COMPARE),
    "difference of shares": (300, _shares, {**COMPARE, "statistic": "proportion"}),
    "weighted mean": (100, partial(scenarios.survey, "normal"), {"model": "mean", "weights": "w"}),
    "cluster mean": (180, _clusters, {"model": "mean", "cluster": "c"}),
}


def trial(rows: int, make: Make, call: dict[str, Any], rng: np.random.Generator) -> float:
    """The margin that a fresh sample of the advised size reaches, over the one that was asked for."""

    def analysed(size: int) -> tuple[turner.Analysis, float]:
        seed = int(rng.integers(2**31))
        analysis = turner.analyze(pd.DataFrame(make(size, rng)), **call, y="y", resamples=999, seed=seed, workers=1)
        low, high = analysis.summary().iloc[-1][["low", "high"]]
        return analysis, (high - low) / 2

    first, margin = analysed(rows)
    wanted = margin / NARROWER
    return analysed(first.rows_needed(wanted))[1] / wanted


def row(name: str, sets: int) -> list[object]:
    ratios = repeat(partial(trial, *CASES[name]), f"rows needed {name}", sets)
    low, median, high = np.quantile(ratios, [0.25, 0.5, 0.75])
    return [name, CASES[name][0], f"{median:.2f}", f"{low:.2f} to {high:.2f}"]


if __name__ == "__main__":
    sets = int(sys.argv[1]) if sys.argv[1:] else 300
    header = ["Question", "Rows at first", "Margin reached over margin asked: median", "Middle half"]
    print_table("Rows needed", header, (row(name, sets) for name in CASES))
