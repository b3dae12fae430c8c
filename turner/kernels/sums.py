"""Weighted sums for many resamples at once.

This is a matrix product. It is not left to BLAS, which would need the one-byte counts as floats
and every product of columns stored, and whose thread count is shared by the whole process.
"""

import numpy as np

from turner.kernels.compiler import kernel
from turner.kernels.stopping import is_stopped, stoppable_kernel

_TILE = 512  # data rows at a time
_FEATURES = 48  # features at a time; with _TILE, they fit the second-level cache


@kernel
def add_block(weights: np.ndarray, features: np.ndarray, width: int, out: np.ndarray) -> None:
    """Add the sums for four resamples by three features to `out`. Twelve running sums all stay in registers."""
    s00 = s01 = s02 = s10 = s11 = s12 = s20 = s21 = s22 = s30 = s31 = s32 = 0.0
    for i in range(width):
        f0, f1, f2 = features[0, i], features[1, i], features[2, i]
        w0, w1, w2, w3 = weights[0, i], weights[1, i], weights[2, i], weights[3, i]
        s00, s01, s02 = s00 + w0 * f0, s01 + w0 * f1, s02 + w0 * f2
        s10, s11, s12 = s10 + w1 * f0, s11 + w1 * f1, s12 + w1 * f2
        s20, s21, s22 = s20 + w2 * f0, s21 + w2 * f1, s22 + w2 * f2
        s30, s31, s32 = s30 + w3 * f0, s31 + w3 * f1, s32 + w3 * f2
    for r, sums in enumerate(((s00, s01, s02), (s10, s11, s12), (s20, s21, s22), (s30, s31, s32))):
        for k in range(3):
            out[r, k] += sums[k]


@kernel
def _column(columns: np.ndarray, extra: np.ndarray, index: int) -> np.ndarray:
    return columns[index] if index < len(columns) else extra[index - len(columns)]


@stoppable_kernel
def weighted_sums(
    stop: np.ndarray,
    weights: np.ndarray,
    columns: np.ndarray,
    extra: np.ndarray,
    pairs: np.ndarray,
    start: int,
    end: int,
) -> np.ndarray:
    """out[r, k] = the sum over rows start:end of weights[r] * columns[a] * columns[b].

    (a, b) is pairs[k]; a negative b leaves the second factor out. The `extra` columns are numbered after the others.
    """
    resamples, wanted = weights.shape[0], pairs.shape[0]
    out = np.zeros((resamples + 3, wanted + 2))
    floats = np.zeros((4, _TILE))
    features = np.zeros((min(wanted + 2, _FEATURES), _TILE))
    for tile in range(start, end, _TILE):
        if is_stopped(stop):
            break
        width = min(_TILE, end - tile)
        for first in range(0, wanted, _FEATURES):
            count = min(_FEATURES, wanted - first)
            for k in range(count):
                factor = _column(columns, extra, pairs[first + k, 0])[tile:]
                for i in range(width):
                    features[k, i] = factor[i]
                if pairs[first + k, 1] >= 0:
                    factor = _column(columns, extra, pairs[first + k, 1])[tile:]
                    for i in range(width):
                        features[k, i] *= factor[i]
            for r in range(0, resamples, 4):
                for j in range(min(4, resamples - r)):
                    source = weights[r + j, tile:]
                    for i in range(width):
                        floats[j, i] = source[i]
                for k in range(0, count, 3):
                    add_block(floats, features[k:], width, out[r:, first + k :])
    return out[:resamples, :wanted]


def column_sums(weights: np.ndarray, columns: np.ndarray, start: int = 0, stop: int = -1) -> np.ndarray:
    """Each resample's weighted sum of each column, weights @ columns.T, over the rows start:stop."""
    pairs = np.full((len(columns), 2), -1)
    pairs[:, 0] = np.arange(len(columns))
    return weighted_sums(weights, columns, columns[:0], pairs, start, columns.shape[1] if stop < 0 else stop)


def cross_products(weights: np.ndarray, columns: np.ndarray, extra: np.ndarray | None = None) -> np.ndarray:
    """For each resample, the matrix of weighted sums of one column times another, the `extra` ones last."""
    extra = columns[:0] if extra is None else extra  # kept apart, since joining them would copy every column
    size = len(columns) + len(extra)
    left, right = np.tril_indices(size)
    sums = weighted_sums(weights, columns, extra, np.column_stack([left, right]), 0, columns.shape[1])
    out = np.empty((len(weights), size, size))
    out[:, left, right] = out[:, right, left] = sums
    return out
