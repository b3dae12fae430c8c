"""Which rows a figure draws, and what hovering over one says."""

from collections.abc import Sequence

import numpy as np

from turner.analysis.result import Result
from turner.numbers import cell
from turner.present.figures.figure import POINTS, REVIEW_MARKER, Spec, label, markers

MOST_POINTS = 600
MOST_MARKED = 60
MOST_LABELLED = 8
CARD_COLUMNS = 8


def hover_cards(result: Result, rows: Sequence[int] | np.ndarray) -> dict[int, str]:
    """The columns that the analysis uses, then as many others as fit."""
    table, numbers = result.prepared, np.asarray(rows, int)
    names = list(dict.fromkeys([*result.plan.model.columns_used(), *table.kinds]))[:CARD_COLUMNS]
    columns = [
        [f"{title}: {label(cell(value), 30)}" for value in table.frame[name].iloc[numbers - 1].tolist()]
        for name, title in ((name, label(name, 24)) for name in names)
    ]
    return {
        row: "<br>".join([f"<b>Row {row}</b>", *cells]) for row, *cells in zip(numbers.tolist(), *columns, strict=True)
    }


def rows_to_draw(result: Result, *coordinates: np.ndarray) -> np.ndarray:
    """Indexes into the sample: all, or a random selection plus the extremes and the most influential rows."""
    sample = result.plan.sample
    if len(sample) <= MOST_POINTS:
        return np.arange(len(sample))
    rng, groups = np.random.default_rng(0), [np.arange(rows.start, rows.stop) for rows in sample.group_slices()]
    share = max(3, (MOST_POINTS - 2 * MOST_MARKED) // len(groups))
    chosen = [rng.choice(rows, min(share, len(rows)), replace=False) for rows in groups]
    influential = result.influence_plot().points["relative"].abs().nlargest(MOST_MARKED // 3).index
    marked = np.flatnonzero(np.isin(sample.rows, [*result.rows_to_review[:MOST_MARKED], *influential]))
    extremes = [np.array([values.argmin(), values.argmax()]) for values in coordinates]
    return np.unique(np.concatenate([*chosen, marked, *extremes]))


def selection_caveat(drawn: int, total: int) -> str:
    if drawn == total:
        return ""
    return f" Only {drawn:,} of {total:,} rows are drawn: the most influential, the extremes and a random selection."


def review_trace(x: np.ndarray, y: np.ndarray, rows: np.ndarray, review: np.ndarray) -> Spec:
    """Numbered where there is room: two numbers that overlap would read as a third."""
    trace = markers(x[review], y[review], REVIEW_MARKER, "Review this", customdata=rows[review], cliponaxis=False)
    if review.sum() > MOST_LABELLED or x.dtype.kind not in "iuf":
        return trace
    across, up = (np.abs(each[review] - each[review][:, None]) / (np.ptp(each) or 1) for each in (x, y))
    crowded = ((across < 0.1) & (up < 0.08)).sum(axis=1) > 1
    numbers = ["" if hidden else str(row) for row, hidden in zip(rows[review], crowded, strict=True)]
    return trace | {"mode": "markers+text", "text": numbers, "textposition": "top center"}


def row_traces(result: Result, x: np.ndarray, y: np.ndarray, rows: np.ndarray) -> list[Spec]:
    """A point for each row, with the rows to review in another shape."""
    review = np.isin(rows, result.rows_to_review)
    dot = {"color": POINTS, "size": 8 if len(rows) < 150 else 6}
    plain = markers(x[~review], y[~review], dot, customdata=rows[~review])
    return [plain, review_trace(x, y, rows, review)] if review.any() else [plain]


def jitter(rows: np.ndarray, width: float) -> np.ndarray:
    """Evenly scattered offsets that depend on the row alone, so that points stay put between runs."""
    return (rows * 0.6180339887 % 1 - 0.5) * width
