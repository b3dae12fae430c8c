"""The interval formulas, for one term. Each maps the levels of the two ends to their values."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.inference.summaries import quantile
from turner.resampling.nested import share_below

MAX_ZERO_ERRORS = 0.005  # the share of resamples; rarer ones only lengthen the pivot's far tails


class Undefined(Exception):
    """The method has no answer for these replicates. The message completes "because ..."."""


@dataclass(frozen=True, eq=False)
class Draws:
    estimate: float
    centre: float  # the true value where the replicates came from; the estimate, unless parametric
    values: np.ndarray
    widening: float = 1.0  # the factor by which resampling understates the standard error
    df: float = np.inf
    acceleration: float = np.nan
    error: float = np.nan  # the estimate's standard error, and each replicate's, by one formula
    errors: np.ndarray | None = None
    inner_below: np.ndarray | None = None
    at_least_expanded: bool = False  # each studentized end is pushed out to the expanded one

    @cached_property
    def ascending(self) -> np.ndarray:
        return np.sort(self.values)

    @cached_property
    def pivots(self) -> np.ndarray:
        """Each replicate's error in units of its own standard error."""
        assert self.errors is not None
        vanished = ~(self.errors > 1e-7 * self.error)
        if not self.error > 0 or vanished.mean() > MAX_ZERO_ERRORS:
            raise Undefined("some resamples have a standard error of zero")
        pivots = (self.values - self.centre) / np.where(vanished, 1, self.errors)
        return np.where(vanished, np.where(self.values < self.centre, -np.inf, np.inf), pivots)

    @cached_property
    def ascending_pivots(self) -> np.ndarray:
        return np.sort(self.pivots)

    def redrawn(self, rng: np.random.Generator) -> "Draws":
        """The replicates as another seed might have given them."""
        index, inner = rng.integers(len(self.values), size=len(self.values)), self.inner_below
        errors = None if self.errors is None else self.errors[index]
        inner = None if inner is None else rng.choice(inner, len(inner))
        return replace(self, values=self.values[index], errors=errors, inner_below=inner)


def percentile(draws: Draws, levels: np.ndarray) -> np.ndarray:
    return quantile(draws.ascending, levels)


def expanded(draws: Draws, levels: np.ndarray) -> np.ndarray:
    return percentile(draws, special.ndtr(draws.widening * special.stdtrit(draws.df, levels)))


def basic(draws: Draws, levels: np.ndarray) -> np.ndarray:
    return draws.estimate - (percentile(draws, 1 - levels) - draws.centre)


def normal(draws: Draws, levels: np.ndarray) -> np.ndarray:
    errors = draws.values - draws.centre
    return draws.estimate - errors.mean() + errors.std(ddof=1) * special.ndtri(levels)


def bca(draws: Draws, levels: np.ndarray) -> np.ndarray:
    if not np.isfinite(draws.acceleration):
        raise Undefined("leaving out any one row gives the same estimate, which hides the skew")
    bias = special.ndtri(share_below(draws.values, draws.centre))
    if not np.isfinite(bias):
        raise Undefined("all resamples fall on one side of the estimate")
    shifted = bias + special.ndtri(levels)
    if (draws.acceleration * shifted >= 1).any():
        raise Undefined("the data are too skewed for its correction")
    return percentile(draws, special.ndtr(bias + shifted / (1 - draws.acceleration * shifted)))


def studentized(draws: Draws, levels: np.ndarray) -> np.ndarray:
    ends = draws.estimate - draws.error * quantile(draws.ascending_pivots, 1 - levels)
    if not np.isfinite(ends).all():
        raise Undefined("some resamples have a standard error of zero")
    if draws.at_least_expanded:
        other = expanded(draws, levels)
        return np.where(levels < 0.5, np.minimum(ends, other), np.maximum(ends, other))
    return ends


def double(draws: Draws, levels: np.ndarray) -> np.ndarray:
    assert draws.inner_below is not None
    return percentile(draws, quantile(np.sort(draws.inner_below), levels))


METHODS = {method.__name__: method for method in (percentile, expanded, basic, normal, bca, studentized, double)}
NEEDS_SCALE = ("basic", "normal", "studentized")  # the others give the same answer on any scale


@dataclass(frozen=True)
class Scale:
    forward: Callable[..., np.ndarray]
    back: Callable[..., np.ndarray]
    slope: Callable[..., np.ndarray]
    domain: str

    def holds(self, values: np.ndarray | float) -> bool:
        with np.errstate(all="ignore"):
            return bool(np.isfinite(self.forward(values)).all())

    def apply(self, draws: Draws) -> Draws:
        if not (self.holds(draws.values) and self.holds(np.array([draws.estimate, draws.centre]))):
            raise Undefined(f"that scale needs values {self.domain}, and some resamples give others")
        return replace(
            draws,
            estimate=float(self.forward(draws.estimate)),
            centre=float(self.forward(draws.centre)),
            values=self.forward(draws.values),
            error=float(draws.error * self.slope(draws.estimate)),
            errors=None if draws.errors is None else draws.errors * self.slope(draws.values),
        )


SCALES = {
    "log": Scale(np.log, np.exp, np.reciprocal, "above zero"),
    "fisher": Scale(np.arctanh, np.tanh, lambda r: 1 / (1 - r * r), "between -1 and 1"),
}


def joint_tail(pivots: np.ndarray, tail: float, sides: int) -> float:
    """The tail for each column at which all of them together miss as often as one would at `tail`."""
    size, columns = pivots.shape
    depth = np.full(size, size)
    for column in pivots.T:
        check_cancelled()
        sorted_column = np.sort(column)
        depth = np.minimum(depth, np.searchsorted(sorted_column, column, "right"))
        if sides == 2:
            depth = np.minimum(depth, size - np.searchsorted(sorted_column, column, "left"))
    return float(np.clip(np.quantile(depth, sides * tail) / (size + 1), tail / columns, tail))
