"""Order statistics and ranks of resamples, without sorting any resample."""

import numpy as np

from turner.kernels.compiler import kernel

_STRIDE = 256


@kernel
def _total(counts: np.ndarray) -> np.int64:
    total = np.int64(0)
    for i in range(counts.size):
        total += np.int64(counts[i])
    return total


@kernel
def sorted_quantiles(counts: np.ndarray, values: np.ndarray, start: int, stop: int, q: float) -> np.ndarray:
    """Each resample's quantile (R's type 7) of the ascending values[start:stop]."""
    out = np.full(counts.shape[0], np.nan)
    for r in range(counts.shape[0]):
        cells = counts[r, start:stop]
        size = _total(cells)
        if size == 0:
            continue
        position = (size - 1) * q
        rank = int(position)
        i, seen = 0, np.int64(0)
        while True:
            stride = _total(cells[i : i + _STRIDE])
            if seen + stride > rank:
                break
            seen += stride
            i += _STRIDE
        while seen + cells[i] <= rank:
            seen += np.int64(cells[i])
            i += 1
        lower = values[start + i]
        if seen + cells[i] == rank + 1 and rank + 1 < size:
            i += 1
            while cells[i] == 0:
                i += 1
        out[r] = lower + (position - rank) * (values[start + i] - lower)
    return out


@kernel
def _select(values: np.ndarray, weights: np.ndarray, size: int, rank: float) -> float:
    """Quickselect that overwrites its inputs: it keeps only the side that holds the rank."""
    while True:
        pivot = values[size // 2]
        below = equal = 0.0
        for i in range(size):
            below += weights[i] * (values[i] < pivot)
            equal += weights[i] * (values[i] == pivot)
        if below <= rank < below + equal:
            return pivot
        sign = 1.0 if rank < below else -1.0
        if sign < 0:
            rank -= below + equal
        kept = 0
        for i in range(size):
            value = values[i]
            values[kept], weights[kept] = value, weights[i]
            kept += sign * value < sign * pivot
        if kept == 0:
            return np.nan
        size = kept


@kernel
def weighted_rank(values: np.ndarray, weights: np.ndarray, rank: float, guess: float, scratch: np.ndarray) -> float:
    """The value at `rank` (from 0) when each of the non-negative values is repeated `weights` times.

    A good `guess` saves most of the work. `scratch` is 2 x len(values).
    """
    low, high = 0.97 * guess, 1.03 * guess
    below = within = 0.0
    for i in range(values.size):
        below += weights[i] * (values[i] < low)
        within += weights[i] * (values[i] <= high)
    if rank < below:
        low, high, below = 0.0, low, 0.0
    elif rank >= within:
        high = np.inf
    kept = 0
    for i in range(values.size):
        scratch[0, kept], scratch[1, kept] = values[i], weights[i]
        kept += (values[i] >= low) & (values[i] <= high)
    return _select(scratch[0], scratch[1], kept, rank - below) if kept else np.nan


@kernel
def weighted_median(values: np.ndarray, weights: np.ndarray, guess: float, scratch: np.ndarray) -> float:
    size = weights.sum()
    lower = weighted_rank(values, weights, (size - 1) // 2, guess, scratch)
    if size % 2:
        return lower
    return (lower + weighted_rank(values, weights, size // 2, lower, scratch)) / 2


@kernel
def _centred_ranks(cells: np.ndarray, ties: np.ndarray, ranks: np.ndarray) -> float:
    """Fill `ranks` with each tie group's mid-rank less the mean rank; return their sum of squares."""
    ranks[:] = 0
    for i in range(cells.size):
        ranks[ties[i]] += cells[i]
    below = -ranks.sum() / 2
    squares = 0.0
    for group in range(ranks.size):
        size = ranks[group]
        ranks[group] = below + size / 2
        squares += size * ranks[group] ** 2
        below += size
    return squares


@kernel
def rank_correlations(counts: np.ndarray, x_ties: np.ndarray, y_ties: np.ndarray) -> np.ndarray:
    """Spearman's correlation of each resample. `*_ties` number the distinct values in ascending order."""
    out = np.empty(counts.shape[0])
    x_ranks, y_ranks = np.empty(x_ties.max() + 1), np.empty(y_ties.max() + 1)
    for r in range(counts.shape[0]):
        cells = counts[r]
        spread = _centred_ranks(cells, x_ties, x_ranks) * _centred_ranks(cells, y_ties, y_ranks)
        cross = 0.0
        for i in range(cells.size):
            cross += cells[i] * x_ranks[x_ties[i]] * y_ranks[y_ties[i]]
        out[r] = cross / np.sqrt(spread)
    return out
