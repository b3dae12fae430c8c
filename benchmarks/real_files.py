"""The everyday questions that a folder of real CSV files lends itself to."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import turner
from turner.checks.common import names

MIN_DISTINCT = 10  # for a column to count as an amount
SMALLEST_SHARE = 0.05  # of the rarer of two values


@dataclass(frozen=True, eq=False)
class RealFile:
    name: str
    table: turner.Table
    amounts: list[str]
    positives: list[str]
    two_valued: list[str]

    def question(self, model: str, rng: np.random.Generator) -> dict[str, Any] | None:
        """On columns drawn at random. None if the file has none that fit."""
        pools = {
            "correlation": {"y": self.amounts, "x": self.amounts},
            "linear": {"y": self.amounts, "x": self.amounts},
            "ratio": {"y": self.positives, "x": self.positives},
            "rate": {"y": self.positives},
            "compare": {"y": self.amounts, "group": self.two_valued},
            "proportion": {"y": self.two_valued},
            "logistic": {"y": self.two_valued, "x": self.amounts},
        }.get(model, {"y": self.amounts})
        call: dict[str, Any] = {}
        for parameter, pool in pools.items():
            if not (free := [name for name in pool if name not in call.values()]):
                return None
            call[parameter] = free[rng.integers(len(free))]
        return {"model": model, **call}


def _described(path: Path) -> RealFile:
    table = turner.read(path)
    amounts, two_valued = [], []
    for name, column in table.frame.items():
        shares = column.value_counts(normalize=True)
        is_numbering = names.is_identifier(name) or (column.is_unique and column.is_monotonic_increasing)
        if len(shares) == 2 and shares.min() >= SMALLEST_SHARE:
            two_valued.append(name)
        elif table.kinds[name] == "number" and len(shares) >= MIN_DISTINCT and not is_numbering:
            amounts.append(name)
    return RealFile(path.stem, table, amounts, [name for name in amounts if table.frame[name].min() >= 0], two_valued)


@cache
def real_files(folder: str, least_rows: int = 0) -> list[RealFile]:
    found = map(_described, sorted(Path(folder).glob("*.csv")))
    return [file for file in found if len(file.table.frame) > least_rows]
