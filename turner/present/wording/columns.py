"""Each column at a glance: its shape, its range or commonest labels, and its blanks."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from turner.control import check_cancelled
from turner.numbers import cell, significant
from turner.reading import Table

BARS = 20
MAX_LABELS = 4


@dataclass(frozen=True)
class ColumnProfile:
    name: str
    blanks: int
    distinct: int = 0  # of labels
    labels: list[tuple[str, int]] = field(default_factory=list)  # the commonest, with their rows
    bars: list[int] = field(default_factory=list)  # the rows in equal steps from the lowest value to the highest
    ends: tuple[str, str] = ("", "")


def _bars(numbers: np.ndarray) -> list[int]:
    """A few whole numbers get a bar each, since other steps would leave false gaps."""
    halves = numbers / 2  # whose span cannot overflow
    span = halves.max() - halves.min()
    count = int(2 * span) + 1 if span < BARS * 0.75 and (numbers % 1 == 0).all() else BARS
    places = np.minimum(((halves - halves.min()) / span * count).astype(int), count - 1)
    return np.bincount(places, minlength=count).tolist()


def _end(value: float | pd.Timestamp) -> str:
    if isinstance(value, pd.Timestamp):
        return cell(value.normalize())
    return cell(value) if value.is_integer() and abs(value) < 1e4 else significant(value, 4)


def profile(table: Table, name: str, rows: np.ndarray) -> ColumnProfile:
    """A column's profile, on the rows with these indexes."""
    check_cancelled()
    values, kind = table.frame[name].iloc[rows].dropna(), table.kinds[name]
    blanks = len(rows) - len(values)
    if kind in ("number", "date") and len(values):
        low, high = values.min(), values.max()
        if ((values > low) & (values < high)).any():  # two values are labels, such as 0 and 1
            numbers = values.to_numpy(float) if kind == "number" else (values - low).dt.total_seconds().to_numpy()
            ends = (low, high) if kind == "date" else (float(low), float(high))
            return ColumnProfile(name, blanks, bars=_bars(numbers), ends=(_end(ends[0]), _end(ends[1])))
    counts = values.value_counts()
    labels = [(cell(label), int(count)) for label, count in counts.head(MAX_LABELS).items()]
    return ColumnProfile(name, blanks, distinct=len(counts), labels=labels)
