"""Do independent estimates differ by more than chance? Cochran's Q, with each one's error read from its interval."""

import numpy as np
from scipy import special

LEVEL = 0.95  # of the intervals
# A median's interval may end at the estimate itself, which is not certainty on that side.
MIN_SIDE = 0.25  # of the interval's width


def heterogeneity(estimates: np.ndarray, lows: np.ndarray, highs: np.ndarray) -> tuple[float, float]:
    """Cochran's Q and its p-value.

    Each estimate's distance from the common value is measured by the side of its interval that faces that value. So
    the test inherits what the intervals know of skew, few rows and rare outcomes, and agrees with a chart of them.
    """
    from scipy.optimize import brentq

    least, z = MIN_SIDE * (highs - lows), special.ndtri((1 + LEVEL) / 2)
    below, above = np.maximum(estimates - lows, least) / z, np.maximum(highs - estimates, least) / z

    def errors(common: float) -> np.ndarray:
        return np.where(common < estimates, below, above)

    def slope(common: float) -> float:
        return float(((common - estimates) / errors(common) ** 2).sum())

    if np.ptp(estimates) == 0:
        return 0.0, 1.0
    common = brentq(slope, estimates.min(), estimates.max(), xtol=1e-6 * least.min())
    q = float((((estimates - common) / errors(common)) ** 2).sum())
    return q, float(special.chdtrc(len(estimates) - 1, q))
