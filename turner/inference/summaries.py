"""What the replicates of one term look like."""

from typing import NamedTuple

import numpy as np

from turner.control import check_cancelled


def quantile(ascending: np.ndarray, levels: np.ndarray | float) -> np.ndarray:
    """The (B + 1)p order statistic, interpolated (R's type 6)."""
    size = len(ascending)
    position = np.clip((size + 1) * np.asarray(levels) - 1, 0, size - 1)
    below = np.floor(position + 1e-9).astype(int)
    lower, upper = ascending[below], ascending[np.minimum(below + 1, size - 1)]
    share = np.maximum(position - below, 0)
    with np.errstate(invalid="ignore"):
        return np.where((share < 1e-9) | (upper == lower), lower, lower + share * (upper - lower))


class Shape(NamedTuple):
    se: float
    bias: float
    skewness: float
    kurtosis: float  # excess: 0 for a normal distribution


def shape(values: np.ndarray, estimate: float) -> Shape:
    check_cancelled()
    errors = values - estimate
    bias = float(errors.mean())
    if np.ptp(values) == 0:
        return Shape(0.0, bias, 0.0, 0.0)
    standard = (errors - bias) / errors.std()
    squares = standard * standard
    return Shape(float(errors.std(ddof=1)), bias, float((squares * standard).mean()), float((squares**2).mean() - 3))


def last_digit(se: float) -> float:
    """The place value of the last digit worth showing: the second of the standard error."""
    return 10.0 ** (np.floor(np.log10(se)) - 1) if se > 0 else 0.0


class Histogram(NamedTuple):
    edges: np.ndarray
    heights: np.ndarray  # densities, so that the curve shares their axis
    curve_x: np.ndarray
    curve_y: np.ndarray
    hidden: int  # replicates too far out to draw


def histogram(values: np.ndarray, bins: int = 50) -> Histogram:
    """The replicates' histogram, with a Gaussian kernel density at Silverman's bandwidth."""
    ascending = np.sort(values)
    first, lower, upper, last = quantile(ascending, np.array([0.002, 0.25, 0.75, 0.998]))
    low, high = max(ascending[0], first - (last - first) / 4), min(ascending[-1], last + (last - first) / 4)
    if high - low <= 1e3 * np.spacing(abs(high)):
        margin = max(np.ptp(ascending), abs(high) * 0.05) or 1.0
        low, high = low - margin, high + margin
    edges = _edges(ascending, low, high, bins)
    counts = np.histogram(ascending, edges)[0]
    fine, fine_edges = np.histogram(ascending, np.linspace(edges[0], edges[-1], 201))
    centres, step = (fine_edges[1:] + fine_edges[:-1]) / 2, fine_edges[1] - fine_edges[0]
    spread = min(ascending.std(), (upper - lower) / 1.349 or np.inf)
    width = max(0.9 * spread * len(values) ** -0.2, (edges[1] - edges[0]) / 1.5, step)
    bumps = np.exp(-(((centres[:, None] - centres) / width) ** 2) / 2) / (width * np.sqrt(2 * np.pi))
    heights = counts / (len(values) * np.diff(edges))
    return Histogram(edges, heights, centres, (bumps * fine).sum(axis=1) / len(values), len(values) - int(counts.sum()))


def _edges(ascending: np.ndarray, low: float, high: float, bins: int) -> np.ndarray:
    """The edges of the bins. On a lattice of values each takes a whole number of steps, or they would form a comb."""
    gaps = np.diff(ascending)
    gaps = gaps[gaps > 1e-7 * (high - low)]
    step = gaps.min() if gaps.size else 0.0
    if step and (high - low) / step < 20 * bins and np.allclose(gaps / step, np.round(gaps / step), atol=1e-3):
        width = step * np.ceil((high - low) / step / bins)
        start = ascending[np.searchsorted(ascending, low)] - step / 2
        return start + width * np.arange(int((high - start) / width) + 2)
    return np.linspace(low, high, bins + 1)
