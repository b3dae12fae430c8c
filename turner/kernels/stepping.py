"""A regression's estimating equations on many resamples at once, each near the fit to all the rows."""

import numpy as np

from turner.kernels.compiler import kernel
from turner.kernels.regression import HUBER_K, MAD_OF_NORMAL
from turner.kernels.stopping import is_stopped, stoppable_kernel
from turner.kernels.sums import add_block

SQUARES, HUBER, LOGISTIC = range(3)
TILE = 256  # rows at a time; with 20 terms they fit the first-level cache


@kernel
def _shifts(design: np.ndarray, change: np.ndarray, terms: int, width: int, out: np.ndarray) -> None:
    """How far each row's fit moves. Four terms at a time, so that `out` is read and written less often."""
    for i in range(width):
        out[i] = 0.0
    for j in range(0, terms, 4):
        a, b, c, d = change[j], change[j + 1], change[j + 2], change[j + 3]
        first, second, third, fourth = design[j], design[j + 1], design[j + 2], design[j + 3]
        for i in range(width):
            out[i] += a * first[i] + b * second[i] + c * third[i] + d * fourth[i]


@kernel
def _scores(
    loss: int, y: np.ndarray, fit: np.ndarray, shifts: np.ndarray, median: float, width: int, out: np.ndarray
) -> None:
    """Each row's score; and under it, for Huber's scale, a half with the sign of the side of the median it is on."""
    scores, sides = out[0], out[1]
    if loss == LOGISTIC:  # `fit` holds the odds against
        for i in range(width):
            # Padé's approximant of exp(-shift), which unlike exp is vectorised. It is off by shift ** 5 / 720.
            even = 1 + shifts[i] * shifts[i] * (1 / 12)
            below, above = even + shifts[i] / 2, even - shifts[i] / 2
            scores[i] = y[i] - below / (below + fit[i] * above)
    elif loss == HUBER:
        cut = HUBER_K / MAD_OF_NORMAL * median
        for i in range(width):
            residual = y[i] - fit[i] - shifts[i]
            scores[i] = cut if residual > cut else -cut if residual < -cut else residual
            sides[i] = 0.5 if abs(residual) > median else -0.5
    else:
        for i in range(width):
            scores[i] = y[i] - fit[i] - shifts[i]


@stoppable_kernel
def equations(
    stop: np.ndarray,
    loss: int,
    x: np.ndarray,
    order: np.ndarray,
    in_use: np.ndarray,
    fit: np.ndarray,
    counts: np.ndarray,
    responses: np.ndarray,
    changes: np.ndarray,
    medians: np.ndarray,
) -> np.ndarray:
    """For each resample: the sum of the scores times 1 and each column of x, then Huber's equation for the median.

    x is taken in `order`, which `fit`, `counts` and `responses` are in already. `in_use` says, for each tile of rows,
    which terms are not all zero. `changes` of the coefficients are from the full fit, and may have no rows, for none.
    Either of counts and responses may be one row.
    """
    n, terms, resamples = order.size, in_use.shape[1], max(counts.shape[0], responses.shape[0])
    out, sums = np.zeros((resamples, terms + 1)), np.zeros((resamples + 3, terms + 2))
    tile, change = np.zeros((terms + 3, TILE)), np.zeros(terms + 3)
    tile[0] = 1.0
    shifts, own, weighted = np.zeros(TILE), np.zeros((2, TILE)), np.zeros((4, TILE))
    scores, sides = own[0], own[1]
    are_alike = changes.shape[0] == 0 and responses.shape[0] == 1
    for start in range(0, n, TILE):
        if is_stopped(stop):
            break
        width, used = min(TILE, n - start), np.flatnonzero(in_use[start // TILE])
        rows = order[start:]
        for j in range(1, used.size):
            column, target = x[:, used[j] - 1], tile[j]
            for i in range(width):
                target[i] = column[rows[i]]
        change[:] = 0.0
        for first in range(0, resamples, 4):
            for r in range(first, min(first + 4, resamples)):
                if changes.shape[0]:
                    for j in range(used.size):
                        change[j] = changes[r, used[j]]
                    _shifts(tile, change, used.size, width, shifts)
                if r == 0 or not are_alike:
                    _scores(
                        loss, responses[r % responses.shape[0], start:], fit[start:], shifts, medians[r], width, own
                    )
                times, target = counts[r % counts.shape[0], start:], weighted[r - first]
                for i in range(width):
                    target[i] = times[i] * scores[i]
                if loss == HUBER:
                    total = 0.0
                    for i in range(width):
                        total += times[i] * sides[i]
                    out[r, terms] += total
            for j in range(0, used.size, 3):
                add_block(weighted, tile[j:], width, sums[first:, j:])
        for r in range(resamples):
            for j in range(used.size):
                out[r, used[j]] += sums[r, j]
            for j in range(used.size + 2):
                sums[r, j] = 0.0
    return out
