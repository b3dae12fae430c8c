"""Iteratively reweighted fits, one for each resample, on an orthonormal design."""

import numpy as np

from turner.kernels.compiler import kernel
from turner.kernels.linalg import TILE, accumulate, keep_drawn, solve, subtract_fit
from turner.kernels.order import weighted_rank
from turner.kernels.stopping import is_stopped, stoppable_kernel

HUBER_K = 1.345
MAD_OF_NORMAL = 0.6745
_MANY_ROWS = 5000


@kernel
def _length(vector: np.ndarray) -> float:
    total = 0.0
    for i in range(vector.size):
        total += vector[i] ** 2
    return np.sqrt(total)


@kernel
def _huber(
    stop: np.ndarray, design: np.ndarray, counts: np.ndarray, residuals: np.ndarray, work: np.ndarray, fit: np.ndarray
) -> bool:
    """Whether Huber's fit settled, from a least-squares start. `fit` receives the coefficients, then the scale."""
    total, terms = counts.sum(), design.shape[0]
    weights, scores = np.empty(TILE), np.empty(TILE)
    rounding = 1e-13 * _length(residuals)
    cut, median, moved = np.inf, 0.0, np.inf
    # With many rows the objective is nearly quadratic, and Newton's steps need far fewer passes than reweighting.
    newton = counts.size > _MANY_ROWS
    for _ in range(1000):
        gram, step = np.zeros((terms, terms)), np.zeros(terms)
        reweigh = not (newton and moved < 30 * median)
        for start in range(0, counts.size, TILE):
            if is_stopped(stop):
                return False
            part, copies = residuals[start : start + TILE], counts[start:]
            for i in range(part.size):
                weights[i] = copies[i] * (cut / abs(part[i]) if abs(part[i]) > cut else 1.0)
                scores[i] = weights[i] * part[i]
                weights[i] *= reweigh | (abs(part[i]) <= cut)
            accumulate(design, start, weights[: part.size], scores, gram, step)
        solved = solve(gram, step)
        if not reweigh and not (solved and _length(step) < 0.5 * moved):
            newton = False  # a rare category, whose few rows make the objective anything but quadratic
            continue
        if not solved:
            return False
        moved = _length(step) if cut < np.inf else np.inf
        for start in range(0, counts.size, TILE):
            subtract_fit(design, start, step, residuals[start : start + TILE])
        for j in range(terms):
            fit[j] += step[j]
        median = weighted_rank(residuals, counts, (total - 1) // 2, total // 2, median, work)
        fit[-1] = median / MAD_OF_NORMAL
        # In this basis a coefficient's SE is about the scale, so the test is in SEs.
        if median <= rounding or moved <= 1e-7 * median + rounding:
            return True
        cut = HUBER_K * fit[-1]
    return False


@stoppable_kernel
def huber_fits(stop: np.ndarray, design: np.ndarray, counts: np.ndarray, responses: np.ndarray) -> np.ndarray:
    """Coefficients, then the scale, for each resample. Either of counts and responses may be one row."""
    terms, n = design.shape
    out = np.zeros((max(counts.shape[0], responses.shape[0]), terms + 1))
    drawn, index, work = np.empty((terms, n)), np.empty(n, np.uint32), np.empty((4, n))
    weights, residuals = np.empty(n), np.empty(n)
    size = 0
    for r in range(out.shape[0]):
        if is_stopped(stop):
            break
        cells, y = counts[r % counts.shape[0]], responses[r % responses.shape[0]]
        if r < counts.shape[0]:
            size = keep_drawn(cells, design, index, drawn)
        for i in range(size):
            weights[i], residuals[i] = cells[index[i]], y[index[i]]
        if not _huber(stop, drawn, weights[:size], residuals[:size], work, out[r]):
            out[r, :] = np.nan
    return out


@kernel
def _logistic(
    stop: np.ndarray, design: np.ndarray, counts: np.ndarray, y: np.ndarray, steps: int, fit: np.ndarray
) -> bool:
    """Whether Newton's method converged, from `fit` and into it. Under separation the steps never shrink."""
    weights, scores, against = np.empty(TILE), np.empty(TILE), np.empty(TILE)
    for _ in range(steps):
        gram, step = np.zeros((fit.size, fit.size)), np.zeros(fit.size)
        for start in range(0, counts.size, TILE):
            if is_stopped(stop):
                return False
            copies, outcomes = counts[start : start + TILE], y[start:]
            against[: copies.size] = 0  # minus the log odds
            subtract_fit(design, start, fit, against[: copies.size])
            for i in range(copies.size):
                odds = np.exp(-abs(against[i]))
                rarer = odds / (1 + odds)  # the less likely outcome's chance, which keeps its digits
                weights[i] = copies[i] * rarer * (1 - rarer)
                scores[i] = copies[i] * (outcomes[i] - rarer if against[i] > 0 else (outcomes[i] - 1) + rarer)
            accumulate(design, start, weights[: copies.size], scores, gram, step)
        if not solve(gram, step):
            return False
        for j in range(fit.size):
            fit[j] += step[j]
        if _length(step) < 1e-5:  # convergence is quadratic: the error left is near its square
            return True
    return False


@stoppable_kernel
def logistic_fits(
    stop: np.ndarray, design: np.ndarray, counts: np.ndarray, y: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """Maximum-likelihood coefficients for each resample, NaN where there are none."""
    terms, n = design.shape
    out = np.empty((counts.shape[0], terms))
    drawn, index = np.empty((terms, n)), np.empty(n, np.uint32)
    weights, outcomes = np.empty(n), np.empty(n)
    for r in range(counts.shape[0]):
        if is_stopped(stop):
            break
        size = keep_drawn(counts[r], design, index, drawn)
        for i in range(size):
            weights[i], outcomes[i] = counts[r, index[i]], y[index[i]]
        for j in range(terms):
            out[r, j] = start[j]
        for steps in (8, 30):  # a warm start is quick but can overshoot; zero is safe
            if _logistic(stop, drawn, weights[:size], outcomes[:size], steps, out[r]):
                break
            out[r, :] = 0.0 if steps == 8 else np.nan
    return out
