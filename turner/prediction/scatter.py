"""How single rows scatter around a linear fit: wider in some places than in others, and seldom evenly."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.prediction.fit import Fit

MIN_SPREAD = 0.25  # of the average; a straight line through the spreads can reach zero
# The shape is read from the rows whose spread is most like the case's: this share, within these numbers.
NEAR_SHARE, MIN_NEAR, MAX_NEAR = 0.1, 300, 5000  # observations


@dataclass(frozen=True, eq=False)
class Scatter:
    average_spread: float
    spread_slopes: np.ndarray  # on the model's orthonormal columns
    # For the rows, in ascending order of the first:
    excess_spreads: np.ndarray
    standardised: np.ndarray  # the residual over the spread
    weights: np.ndarray
    copies: np.ndarray

    @cached_property
    def _observations_before(self) -> np.ndarray:
        return np.append(0, self.copies.cumsum())

    def _near(self, excess: float) -> slice:
        if not self.spread_slopes.any():
            return slice(None)
        before, rounding = self._observations_before, 1e-9 * self.average_spread
        size = min(np.clip(NEAR_SHARE * before[-1], MIN_NEAR, MAX_NEAR), before[-1])
        middle = before[np.searchsorted(self.excess_spreads, [excess - rounding, excess + rounding])].mean()
        start = np.clip(middle - size / 2, 0, before[-1] - size)
        first, last = np.searchsorted(before, [start + 0.5, start + size - 0.5]) - 1
        ends = [self.excess_spreads[first] - rounding, self.excess_spreads[last] + rounding]  # with all their ties
        return slice(*np.searchsorted(self.excess_spreads, ends).tolist())

    def _quantiles(self, rows: slice, level: float) -> np.ndarray:
        """The low end, the median and the high end. A new row is below the k-th of n with a chance of k / (n + 1)."""
        order = np.argsort(self.standardised[rows])
        values, weights, copies = (each[rows][order] for each in (self.standardised, self.weights, self.copies))
        size = weights.sum() ** 2 / (weights**2 / copies).sum()
        upper = weights.cumsum() / weights.sum() * size
        width = weights / weights.sum() * size
        # A counted row holds its value from its first copy's rank to its last's.
        ranks = np.column_stack([upper - width + width / copies / 2, upper - width / copies / 2]).ravel() + 0.5
        scores = special.stdtrit(max(size - 1, 1), ranks[[0, -1]] / (size + 1))
        wanted = np.array([1 - level, 1, 1 + level]) / 2
        found = np.interp(wanted * (size + 1), ranks, np.repeat(values, 2))
        # Past the furthest residuals, the tails go on as Student's t does.
        reach = special.stdtrit(max(size - 1, 1), wanted)
        return found + np.sqrt(np.cov(values, aweights=weights, ddof=0)) * (reach - np.clip(reach, *scores))

    def ranges(self, in_basis: np.ndarray, averages: np.ndarray, level: float) -> np.ndarray:
        """Each case's range for one row. `averages` has its estimate, low and high, whose error adds as a square."""
        excess = in_basis @ self.spread_slopes
        known: dict[tuple[int, int], np.ndarray] = {}
        quantiles = np.empty((len(excess), 3))
        for case, rows in enumerate(map(self._near, excess)):
            check_cancelled()
            if (rows.start, rows.stop) not in known:
                known[rows.start, rows.stop] = self._quantiles(rows, level)
            quantiles[case] = known[rows.start, rows.stop]
        quantiles *= _spreads(self.average_spread, excess)[:, None]
        margins = np.hypot(quantiles[:, [0, 2]] - quantiles[:, 1:2], averages[:, 1:] - averages[:, :1])
        return averages[:, :1] + quantiles[:, 1:2] + margins * [-1, 1]


def _spreads(average: float, excess: np.ndarray) -> np.ndarray:
    return np.maximum(average + excess, MIN_SPREAD * average)


def scatter_of(fit: Fit) -> Scatter:
    """The scatter around a fit. The residuals' sizes are regressed on x, and shrunk as far as chance could explain."""
    sample, basis = fit.sample, fit.model.basis(fit.sample)
    weights, copies, columns = fit.weights, sample.copies_or_ones(), basis.columns
    inverse = np.linalg.pinv(basis.information(weights))
    leverage = weights / copies * basis.quadratic_forms(inverse)
    left = np.maximum(1 - leverage, 1e-9)
    residuals = fit.residuals / np.sqrt(left)
    is_free = left > 1e-6  # the only row of its category is fitted exactly, whatever it is
    average = float(np.average(np.abs(residuals)[is_free], weights=weights[is_free]))

    sizes = np.where(is_free, np.abs(residuals) - average, 0)
    slopes = inverse @ (columns @ (weights * sizes))
    excess = slopes @ columns
    explained, unexplained = weights @ excess**2, weights @ (sizes - excess) ** 2
    by_chance = unexplained * len(columns) / max(sample.effective_size() - len(columns), 1)
    shrink = 1 - by_chance / explained if explained > by_chance else 0.0

    # Each row's spread as the others would have it, or a large residual would hide behind its own.
    without_each = shrink * (excess - leverage * (sizes - excess) / left) - (1 - shrink) * weights / copies * sizes
    standardised = residuals / (_spreads(average, without_each) if average else 1)
    order = np.flatnonzero(is_free)[np.argsort(excess[is_free])]
    return Scatter(
        average_spread=average,
        spread_slopes=shrink * slopes,
        excess_spreads=shrink * excess[order],
        standardised=standardised[order],
        weights=weights[order],
        copies=copies[order],
    )
