"""What the checks on meaning add to a run, and how that grows: python -m benchmarks.check_cost"""

import time
from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import turner
from benchmarks.alarms import TABLE_QUESTIONS, clean_table
from benchmarks.common import print_table
from turner import checks
from turner.checks.common.inspection import Inspection
from turner.notes import Note

SHAPES = ((10_000, 20), (100_000, 20), (10_000, 200))
ON_MEANING = [module for module in checks.CHECKS if getattr(module, "CODE", "dependence") != "dependence"]


def table_of(rows: int, columns: int) -> turner.Table:
    rng, frame = np.random.default_rng(0), dict[str, Any]()
    while len(frame) < columns:
        suffix = f"_{len(frame)}" if frame else ""
        frame |= {name + suffix: values for name, values in clean_table(rows, rng).items()}
    return turner.read(pd.DataFrame(frame).iloc[:, :columns].to_csv(index=False).encode())


def timed(table: turner.Table, call: dict[str, Any], resamples: int) -> tuple[float, float]:
    """Seconds in those checks, and in all the rest."""
    spent = 0.0

    def run_checks(inspection: Inspection, memo: dict[str, Any]) -> list[Note]:
        nonlocal spent
        start = time.perf_counter()
        notes = [note for module in ON_MEANING for note in module.check(inspection)]
        spent = time.perf_counter() - start
        return notes + [note for each in checks.CHECKS if each not in ON_MEANING for note in each.check(inspection)]

    with patch("turner.analysis.checking.run_checks", run_checks):
        start = time.perf_counter()
        turner.analyze(table, **{"y": "y", **call}, resamples=resamples)
    return spent, time.perf_counter() - start - spent


def rows() -> Iterator[list[str]]:
    usual, *larger = (table_of(*shape) for shape in SHAPES)
    for name, call in TABLE_QUESTIONS.items():
        spent, rest = np.min([timed(usual, call, 9999) for _ in range(3)], axis=0)
        others = [min(timed(table, call, 99)[0] for _ in range(2)) for table in larger]
        yield [name, f"{1000 * spent:.0f}", f"{spent / rest:.0%}", *(f"{each / spent:.1f}x" for each in others)]


if __name__ == "__main__":
    header = ["Question", "Milliseconds", "Added to the run", "With 10x the rows", "With 10x the columns"]
    print_table("The checks on meaning, on 10,000 rows and 20 columns", header, rows())
