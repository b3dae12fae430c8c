"""Like with like: y is fitted on the design `adjust` within each group, and each fit is averaged over all rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.kernels.linalg import solve_each
from turner.limits import MAX_CELLS
from turner.plugin.batch import Batch
from turner.plugin.sample import Sample

MAX_ADJUSTING_TERMS = 60  # enough for the weeks of a year; every group of every resample solves a system of this size
COLLINEAR = 1e-7  # what is left of a column after the earlier ones, beside its own length


class _Design(NamedTuple):
    columns: np.ndarray  # terms x rows, with a constant first
    pairs: np.ndarray  # of columns whose product is not zero throughout, as two levels' of one category is


def _design(sample: Sample) -> _Design:
    if (terms := sample.adjust.shape[1]) > MAX_ADJUSTING_TERMS:
        raise TurnerError(
            f"Adjusting for those columns takes {terms} terms, over the limit of {MAX_ADJUSTING_TERMS}; "
            "use fewer columns or categories, or linear regression."
        )
    columns = np.ones((1 + terms, len(sample)))
    for index, x in enumerate(sample.adjust.T, 1):
        check_cancelled()
        is_indicator = ((x == 0) | (x == 1)).all()
        columns[index] = x if is_indicator else (x - x.mean()) / (x.std() or 1)
    is_used = (columns != 0).astype(np.float32)
    pairs = np.argwhere(np.tril(is_used @ is_used.T))
    if (len(pairs) + len(columns)) * len(sample) > MAX_CELLS:
        raise TurnerError("Adjusting for so many terms on so many rows would not fit in memory; use fewer of either.")
    return _Design(columns, pairs)


def _features(sample: Sample, y: np.ndarray) -> Iterator[np.ndarray]:
    columns, pairs = sample.once(_design)
    yield from (columns[left] * columns[right] for left, right in pairs)
    centred = y - sample.median_of_group()
    yield from (column * centred for column in columns)


def adjustment_cost(sample: Sample) -> float:
    columns, pairs = sample.once(_design)
    return (len(pairs) + len(columns)) / 3  # a mean takes three sums


def adjusted_means(batch: Batch) -> np.ndarray:
    """The adjusted means, as resamples x groups. NaN where a group lacks a category, or has too few rows to fit."""
    sample = batch.sample
    columns, pairs = sample.once(_design)
    sums = np.moveaxis(batch.group_sums(_features)[1:], 0, -1)  # resamples x groups x features
    size = len(columns)
    grams = np.zeros((*sums.shape[:2], size, size))
    grams[..., pairs[:, 0], pairs[:, 1]] = sums[..., : len(pairs)]
    totals = grams[..., 0].sum(axis=1, keepdims=True)  # of each column, over all groups
    fits = solve_each(grams.reshape(-1, size, size), sums[..., len(pairs) :].reshape(-1, size).copy())
    centres = sample.median_of_group()[[rows.stop - 1 for rows in sample.group_slices()]]
    return centres + (fits.reshape(*sums.shape[:2], size) * totals / totals[..., :1]).sum(axis=2)


def adjusted_fits(sample: Sample, group_names: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Each group's adjusted mean and each row's residual, without weights. Refuses groups that do not overlap."""
    columns = sample.once(_design).columns
    means, residuals = [], np.empty(len(sample))
    for name, rows in zip(group_names, sample.group_slices(), strict=True):
        check_cancelled()
        x, y = columns[:, rows].T, sample.y[rows]
        q, r = linalg.qr(x, mode="economic", check_finite=False)
        left_over = np.zeros(len(columns))
        left_over[: len(r)] = np.abs(np.diag(r))
        if (redundant := left_over <= COLLINEAR * np.linalg.norm(x, axis=0)).any():
            _refuse(sample, name, sample.labels["adjust"][redundant.argmax() - 1])
        fit = linalg.solve_triangular(r, q.T @ y)
        means.append(fit @ columns.mean(axis=1))
        residuals[rows] = y - x @ fit
    return np.array(means), residuals


def _refuse(sample: Sample, group: str, term: str) -> None:
    column, *levels = sample.labels[f"adjust:{term}"]
    fault = "lacks a value of" if levels else "has too little variation in"
    raise TurnerError(
        f"The group {group!r} {fault} {column!r}, or that follows from the other columns there, so it cannot be "
        "compared like with like; keep only the values that all groups have, or adjust for fewer columns."
    )
