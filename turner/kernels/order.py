"""Order statistics and ranks of resamples, without sorting any resample."""

import numpy as np

from turner.kernels.compiler import kernel
from turner.kernels.stopping import is_stopped, stoppable_kernel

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


def weighted_quantiles(weights: np.ndarray, values: np.ndarray, observations: np.ndarray, q: float) -> np.ndarray:
    """Each resample's quantile for any weights: the step quantile function's mean over one observation's width."""
    upper = weights.cumsum(axis=1)
    width = upper[:, -1:] / observations[:, None]
    start = (upper[:, -1:] - width) * q
    shares = np.diff(np.clip((upper - start) / width, 0, 1), axis=1, prepend=0)
    nearest = values[shares.argmax(axis=1)]  # measured from there, so that a run of ties gives their value exactly
    return nearest + (shares * (values - nearest[:, None])).sum(axis=1)


@kernel
def _select(values: np.ndarray, weights: np.ndarray, size: int, rank: float) -> float:
    """The value at a weighted rank, by a quickselect that overwrites its inputs with the side that holds the rank."""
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
def weighted_rank(
    values: np.ndarray, weights: np.ndarray, first: float, last: float, guess: float, scratch: np.ndarray
) -> float:
    """The mean of the sizes at two ranks (from 0), when each abs(value) is repeated `weights` times.

    A good `guess` saves most of the work. `scratch` is 4 x len(values).
    """
    low, high = 0.97 * guess, 1.03 * guess
    below = within = 0.0
    for i in range(values.size):
        below += weights[i] * (abs(values[i]) < low)
        within += weights[i] * (abs(values[i]) <= high)
    if first < below:
        low, below = 0.0, 0.0
    if last >= within:
        high = np.inf
    kept = 0
    for i in range(values.size):
        size = abs(values[i])
        scratch[0, kept], scratch[1, kept] = size, weights[i]
        kept += (size >= low) & (size <= high)
    if kept == 0:
        return np.nan
    if first == last:
        return _select(scratch[0], scratch[1], kept, first - below)
    for i in range(kept):
        scratch[2, i], scratch[3, i] = scratch[0, i], scratch[1, i]
    return (
        _select(scratch[0], scratch[1], kept, first - below) + _select(scratch[2], scratch[3], kept, last - below)
    ) / 2


@kernel
def _centred_ranks(cells: np.ndarray, order: np.ndarray, ties: np.ndarray, ranks: np.ndarray) -> float:
    """Fill `ranks` with twice each tie group's mid-rank less the mean rank; return their sum of squares.

    Whole numbers, visited in order, keep what is read at random small enough for the cache.
    """
    ranks[:] = 0
    for i in range(cells.size):
        ranks[ties[i]] += np.int32(cells[order[i]])
    below = -_total(cells)
    squares = 0.0
    for group in range(ranks.size):
        size = ranks[group]
        ranks[group] = below + size
        squares += size * float(below + size) ** 2
        below += 2 * size
    return squares


@stoppable_kernel
def rank_correlations(stop: np.ndarray, counts: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Spearman's correlation of each resample.

    The rows of x and of y are: each row's tie group, the order that sorts the rows, and their groups in that order.
    """
    out = np.empty(counts.shape[0])
    x_ranks, y_ranks = np.empty(x[2, -1] + 1, np.int32), np.empty(y[2, -1] + 1, np.int32)
    x_ties, y_ties = x[0], y[0]
    for r in range(counts.shape[0]):
        if is_stopped(stop):
            break
        cells = counts[r]
        spread = _centred_ranks(cells, x[1], x[2], x_ranks) * _centred_ranks(cells, y[1], y[2], y_ranks)
        cross = 0.0
        for i in range(cells.size):
            cross += float(cells[i]) * x_ranks[x_ties[i]] * y_ranks[y_ties[i]]
        out[r] = cross / np.sqrt(spread)
    return out
