"""Local quadratic regression with tricube weights, computed directly at each target."""

import numpy as np

from turner.kernels.compiler import kernel
from turner.kernels.linalg import accumulate, keep_drawn, solve
from turner.kernels.order import weighted_rank
from turner.kernels.stopping import is_stopped, stoppable_kernel


@kernel
def _neighbours(size: float, span: float) -> float:
    return min(size, np.floor(size * span + 1e-5))


@kernel
def _radius(x: np.ndarray, below: np.ndarray, target: float, wanted: float) -> float:
    """The distance to the wanted-th nearest draw. below[i] counts the draws before x[i].

    The nearest draws are a run of the sorted resample; bisect for where that run begins.
    """
    first, last = 0.0, below[-1] - wanted
    while first < last:
        middle = (first + last) // 2
        leaving = x[np.searchsorted(below, middle + 0.5) - 1]
        entering = x[np.searchsorted(below, middle + wanted + 0.5) - 1]
        if target - leaving > entering - target:
            first = middle + 1
        else:
            last = middle
    left = x[np.searchsorted(below, first + 0.5) - 1]
    right = x[np.searchsorted(below, first + wanted - 0.5) - 1]
    return max(target - left, right - target)


@kernel
def _local_fit(x: np.ndarray, y: np.ndarray, counts: np.ndarray, target: float, radius: float) -> float:
    m0 = m1 = m2 = m3 = m4 = y0 = y1 = y2 = 0.0
    inverse = 1 / radius
    for i in range(x.size):
        u = (x[i] - target) * inverse
        square = u * u
        taper = 1 - square * abs(u)
        w = counts[i] * taper * taper * taper
        wu, wuu = w * u, w * square
        m0, m1, m2, m3, m4 = m0 + w, m1 + wu, m2 + wuu, m3 + wuu * u, m4 + wuu * square
        y0, y1, y2 = y0 + w * y[i], y1 + wu * y[i], y2 + wuu * y[i]
    gram, fit = np.empty((3, 3)), np.empty(3)
    gram[0, 0], gram[1, 0], gram[1, 1], gram[2, 0], gram[2, 1], gram[2, 2] = m0, m1, m2, m2, m3, m4
    fit[0], fit[1], fit[2] = y0, y1, y2
    return fit[0] if solve(gram, fit) else np.nan


@stoppable_kernel
def loess_curves(
    stop: np.ndarray, counts: np.ndarray, data: np.ndarray, targets: np.ndarray, span: float
) -> np.ndarray:
    """The fits on one predictor, as resamples x targets. data[0] is x, ascending, and data[1] is y."""
    n = data.shape[1]
    out = np.full((counts.shape[0], targets.size), np.nan)
    drawn, index = np.empty((2, n)), np.empty(n, np.uint32)
    weights, below = np.empty(n), np.zeros(n + 1)
    for r in range(counts.shape[0]):
        size = keep_drawn(counts[r], data, index, drawn)
        for i in range(size):
            weights[i] = counts[r, index[i]]
            below[i + 1] = below[i] + weights[i]
        x, y = drawn[0, :size], drawn[1, :size]
        wanted = _neighbours(below[size], span)
        if wanted < 3:
            continue
        for t, target in enumerate(targets):
            if is_stopped(stop):
                return out
            radius = _radius(x, below[: size + 1], target, wanted)
            first, last = np.searchsorted(x, target - radius), np.searchsorted(x, target + radius)
            out[r, t] = _local_fit(x[first:last], y[first:last], weights[first:last], target, radius)
    return out


@kernel
def _trimmed_sd(cells: np.ndarray, ascending: np.ndarray, order: np.ndarray, size: float) -> float:
    """The standard deviation after a tenth of the draws, rounded up, is cut from each end."""
    trim = np.ceil(0.1 * size)
    centre = ascending[ascending.size // 2]
    seen = total = squares = 0.0
    for i in range(order.size):
        count = cells[order[i]]
        inside = max(0.0, min(seen + count, size - trim) - max(seen, trim))
        seen += count
        total += inside * (ascending[i] - centre)
        squares += inside * (ascending[i] - centre) ** 2
    kept = size - 2 * trim
    spread = squares - total * total / kept
    return np.sqrt(spread / (kept - 1)) if spread > 1e-12 * squares else np.nan


@stoppable_kernel
def loess_points(
    stop: np.ndarray, counts: np.ndarray, data: np.ndarray, ascending: np.ndarray, orders: np.ndarray, span: float
) -> np.ndarray:
    """Each resample's fit at one point. The rows of `data` are several predictors, less that point, and then y.

    `ascending` holds each predictor sorted, and `orders` the rows that those values came from.
    """
    predictors, n = orders.shape
    terms = (predictors + 1) * (predictors + 2) // 2
    out = np.full(counts.shape[0], np.nan)
    drawn, index, design = np.empty((predictors + 1, n)), np.empty(n, np.uint32), np.ones((terms, n))
    work = np.empty((7, n))
    squared_radius = 0.0
    for r in range(counts.shape[0]):
        if is_stopped(stop):
            break
        size = keep_drawn(counts[r], data, index, drawn)
        weights, scores, squares = work[0, :size], work[1, :size], work[2, :size]
        for i in range(size):
            weights[i], squares[i] = counts[r, index[i]], 0.0
        total = weights.sum()
        for j in range(predictors):
            inverse = 1 / _trimmed_sd(counts[r], ascending[j], orders[j], total)
            for i in range(size):
                drawn[j, i] *= inverse
                squares[i] += drawn[j, i] ** 2
        rank = _neighbours(total, span) - 1
        found = weighted_rank(squares, weights, rank, rank, squared_radius, work[3:])
        if not found > 0:
            continue
        squared_radius, inverse = found, 1 / np.sqrt(found)
        for i in range(size):
            weights[i] *= max(0.0, 1 - (np.sqrt(squares[i]) * inverse) ** 3) ** 3
            scores[i] = weights[i] * drawn[predictors, i]
        column = predictors + 1
        for j in range(1, predictors + 1):
            for i in range(size):
                design[j, i] = drawn[j - 1, i] * inverse
            for k in range(1, j + 1):
                for i in range(size):
                    design[column, i] = design[j, i] * design[k, i]
                column += 1
        gram, fit = np.zeros((terms, terms)), np.zeros(terms)
        accumulate(design, 0, weights, scores, gram, fit)
        if solve(gram, fit):
            out[r] = fit[0]
    return out
