"""Iteratively reweighted fits, one for each resample, on an orthonormal design."""

import numpy as np

from turner.kernels.compiler import kernel
from turner.kernels.linalg import keep_drawn, subtract_fit, weighted_step
from turner.kernels.order import weighted_median

HUBER_K = 1.345
MAD_OF_NORMAL = 0.6745


@kernel
def _length(vector: np.ndarray) -> float:
    total = 0.0
    for i in range(vector.size):
        total += vector[i] ** 2
    return np.sqrt(total)


@kernel
def _huber(design: np.ndarray, counts: np.ndarray, residuals: np.ndarray, work: np.ndarray, fit: np.ndarray) -> bool:
    """Start at least squares. `fit` receives the coefficients, then the scale."""
    size = counts.size
    weights, scores, distances = work[0, :size], work[1, :size], work[2, :size]
    step = np.empty(design.shape[0])
    rounding = 1e-13 * _length(residuals)
    cut, median = np.inf, 0.0
    for _ in range(1000):
        for i in range(size):
            distance = abs(residuals[i])
            weights[i] = counts[i] * (cut / distance if distance > cut else 1.0)
            scores[i] = weights[i] * residuals[i]
        if not weighted_step(design, weights, scores, step):
            return False
        subtract_fit(design, step, residuals)
        for j in range(step.size):
            fit[j] += step[j]
        for i in range(size):
            distances[i] = abs(residuals[i])
        median = weighted_median(distances, counts, median, work[3:])
        fit[-1] = median / MAD_OF_NORMAL
        # In this basis a coefficient's SE is about the scale, so the test is in SEs.
        if median <= rounding or (cut < np.inf and _length(step) <= 1e-7 * median + rounding):
            return True
        cut = HUBER_K * fit[-1]
    return False


@kernel
def huber_fits(design: np.ndarray, counts: np.ndarray, responses: np.ndarray) -> np.ndarray:
    """Coefficients, then the scale, for each resample. Either of counts and responses may be one row."""
    terms, n = design.shape
    out = np.zeros((max(counts.shape[0], responses.shape[0]), terms + 1))
    drawn, index, work = np.empty((terms, n)), np.empty(n, np.uint32), np.empty((5, n))
    weights, residuals = np.empty(n), np.empty(n)
    size = 0
    for r in range(out.shape[0]):
        cells, y = counts[r % counts.shape[0]], responses[r % responses.shape[0]]
        if r < counts.shape[0]:
            size = keep_drawn(cells, design, index, drawn)
        for i in range(size):
            weights[i], residuals[i] = cells[index[i]], y[index[i]]
        if not _huber(drawn, weights[:size], residuals[:size], work, out[r]):
            out[r, :] = np.nan
    return out


@kernel
def _logistic(
    design: np.ndarray, counts: np.ndarray, y: np.ndarray, steps: int, work: np.ndarray, fit: np.ndarray
) -> bool:
    """Newton's method from `fit`. Under separation the steps never shrink, so it ends with False."""
    size = counts.size
    weights, scores, against = work[0, :size], work[1, :size], work[2, :size]
    step = np.empty(fit.size)
    against[:] = 0  # minus the log odds
    subtract_fit(design, fit, against)
    for _ in range(steps):
        for i in range(size):
            odds = np.exp(-abs(against[i]))
            rarer = odds / (1 + odds)  # the less likely outcome's chance, which keeps its digits
            weights[i] = counts[i] * rarer * (1 - rarer)
            scores[i] = counts[i] * (y[i] - rarer if against[i] > 0 else (y[i] - 1) + rarer)
        if not weighted_step(design, weights, scores, step):
            return False
        subtract_fit(design, step, against)
        for j in range(fit.size):
            fit[j] += step[j]
        if _length(step) < 1e-5:  # convergence is quadratic: the error left is near its square
            return True
    return False


@kernel
def logistic_fits(design: np.ndarray, counts: np.ndarray, y: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Maximum-likelihood coefficients for each resample, NaN where there are none."""
    terms, n = design.shape
    out = np.empty((counts.shape[0], terms))
    drawn, index, work = np.empty((terms, n)), np.empty(n, np.uint32), np.empty((3, n))
    weights, outcomes = np.empty(n), np.empty(n)
    for r in range(counts.shape[0]):
        size = keep_drawn(counts[r], design, index, drawn)
        for i in range(size):
            weights[i], outcomes[i] = counts[r, index[i]], y[index[i]]
        for j in range(terms):
            out[r, j] = start[j]
        for steps in (8, 30):  # a warm start is quick but can overshoot; zero is safe
            if _logistic(drawn, weights[:size], outcomes[:size], steps, work, out[r]):
                break
            out[r, :] = 0.0 if steps == 8 else np.nan
    return out
