"""How often a "95%" interval holds the truth: python -m benchmarks.coverage [--sets N] [--only TEXT] [--plot PNG]"""

import argparse
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import turner
from benchmarks.common import print_table, repeat
from benchmarks.scenarios import Columns, Scenario, basic_scenarios, further_scenarios, row_scenarios
from turner.kernels.regression import huber_fits

RESAMPLES = 1999
METHODS = ("recommended", "percentile", "SciPy BCa")


def _slope(x: np.ndarray, y: np.ndarray, axis: int) -> np.ndarray:
    x = x - x.mean(axis, keepdims=True)
    return (x * y).sum(axis) / (x * x).sum(axis)


def _huber_slope(data: Columns, rows: np.ndarray, axis: int) -> np.ndarray:
    """SciPy draws the rows and makes the interval; it has no robust fit of its own to call."""
    n, drawn = len(data["x"]), np.atleast_2d(rows)
    counts = np.bincount((drawn + n * np.arange(len(drawn))[:, None]).ravel(), minlength=n * len(drawn))
    q, r = np.linalg.qr(np.column_stack([np.ones(n), data["x"]]))
    fits = huber_fits(q.T.copy(), counts.reshape(-1, n).astype(np.uint8), data["y"][None])
    return (fits[:, 1] / r[1, 1]).reshape(rows.shape[:-1])


def scipy_bca(peer: str, data: Columns, rng: np.random.Generator) -> Any:
    y, x = data["y"], data.get("x")
    groups = [y[data["g"] == level] for level in (0, 1)] if "g" in data else []
    samples, statistic = {
        "mean": ([y], np.mean),
        "median": ([y], np.median),
        "correlation": ([x, y], lambda x, y, axis: _slope(x, y, axis) * x.std(axis) / y.std(axis)),
        "ols": ([x, y], _slope),
        "robust": ([np.arange(len(y))], partial(_huber_slope, data)),
        "ratio": ([x, y], lambda x, y, axis: y.sum(axis) / x.sum(axis)),
        "difference": (groups, lambda a, b, axis: b.mean(axis) - a.mean(axis)),
        "medians": (groups, lambda a, b, axis: np.median(b, axis) - np.median(a, axis)),
        "lift": (groups, lambda a, b, axis: b.mean(axis) / a.mean(axis)),
    }[peer]
    with warnings.catch_warnings(action="ignore"):
        found = stats.bootstrap(
            samples, statistic, n_resamples=RESAMPLES, paired=samples is not groups, vectorized=True, rng=rng
        )
    return found.confidence_interval


def trial(scenario: Scenario, rng: np.random.Generator) -> list[Any]:
    """Each method's ends. No answer is NaN, and counts as a miss."""
    data, nothing = scenario.make(rng), (np.nan, np.nan)
    try:
        seed = int(rng.integers(2**31))
        analysis = turner.analyze(pd.DataFrame(data), **scenario.call, y="y", resamples=RESAMPLES, seed=seed, workers=1)
        found = [analysis.summary(interval=name).iloc[-1] for name in METHODS[:2]]
        ours = [(row["low"], row["high"]) for row in found]
    except turner.TurnerError:
        ours = [nothing, nothing]
    return [*ours, scipy_bca(scenario.peer, data, rng) if scenario.peer else nothing]


def measure(scenario: Scenario, sets: int) -> list[float]:
    """Each method's coverage in percent, then the median of recommended's width over percentile's."""
    low, high = repeat(partial(trial, scenario), f"{scenario.name} {scenario.size}", sets).transpose(2, 1, 0)
    covered = 100 * ((low <= scenario.truth) & (scenario.truth <= high)).mean(axis=1)
    widths = high - low
    ratio = np.nanmedian(widths[0, widths[1] > 0] / widths[1, widths[1] > 0])
    return [covered[0], covered[1], covered[2] if scenario.peer else np.nan, ratio]


def report(title: str, scenarios: list[Scenario], sets: int) -> np.ndarray:
    found: list[list[float]] = []

    def rows() -> Iterator[list[str]]:
        for scenario in scenarios:
            found.append(each := measure(scenario, sets))
            cells = [
                "-" if np.isnan(value) else f"**{value:.1f}**" if value < 90 else f"{value:.1f}" for value in each[:3]
            ]
            yield [scenario.name, scenario.size, *cells, f"{each[3]:.2f}"]
        coverage, ratios = np.array(found)[:, :3], np.array(found)[:, 3]
        with warnings.catch_warnings(action="ignore"):
            yield [
                "*Lowest coverage; largest ratio*",
                "",
                *(f"{v:.1f}".replace("nan", "-") for v in np.nanmin(coverage, 0)),
                f"{ratios.max():.2f}",
            ]
            distances = np.nanmean(np.abs(coverage - 95), 0)
        yield [
            "*Mean distance from 95; median ratio*",
            "",
            *(f"{v:.2f}".replace("nan", "-") for v in distances),
            f"{np.median(ratios):.2f}",
        ]

    print_table(title, ["Scenario", "n", *METHODS, "Width ratio"], rows())
    return np.array(found)


def plot(found: np.ndarray, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 2.8), layout="constrained")
    axes, jitter = figure.subplots(), np.random.default_rng(0).uniform(-0.25, 0.25, len(found))
    for place, (coverage, marker) in enumerate(zip(found.T, "os^", strict=False)):
        axes.scatter(coverage, place + jitter, 16, marker=marker, alpha=0.7)
    axes.axvline(95, color="black", linewidth=1)
    axes.axvline(90, color="grey", linewidth=1, linestyle=":")
    axes.set(yticks=range(3), yticklabels=METHODS, ylim=(2.6, -0.6))
    axes.set_xlabel('How often the "95%" interval held the truth (%); one point for each scenario')
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=2000)
    parser.add_argument("--only", default="")
    parser.add_argument("--plot")
    options, found = parser.parse_args(), []
    for title, scenarios in (
        ("Means, medians, correlations and slopes", basic_scenarios()),
        ("Groups, shares, ratios, clusters and series", further_scenarios()),
        ("Counts, totals, weights, ratios and adjustment", row_scenarios()),
    ):
        if chosen := [scenario for scenario in scenarios if options.only in scenario.name]:
            found.append(report(title, chosen, options.sets))
    if options.plot:
        plot(np.vstack(found), options.plot)


if __name__ == "__main__":
    main()
