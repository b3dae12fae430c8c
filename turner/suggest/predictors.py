"""The columns to offer as a regression's predictors. The outcome's link with them plays no part."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from turner.plugin import Column
from turner.reading import Table

MAX_TERMS_SUGGESTED = 20  # more take long to fit, and longer to read
MAX_CANDIDATES = 60
ROWS_FOR_EACH_TERM = 10  # Harrell's rule of thumb; for a yes/no outcome, rows with the rarer value
MAX_SHARED = 0.8  # of a predictor's variation with the others: a variance inflation of 5
MIN_FILLED = 0.9  # of the rows, with all the predictors together
MIN_ROWS_IN_A_LEVEL = 10  # rows; a rarer one is often missing from a resample


def _terms(table: Table, column: Column, rows: np.ndarray) -> np.ndarray | None:
    """A column's standardised terms, with a blank as the average. None if it would make a poor predictor."""
    values = table.frame[column.name].iloc[rows]
    if column.is_groups:
        is_a_code = column.role == "category" and table.kinds[column.name] != "text"
        if is_a_code or values.value_counts().min() < MIN_ROWS_IN_A_LEVEL:
            return None
        terms = pd.get_dummies(values, drop_first=True).to_numpy(float)
    elif column.role == "amount":
        terms = values.fillna(values.mean()).to_numpy(float)[:, None]
    else:
        return None
    with np.errstate(all="ignore"):
        terms = (terms - terms.mean(axis=0)) / terms.std(axis=0)
    return terms if np.isfinite(terms).all() else None


def _repeats(design: np.ndarray, terms: np.ndarray) -> bool:
    """Whether some mix of the terms is nearly a mix of the design's: their largest canonical correlation."""
    if not design.size:
        return False
    overlap = np.linalg.qr(design)[0].T @ np.linalg.qr(terms)[0]
    return bool(np.linalg.norm(overlap, 2) ** 2 > MAX_SHARED)


def predictors_for(table: Table, outcome: Column, candidates: Sequence[Column], rows: np.ndarray) -> list[Column]:
    """The candidates that each add something, in the order given, for as long as the rows can bear more."""
    values = table.frame[outcome.name].iloc[rows]
    informative = values.value_counts().min() if outcome.is_groups else values.count()
    if outcome.role == "successes":
        informative = values.sum()
    room = min(MAX_TERMS_SUGGESTED, informative // ROWS_FOR_EACH_TERM)
    chosen, design, filled = [], np.empty((len(rows), 0)), np.ones(len(rows), bool)
    for column in candidates[:MAX_CANDIDATES]:
        still_filled = filled & table.frame[column.name].iloc[rows].notna().to_numpy()
        if still_filled.mean() < MIN_FILLED or (terms := _terms(table, column, rows)) is None:
            continue
        if design.shape[1] + terms.shape[1] <= room and not _repeats(design, terms):
            chosen.append(column)
            design, filled = np.hstack([design, terms]), still_filled
    return chosen
