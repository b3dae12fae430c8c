"""Do neighbouring rows resemble each other, as in a time series? Or is the file merely sorted?"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from turner.checks.inspection import Inspection
from turner.control import check_cancelled
from turner.notes import Note, Remedy

MAX_ROWS = 50_000
MAX_COLUMNS = 200
MANY_LABELS = 8  # fewer look like categories that the file was sorted by
Z_LIMIT = 3.1  # one data set in a thousand, if the rows are independent
SMALLEST_LINK = 0.1  # a weaker link changes the standard error by under a tenth
SEVERE_LINK = 0.8  # the standard error is then three times too small
OUT_OF_ORDER = 0.02  # the share of steps that may go the wrong way in a sorted file
CLUSTERED_F = 1.5  # variance between labels over that within them, where 1 is chance
_TIME_NAME = re.compile(r"time|date|day|week|month|quarter|year|hour|minute|second|period|^t$", re.IGNORECASE)


def _link(values: np.ndarray, runs: np.ndarray | None = None) -> float:
    """The rank correlation of neighbours, within `runs` if given; 0 unless it is clearly there."""
    if runs is not None:
        values = values - (np.bincount(runs, values) / np.maximum(np.bincount(runs), 1))[runs]
    ranks = pd.Series(values).rank().to_numpy() - (len(values) + 1) / 2
    if len(values) < 10 or not ranks.any():
        return 0.0
    products = ranks[1:] * ranks[:-1]
    link = products.sum() / (ranks * ranks).sum()
    # With rare values a few chance neighbours make a large correlation, so the products set the scale too.
    noise = 1 / np.sqrt(len(values))
    if len(np.unique(ranks)) <= 2:
        noise = max(noise, np.sqrt((products**2).sum()) / (ranks * ranks).sum())
    return float(link) if link > max(SMALLEST_LINK, Z_LIMIT * noise - 1 / len(values)) else 0.0


def _is_sorted(values: np.ndarray, runs: np.ndarray | None = None) -> bool:
    steps = np.diff(values) if runs is None else np.diff(values)[runs[1:] == runs[:-1]]
    rising, falling = (steps > 0).sum(), (steps < 0).sum()
    return bool(rising + falling and min(rising, falling) <= OUT_OF_ORDER * (rising + falling))


def _runs(column: pd.Series, strata: np.ndarray | int = 0) -> np.ndarray | None:
    """Codes of a column whose equal values stand together (within each stratum), in a few rows each at least."""
    check_cancelled()
    codes = pd.factorize(column, use_na_sentinel=False)[0]
    codes = pd.factorize(codes + len(codes) * strata)[0]
    return codes if 0 < codes.max() < len(codes) / 2 + 0.5 and (np.diff(codes) >= 0).all() else None


def _is_time(name: str, column: pd.Series, kind: str) -> bool:
    if kind == "date" or _TIME_NAME.search(name):
        return True
    return kind == "number" and column.diff().nunique() == 1  # a counter


def _cluster_column(frame: pd.DataFrame, runs: dict[str, np.ndarray], residuals: np.ndarray) -> str | None:
    """A column of many labels, each on a few neighbouring rows, that look like one subject's measurements."""
    for name, codes in runs.items():
        is_label = frame[name].dtype.kind not in "fM" and not _TIME_NAME.search(name)
        if is_label and codes.max() + 1 >= MANY_LABELS:
            count = codes.max() + 1
            between = (np.bincount(codes, residuals - residuals.mean()) ** 2 / np.bincount(codes)).sum()
            within = residuals.var() * len(codes) - between
            if between / (count - 1) > CLUSTERED_F * within / (len(codes) - count):
                return name
    return None


def _sort_column(inspection: Inspection, frame: pd.DataFrame, strata: np.ndarray, residuals: np.ndarray) -> str | None:
    """A column other than a time by which the file is sorted, if that can explain the link."""
    kinds = inspection.table.kinds
    for name in frame:
        if _is_time(name, frame[name], kinds[name]):
            continue
        codes = _runs(frame[name], strata)
        if codes is not None and not _link(residuals, codes):
            return name
        if (
            kinds[name] == "number"
            and _is_sorted(frame[name].to_numpy(float))
            and not _time_runs_down(inspection, frame)
        ):
            return name
    return None


def _time_runs_down(inspection: Inspection, frame: pd.DataFrame) -> bool:
    """Whether a date or time runs down the file; another rising column is then a trend, not a sort key."""
    timed = (name for name in frame if inspection.table.kinds[name] == "date" or _TIME_NAME.search(name))
    return any(frame[name].is_monotonic_increasing or frame[name].is_monotonic_decreasing for name in timed)


def check(inspection: Inspection) -> Iterator[Note]:
    sample, units = inspection.bootstrap.sample, inspection.bootstrap.choice.units
    if units.kind != "row" or sample.repeats_rows or inspection.residuals is None:
        return
    early = np.flatnonzero(sample.positions < sample.positions.min() + MAX_ROWS)
    order = early[np.argsort(sample.positions[early])]
    residuals, strata = inspection.residuals[order], units.stratum[order]
    if not (link := _link(residuals, strata)):
        return
    columns = list(dict.fromkeys([*inspection.columns, *inspection.table.frame.columns[:MAX_COLUMNS]]))
    frame = inspection.table.frame[columns].iloc[sample.rows[order] - 1]
    outcome, others = frame.pop(columns[0]), frame
    values = outcome.to_numpy(float) if outcome.dtype.kind in "iuf" else pd.factorize(outcome)[0]
    runs = {name: codes for name in others if (codes := _runs(others[name])) is not None}
    if (_is_sorted(values) or _is_sorted(values, strata) or _is_sorted(residuals)) and not _time_runs_down(
        inspection, others
    ):
        return
    if name := _cluster_column(others, runs, residuals):
        text = (
            f"Rows with the same {name!r} resemble each other. If they are repeated measurements, treating them as "
            f"independent makes the interval too narrow. Resample by {name!r} instead."
        )
        remedy = Remedy(f"Treat {name} as clusters", {"cluster": name, "scheme": "auto", "family": None})
        yield Note("dependence", "warning", text, remedy)
    elif any(_is_sorted(values, codes) for codes in runs.values()) and not _time_runs_down(inspection, others):
        return
    elif name := _sort_column(inspection, others, strata, residuals):
        text = (
            f"Neighbouring rows resemble each other, which fits the file being sorted by {name!r}. That does no harm, "
            "unless the order is also an order in time; if it is, resample in blocks."
        )
        yield Note("sorted-rows", "info", text)
    else:
        text = (
            f"Neighbouring rows resemble each other (correlation {link:.2f}), as in a time series, or a bend that the "
            "model misses. Treating them as independent makes the interval too narrow. If the rows are in time order, "
            "resample in blocks."
        )
        remedy = Remedy("Resample in blocks", {"scheme": "circular", "strata": None, "family": None})
        yield Note("dependence", "warning", text, remedy, severe=link > SEVERE_LINK)
