"""Turner beside foostrap, SciPy, arch and R: python -m benchmarks.speed [TEXT]. Needs r-cran-boot and r-cran-mass."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import turner
from benchmarks.common import print_table, seconds
from turner.control import cores
from turner.resampling.cases import Cases
from turner.resampling.engine import Resampling, Stream
from turner.resampling.units import rows_or_clusters

REPEATS = 9
PREDICTORS = [f"x{index}" for index in range(5)]


def make_frame(n: int) -> pd.DataFrame:
    rng = np.random.default_rng(7)
    frame = pd.DataFrame(rng.normal(size=(n, 5)), columns=PREDICTORS)
    return frame.assign(y=frame[PREDICTORS[1:]].sum(axis=1) / 2 + np.sin(frame["x0"]) + rng.normal(size=n))


def whole_analysis(frame: pd.DataFrame, call: dict[str, Any], resamples: int = 9999) -> turner.Analysis:
    """`analyze` makes the recommended interval, the checks and the rows to review before it returns."""
    analysis = turner.analyze(frame, **{"y": "y", **call}, resamples=resamples)
    analysis.summary()
    if call["model"] == "loess":
        analysis.curve()
    return analysis


def drawing_alone(analysis: turner.Analysis) -> float:
    sample = analysis.plan.sample
    job = Resampling(
        Cases(sample, rows_or_clusters(sample)), lambda _: np.empty(0), analysis.resamples, 1, 1, Stream.MAIN
    )
    return seconds(job.collect)


def _pearson(x: np.ndarray, y: np.ndarray, axis: int = -1) -> np.ndarray:
    x, y = x - x.mean(axis, keepdims=True), y - y.mean(axis, keepdims=True)
    return np.vecdot(x, y) / np.sqrt(np.vecdot(x, x) * np.vecdot(y, y))


def with_scipy(statistic: Callable[..., Any], columns: list[str], frame: pd.DataFrame, resamples: int) -> float:
    """At the best of a few batch sizes."""
    from scipy.stats import bootstrap

    data = [frame[name].to_numpy() for name in columns]
    options = {"n_resamples": resamples, "paired": len(data) > 1, "vectorized": True, "rng": 1}
    return min(seconds(partial(bootstrap, data, statistic, batch=batch, **options), 1) for batch in (10, 50, 500))


def with_foostrap(statistic: str, columns: list[str], frame: pd.DataFrame, resamples: int) -> float:
    """Warm and on all cores, as Turner is."""
    from foostrap import foostrap

    data = frame[columns].to_numpy().squeeze().copy(order="C")
    work = partial(foostrap, data, statistic=statistic, q=0.5, boot_samples=resamples, random_state=1)
    work()
    return seconds(work, REPEATS)


def with_arch(statistic: Callable[..., Any], columns: list[Any], frame: pd.DataFrame, resamples: int) -> float:
    from arch.bootstrap import IIDBootstrap

    data = [np.ascontiguousarray(frame.assign(one=1.0)[name]) for name in columns]
    return seconds(lambda: IIDBootstrap(*data, seed=1).conf_int(statistic, resamples, method="bca"), 1)


def with_r(task: str, frame: pd.DataFrame, resamples: int) -> float:
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        frame.to_csv(file.name, index=False)
        script = str(Path(__file__).with_name("peers.R"))
        command = ["Rscript", script, task, file.name, str(resamples), str(cores())]
        return float(subprocess.run(command, check=True, capture_output=True).stdout)


def _least_squares(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.linalg.lstsq(x, y)[0]


LINEAR = {"model": "linear", "x": PREDICTORS}
MEAN_PEERS = {"foostrap BCa": partial(with_foostrap, "mean", ["y"]), "SciPy BCa": partial(with_scipy, np.mean, ["y"])}
MEDIAN_PEERS = {
    "foostrap BCa": partial(with_foostrap, "quantile", ["y"]),
    "SciPy BCa": partial(with_scipy, np.median, ["y"]),
}
CORRELATION_PEERS = {
    "foostrap BCa": partial(with_foostrap, "pearson", ["x0", "y"]),
    "SciPy BCa": partial(with_scipy, _pearson, ["x0", "y"]),
    "arch BCa": partial(with_arch, _pearson, ["x0", "y"]),
}
# name, rows, resamples, Turner's call, the peers
WORK: list[tuple[str, int, int, dict[str, Any], dict[str, Any]]] = [
    *(("mean", n, 9999, {"model": "mean"}, MEAN_PEERS) for n in (1000, 10_000)),
    *(("median", n, 9999, {"model": "median"}, MEDIAN_PEERS) for n in (1000, 10_000)),
    *(("correlation", n, 9999, {"model": "correlation", "x": "x0"}, CORRELATION_PEERS) for n in (1000, 10_000)),
    (
        "OLS, 5 predictors",
        10_000,
        9999,
        LINEAR,
        {"arch BCa, lstsq": partial(with_arch, _least_squares, [["one", *PREDICTORS], "y"])},
    ),
    ("Huber, 5 predictors", 1000, 2000, {**LINEAR, "fit": "robust"}, {"R boot, rlm": partial(with_r, "huber")}),
    ("spline", 1000, 2000, {"model": "spline", "x": "x0"}, {"R boot, smooth.spline": partial(with_r, "spline")}),
    ("LOESS on 50 points", 1000, 2000, {"model": "loess", "x": "x0"}, {"R boot, loess": partial(with_r, "loess")}),
    (
        "mean, jackknife-after-bootstrap",
        10_000,
        9999,
        {"model": "mean"},
        {"R boot, jack.after.boot": partial(with_r, "jackknife")},
    ),
]


def rows(only: str) -> Iterator[list[str]]:
    for name, n, resamples, call, peers in WORK:
        if only in name:
            frame = make_frame(n)
            analysis = whole_analysis(frame, call, resamples)
            ours = seconds(partial(whole_analysis, frame, call, resamples), REPEATS)
            (theirs, peer), *others = sorted((time(frame, resamples), label) for label, time in peers.items())
            floor = f"{ours / drawing_alone(analysis):.1f}x"
            rest = "; ".join(f"{label} {taken / ours:.1f}x" for taken, label in others)
            times = f"{theirs:.3f}", f"{ours:.3f}", f"{theirs / ours:.1f}x"
            yield [name, f"{n:,}", f"{resamples:,}", peer, *times, rest, floor]


def main() -> None:
    header = ["Work", "Rows", "Resamples", "Fastest peer", "Peer (s)", "Turner (s)", "Faster", "Other peers"]
    print_table("Against other tools", [*header, "Over drawing alone"], rows("".join(sys.argv[1:])))


if __name__ == "__main__":
    main()
