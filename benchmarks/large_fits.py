"""Large regressions, beside an earlier commit: python -m benchmarks.large_fits [--against COMMIT] [--real FOLDER]

Each is timed in a process that runs this file by its path, so it may import only what the earlier commit has too.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import turner
from benchmarks.common import print_table, seconds

ROOT = Path(__file__).parents[1]
WARM_UP_ROWS = 60_000  # enough for the shortcut's kernels to be loaded too


class Work(NamedTuple):
    table: Callable[[], pd.DataFrame]
    call: dict[str, Any]
    earlier_resamples: int | None = 9999  # fewer, or None, where the earlier commit would take many minutes
    resamples: int = 9999


def simulated(rows: int, predictors: int, levels: int = 2) -> pd.DataFrame:
    rng = np.random.default_rng(9)
    frame = pd.DataFrame(rng.normal(size=(rows, predictors))).add_prefix("x")
    signal = frame.sum(axis=1) / 4
    shop = pd.Categorical.from_codes(rng.integers(levels, size=rows), [f"shop {code}" for code in range(levels)])
    return frame.assign(y=signal + rng.normal(size=rows), won=signal > rng.logistic(size=rows), shop=shop)


def _regression(name: str, predictors: int) -> dict[str, Any]:
    call = {"model": "linear", "y": "y", "x": [f"x{index}" for index in range(predictors)]}
    return call | {"robust": {"fit": "robust"}, "logistic": {"model": "logistic", "y": "won"}}.get(name, {})


def all_work(real: str) -> dict[str, Work]:
    price = {"model": "linear", "y": "price", "x": ["carat", "cut", "color", "clarity"]}
    churn = ["tenure", "monthly_charges", "senior_citizen", "contract", "internet_service", "payment_method"]
    churn += ["paperless_billing", "partner", "dependents"]
    spearman = {"model": "correlation", "y": "y", "x": "x0", "method": "spearman"}
    diamonds, customers = (partial(pd.read_csv, Path(real, name)) for name in ("diamonds.csv", "churn.csv"))
    of_real_files = {
        "Diamonds, 53,940 rows": Work(diamonds, price),
        "The same, robust": Work(diamonds, price | {"fit": "robust"}, 999),
        "Churn, logistic, 7,043 rows": Work(customers, {"model": "logistic", "y": "churn", "x": churn}),
    }
    return (of_real_files if real else {}) | {
        "Logistic, 100,000 rows": Work(partial(simulated, 100_000, 5), _regression("logistic", 5)),
        **{f"Spearman, {n:,} rows": Work(partial(simulated, n, 1), spearman, 999, 999) for n in (100_000, 1_000_000)},
        **{
            f"{name.capitalize()}, 1,000,000 rows": Work(partial(simulated, 1_000_000, 9), _regression(name, 9), None)
            for name in ("linear", "robust", "logistic")
        },
        "Linear, 190 levels, 100,000 rows": Work(
            partial(simulated, 100_000, 1, 190), {"model": "linear", "y": "y", "x": ["shop"]}, None
        ),
    }


def measure(work: Work, resamples: int) -> dict[str, float]:
    frame = work.table()
    turner.analyze(frame[:WARM_UP_ROWS], **work.call, resamples=99)
    terms: list[int] = []

    def analyse() -> None:
        terms.append(len(turner.analyze(frame, **work.call, resamples=resamples).summary()))

    taken = seconds(analyse, 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {"terms": terms[0], "seconds": min(taken, seconds(analyse, 2)) if taken < 5 else taken, "peak": peak}


def _measured_in(source: Path, name: str, resamples: int, real: str) -> dict[str, float]:
    command = [sys.executable, "-P", __file__, "--real", real, "--one", name, str(resamples)]
    found = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(source)}, check=True, stdout=subprocess.PIPE)
    return json.loads(found.stdout)


def rows(earlier: Path, real: str) -> Iterator[list[str]]:
    for name, work in all_work(real).items():
        now, compared = _measured_in(ROOT, name, work.resamples, real), ["", ""]
        if work.earlier_resamples:
            then = _measured_in(earlier, name, work.earlier_resamples, real)["seconds"]
            fewer = "" if work.earlier_resamples == work.resamples else f", for {work.earlier_resamples} resamples"
            compared = [f"{then:.2f}{fewer}", f"{'over ' if fewer else ''}{then / now['seconds']:.1f}x"]
        yield [
            name,
            str(now["terms"]),
            f"{work.resamples:,}",
            f"{now['seconds']:.2f}",
            f"{now['peak']:,.0f}",
            *compared,
        ]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--against", default="d4ac6ce", metavar="COMMIT")
    parser.add_argument("--real", default="", metavar="FOLDER", help="with ggplot2's diamonds.csv and IBM's churn.csv")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.one:
        print(json.dumps(measure(all_work(given.real)[given.one[0]], int(given.one[1]))))
        return
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.run(["git", "-C", ROOT, "archive", given.against], check=True, stdout=subprocess.PIPE)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive.stdout, check=True)
        header = ["Work", "Terms", "Resamples", "Seconds", "Peak MB", f"Commit {given.against} (s)", "Faster"]
        print_table("Large fits", header, rows(Path(earlier), given.real))


if __name__ == "__main__":
    main()
