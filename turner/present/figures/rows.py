"""Which rows a figure draws, and what hovering over one says."""

from collections.abc import Sequence

import numpy as np

from turner.analysis.result import Result
from turner.numbers import cell
from turner.present.figures.figure import POINTS, REVIEW_MARKER, Spec, label, markers
from turner.present.wording.leaning import row_names

MAX_POINTS = 600
MAX_MARKED = 60
MAX_LABELLED = 8
MAX_LABEL_LENGTH = 22
CARD_COLUMNS = 8


def hover_cards(result: Result, rows: Sequence[int] | np.ndarray) -> dict[int, str]:
    """Each row's hover text: the columns that the analysis uses, then as many others as fit."""
    table, numbers = result.prepared, np.asarray(rows, int)
    names = list(dict.fromkeys([*result.plan.model.columns_used(), *table.kinds]))[:CARD_COLUMNS]
    columns = [
        [f"{title}: {label(cell(value), 30)}" for value in table.frame[name].iloc[numbers - 1].tolist()]
        for name, title in ((name, label(name, 24)) for name in names)
    ]
    return {
        row: "<br>".join([f"<b>{label(name)}</b> (row {row})" if name else f"<b>Row {row}</b>", *cells])
        for row, name, *cells in zip(numbers.tolist(), row_names(result, numbers), *columns, strict=True)
    }


def rows_to_draw(result: Result, *coordinates: np.ndarray) -> np.ndarray:
    """Indexes into the sample: all, or a random selection plus the extremes and the most influential rows."""
    sample = result.plan.sample
    if len(sample) <= MAX_POINTS:
        return np.arange(len(sample))
    rng, groups = np.random.default_rng(0), [np.arange(rows.start, rows.stop) for rows in sample.group_slices()]
    share = max(3, (MAX_POINTS - 2 * MAX_MARKED) // len(groups))
    chosen = [rng.choice(rows, min(share, len(rows)), replace=False) for rows in groups]
    influential = result.influence_plot().points["relative"].abs().nlargest(MAX_MARKED // 3).index
    marked = np.flatnonzero(np.isin(sample.rows, [*result.rows_to_review[:MAX_MARKED], *influential]))
    extremes = [np.array([values.argmin(), values.argmax()]) for values in coordinates]
    return np.unique(np.concatenate([*chosen, marked, *extremes]))


def selection_caveat(drawn: int, total: int) -> str:
    if drawn == total:
        return ""
    return f" Only {drawn:,} of {total:,} rows are drawn: the most influential, the extremes and a random selection."


def _named(result: Result, trace: Spec, x: np.ndarray, y: np.ndarray, height: float = 1) -> Spec:
    """The trace with names on those points that have room. All of `y` spans this share of the chart's `height`."""
    rows = trace["customdata"]
    if len(rows) > MAX_LABELLED or not np.isfinite(x + y).any():
        return trace
    across, up = (
        (trace[key] - np.nanmin(each)) / (np.ptp(each[np.isfinite(each)]) or 1)
        for key, each in zip("xy", (x, y), strict=True)
    )
    names = [
        label(name, MAX_LABEL_LENGTH) or f"row {row}" for row, name in zip(rows, row_names(result, rows), strict=True)
    ]
    is_near = (np.abs(across - across[:, None]) < 0.25) & (height * np.abs(up - up[:, None]) < 0.07)
    rank = np.argsort(np.argsort(up))
    is_under_another = (is_near & (rank > rank[:, None])).any(axis=1)
    return trace | {
        "mode": "markers+text",
        "text": ["" if hidden else name for name, hidden in zip(names, is_under_another, strict=True)],
        "textposition": ["top left" if at > 0.8 else "top right" if at < 0.2 else "top center" for at in across],
    }


def review_trace(
    result: Result, x: np.ndarray, y: np.ndarray, rows: np.ndarray, review: np.ndarray, height: float = 1
) -> Spec:
    trace = markers(x[review], y[review], REVIEW_MARKER, "Review this", customdata=rows[review], cliponaxis=False)
    return _named(result, trace, x, y, height)


def ends_trace(result: Result, x: np.ndarray, y: np.ndarray, rows: np.ndarray, ends: list[int]) -> Spec:
    """A trace that names some points without marking them."""
    trace = markers(x[ends], y[ends], {"color": POINTS, "size": 4}, customdata=rows[ends], cliponaxis=False)
    return _named(result, trace, x, y)


def row_traces(result: Result, x: np.ndarray, y: np.ndarray, rows: np.ndarray, height: float = 1) -> list[Spec]:
    """A point for each row, with the rows to review in another shape."""
    review = np.isin(rows, result.rows_to_review)
    dot = {"color": POINTS, "size": 8 if len(rows) < 150 else 6}
    plain = markers(x[~review], y[~review], dot, customdata=rows[~review])
    return [plain, review_trace(result, x, y, rows, review, height)] if review.any() else [plain]


def jitter(rows: np.ndarray, width: float) -> np.ndarray:
    """Evenly scattered offsets that depend on the row alone, so that points stay put between runs."""
    return (rows * 0.6180339887 % 1 - 0.5) * width
