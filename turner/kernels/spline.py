"""Cubic smoothing splines, with the penalty chosen by generalised cross-validation (GCV).

The spline is the posterior mean of an integrated random walk with a flat prior, so two information
filters, one from each end, give its value, slope and leverage at every knot in linear time. The
usual banded equations divide by the gaps between knots, and lose their digits when knots nearly touch.
"""

import numpy as np

from turner.kernels.compiler import kernel

_LANES = 16  # penalties tried side by side, so that the loops vectorise
# Each filter state holds what earlier knots say of (value, slope): a 2 x 2 precision and a vector.
_VV, _VS, _SS, _V, _S = (part * _LANES for part in range(5))
_DET = 5 * _LANES
_STATE = 6 * _LANES


@kernel
def _step(old: np.ndarray, new: np.ndarray, noise: np.ndarray, weight: float, y: float, gap: float) -> None:
    """Observe y with `weight`, then move `gap` along x. `noise` is 1 / lambda for each lane."""
    half, third = gap * gap / 2, gap * gap * gap / 3
    for k in range(noise.size):
        vv, det, v = old[_VV + k] + weight, old[_DET + k] + weight * old[_SS + k], old[_V + k] + weight * y
        vs = old[_VS + k] - gap * vv
        ss = old[_SS + k] - gap * (old[_VS + k] + vs)
        s = old[_S + k] - gap * v
        qv, qc, qs = noise[k] * third, noise[k] * half, noise[k] * gap
        first, second = vv * qv + vs * qc, vs * qc + ss * qs
        inverse = 1 / (1 + first + second + det * qv * qs / 4)
        new[_VV + k] = (vv + det * qs) * inverse
        new[_VS + k] = (vs - det * qc) * inverse
        new[_SS + k] = (ss + det * qv) * inverse
        new[_DET + k] = det * inverse
        new[_V + k] = ((1 + second) * v - (vv * qc + vs * qs) * s) * inverse
        new[_S + k] = ((1 + first) * s - (vs * qv + ss * qc) * v) * inverse


@kernel
def _smooth(knots: np.ndarray, size: int, noise: np.ndarray, states: np.ndarray, fit: np.ndarray) -> np.ndarray:
    """Each lane's residual sum of squares and degrees of freedom; lane 0's value and slope go to `fit`.

    The rows of `knots` are x, the weight and the mean of y.
    """
    x, weight, y = knots[0], knots[1], knots[2]
    states[0, :] = 0
    for i in range(size - 1):
        _step(states[i], states[i + 1], noise, weight[i], y[i], x[i + 1] - x[i])
    totals, mirrored = np.zeros((2, _LANES)), np.zeros((2, _STATE))
    for i in range(size - 1, -1, -1):
        left, right = states[i], mirrored[(size - i) % 2]
        w, observed = weight[i], y[i]
        for k in range(noise.size):
            vs, ss = left[_VS + k] - right[_VS + k], left[_SS + k] + right[_SS + k]
            inverse = 1 / ((left[_VV + k] + right[_VV + k] + w) * ss - vs * vs)
            value = (left[_V + k] + right[_V + k] + w * observed) * ss - vs * (left[_S + k] - right[_S + k])
            totals[0, k] += w * (observed - value * inverse) ** 2
            totals[1, k] += w * ss * inverse
        vv, vs, ss = left[_VV] + right[_VV] + w, left[_VS] - right[_VS], left[_SS] + right[_SS]
        v, s = left[_V] + right[_V] + w * observed, left[_S] - right[_S]
        fit[0, i] = (v * ss - vs * s) / (vv * ss - vs * vs)
        fit[1, i] = (s - vs * fit[0, i]) / ss
        if i:
            _step(right, mirrored[(size - i + 1) % 2], noise, w, observed, x[i] - x[i - 1])
    return totals


