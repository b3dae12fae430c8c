"""Coverage on samples from real files, whose own value is the truth: python -m benchmarks.real_coverage FOLDER"""

import argparse
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

import turner
from benchmarks.common import print_table, repeat
from benchmarks.real_files import RealFile, real_files
from turner.analysis.plan import make_plan
from turner.analysis.settings import Settings

MODELS = (
    "mean",
    "median",
    "compare",
    "correlation",
    "quantile",
    "sd",
    "ratio",
    "rate",
    "linear",
    "proportion",
    "logistic",
)
EVERYDAY = MODELS[:4]
SIZES = (20, 50, 200)
MIN_ROWS = 1000
RESAMPLES = 1999


@cache
def _population(file: RealFile, **call: Any) -> tuple[turner.Table, dict[str, Any], float]:
    """The complete rows of the columns asked about, the question with its levels named, and the answer for them all."""
    columns = [name for parameter, name in call.items() if parameter != "model"]
    frame = file.table.frame[columns].dropna().reset_index(drop=True)
    table = turner.Table(frame, {name: file.table.kinds[name] for name in columns})
    plan = make_plan(table, Settings.build(**call, scheme="case"))
    if plan.model.binary:
        call["success"] = plan.sample.labels["y"][0]
    return table, call, float(plan.estimate[-1])


def draw(folder: str, model: str, rows: int, rng: np.random.Generator) -> tuple[turner.Table, dict[str, Any], float]:
    """From a file, then columns, then rows, each at random."""
    files = real_files(folder, MIN_ROWS)
    for _ in range(1000):
        file = files[rng.integers(len(files))]
        if question := file.question(model, rng):
            try:
                table, call, truth = _population(file, **question)
            except turner.TurnerError:
                continue
            frame: pd.DataFrame = table.frame.iloc[rng.integers(len(table.frame), size=rows)].reset_index(drop=True)
            return turner.Table(frame, table.kinds), call, truth
    raise SystemExit(f"No file in {folder} has over {MIN_ROWS:,} rows and columns that suit {model}.")


def trial(folder: str, model: str, rows: int, rng: np.random.Generator) -> tuple[bool, bool, bool]:
    """Whether it was answered, covered and called sound."""
    table, call, truth = draw(folder, model, rows, rng)
    try:
        analysis = turner.analyze(table, **call, resamples=RESAMPLES, seed=int(rng.integers(2**31)), workers=1)
    except turner.TurnerError:
        return False, False, False
    low, high = analysis.summary().iloc[-1][["low", "high"]]
    return True, low <= truth <= high, analysis.verdict.label == "sound"


def _cells(found: np.ndarray) -> list[str]:
    """Of trials x (answered, covered, sound), for each size."""

    def when_sound(trials: np.ndarray) -> str:
        return f"{100 * trials[trials[:, 2], 1].mean():.1f}" if trials[:, 2].any() else "-"

    every = np.concatenate(list(found))
    answered = every[every[:, 0]]
    shares = (f"{100 * answered[:, column].mean():.1f}" for column in (1, 2))
    return [*shares, when_sound(every), *map(when_sound, found)]


def rows(folder: str, models: list[str], sets: int) -> Iterator[list[str]]:
    found = {}
    for model in models:
        each = [repeat(partial(trial, folder, model, size), f"real {model} {size}", sets) for size in SIZES]
        found[model] = np.array(each, bool)
        yield [model, *_cells(found[model])]
    if everyday := [found[model] for model in EVERYDAY if model in found]:
        yield [f"*{', '.join(EVERYDAY)}*", *_cells(np.concatenate(everyday, axis=1))]
    yield ["*All*", *_cells(np.concatenate(list(found.values()), axis=1))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--sets", type=int, default=500, help="for each model and size")
    parser.add_argument("--model", action="append", choices=MODELS)
    options = parser.parse_args()
    header = ["Model", "Covered", "Called sound", "Covered when sound", *(f"at {size} rows" for size in SIZES)]
    title = f"Samples from {len(real_files(options.folder, MIN_ROWS))} real files (%)"
    print_table(title, header, rows(options.folder, options.model or list(MODELS), options.sets))


if __name__ == "__main__":
    main()