@kernel
def _best_log_penalty(
    knots: np.ndarray, size: int, rows: int, within: float, states: np.ndarray, fit: np.ndarray
) -> float:
    """The best log lambda, searched from nearly straight to nearly interpolating, then twice more around the best."""
    high = np.log(knots[1, :size].sum() * (knots[0, size - 1] - knots[0, 0]) ** 3)
    low = high + 4 * np.log(0.02 / size)
    noise, scores = np.empty(_LANES), np.empty(_LANES)
    best, gap = 0, 0.0
    for search in range(3):
        if search:
            low, high = low + gap * max(best - 1, 0), low + gap * min(best + 1, _LANES - 1)
        gap = (high - low) / (_LANES - 1)
        for k in range(_LANES):
            noise[k] = np.exp(-low - gap * k)
        totals = _smooth(knots, size, noise, states, fit)
        best = _LANES - 1
        for k in range(_LANES - 1, -1, -1):
            left_over = 1 - totals[1, k] / rows
            # Close to interpolation GCV is 0 / 0, and its dips there say nothing about the curve.
            scores[k] = (totals[0, k] + within) / left_over**2 if left_over > 0.2 else np.inf
            if scores[k] < scores[best] * (1 - 1e-12):
                best = k
    found = low + gap * best
    if 0 < best < _LANES - 1:
        bend = scores[best - 1] - 2 * scores[best] + scores[best + 1]
        if 0 < bend < np.inf:
            found += gap * (scores[best - 1] - scores[best + 1]) / (2 * bend)
    return found


@kernel
def _interpolate(x: np.ndarray, fit: np.ndarray, target: float) -> float:
    """The spline's value at `target`: a cubic between knots, and a straight line beyond the ends."""
    right = int(np.searchsorted(x, target))
    if right == 0 or right == x.size:
        end = min(right, x.size - 1)
        return fit[0, end] + fit[1, end] * (target - x[end])
    left = right - 1
    gap = x[right] - x[left]
    u = (target - x[left]) / gap
    rise = fit[0, right] - fit[0, left]
    bow = (1 - u) * (fit[1, left] * gap - rise) - u * (fit[1, right] * gap - rise)
    return fit[0, left] + u * rise + u * (1 - u) * bow


@kernel
def spline_fits(
    counts: np.ndarray, y: np.ndarray, edges: np.ndarray, x: np.ndarray, targets: np.ndarray, penalty: float
) -> np.ndarray:
    """Lambda, degrees of freedom, then the curve at `targets`, for each resample.

    Rows edges[k]:edges[k + 1] belong to the knot x[k]. The knots ascend from 0 to 1. Lambda is held at
    `penalty`, or chosen for each resample if that is NaN.
    """
    out = np.full((counts.shape[0], 2 + targets.size), np.nan)
    knots, fit, states = np.empty((3, x.size)), np.empty((2, x.size)), np.empty((x.size, _STATE))
    for r in range(counts.shape[0]):
        size = rows = 0
        within = 0.0
        for k in range(x.size):
            cells, values = counts[r, edges[k] : edges[k + 1]], y[edges[k] : edges[k + 1]]
            weight = total = 0.0
            for i in range(cells.size):
                weight += cells[i]
                total += cells[i] * values[i]
                rows += cells[i] > 0
            if weight > 0:
                mean = total / weight
                for i in range(cells.size):
                    within += cells[i] * (values[i] - mean) ** 2
                knots[0, size], knots[1, size], knots[2, size] = x[k], weight, mean
                size += 1
        if size < 4:
            continue
        out[r, 0] = np.exp(_best_log_penalty(knots, size, rows, within, states, fit)) if np.isnan(penalty) else penalty
        out[r, 1] = _smooth(knots, size, np.full(1, 1 / out[r, 0]), states, fit)[1, 0]
        for t in range(targets.size):
            out[r, 2 + t] = _interpolate(knots[0, :size], fit, targets[t])
    return out
