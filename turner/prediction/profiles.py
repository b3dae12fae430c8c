"""The average prediction across one predictor's range, and the data with the other predictors allowed for."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from turner.caching import cached_property
from turner.control import blocks_of
from turner.inference.curves import GRID_POINTS, MAX_CURVE_RESAMPLES, Curves
from turner.plugin.encoding import Predictor
from turner.prediction.averages import Scenarios
from turner.prediction.effects import usual_points
from turner.prediction.fit import CELLS_AT_ONCE, Fit, Uncertainty

MAX_SLICES = 4
MAX_BINS, MIN_IN_A_BIN = 12, 15


class Bins(NamedTuple):
    """Means in bins of about equal numbers of observations."""

    places: np.ndarray
    means: np.ndarray
    errors: np.ndarray  # of the means, were the rows independent


class Slices(NamedTuple):
    partner: Predictor
    points: np.ndarray  # its values
    curves: np.ndarray  # points x grid


def binned(fit: Fit, places: np.ndarray, values: np.ndarray) -> Bins:
    """The mean of `values` in bins along `places`. Equal places share a bin."""
    count = int(np.clip(fit.sample.observation_count // MIN_IN_A_BIN, 2, MAX_BINS))
    cuts = np.quantile(places, np.arange(1, count) / count, weights=fit.weights, method="inverted_cdf")
    bins = np.unique(
        np.searchsorted(cuts, places, "left" if cuts[-1] < places.max() else "right"), return_inverse=True
    )[1]
    sizes = np.bincount(bins, fit.weights)
    centres, means = (np.bincount(bins, fit.weights * each) / sizes for each in (places, values))
    squares = (fit.weights * (values - means[bins])) ** 2 / fit.sample.copies_or_ones()
    return Bins(centres, means, errors=np.sqrt(np.bincount(bins, squares)) / sizes)


@dataclass(frozen=True, eq=False)
class Profile:
    """The average prediction along one predictor, on the scale of the sample's y."""

    fit: Fit
    scenarios: Scenarios
    curves: Curves
    uncertainty: Uncertainty

    @property
    def predictor(self) -> Predictor:
        return self.fit.encoding.predictors[self.scenarios.place]

    @property
    def is_continuous(self) -> bool:
        return not self.predictor.levels and len(self.curves.grid) > 2

    def partial_residuals(self, values: np.ndarray) -> np.ndarray:
        """Each row's residual, added to the curve at its own value of the predictor."""
        measured = self.predictor.measured
        return np.interp(measured(values), measured(self.curves.grid), self.curves.fitted) + self.fit.residuals

    @cached_property
    def slices(self) -> Slices | None:
        """The curve again, with the first predictor that it interacts with set to a few values."""
        encoding, x, weights = self.fit.encoding, self.fit.sample.x, self.fit.weights
        if not (partners := encoding.partners_of(self.scenarios.place)):
            return None
        partner = encoding.predictors[partners[0]]
        points = usual_points(self.fit, partner)
        if len(points) > MAX_SLICES:
            sizes = np.bincount(self.fit.values_of(partner).astype(int), weights)
            points = np.sort(points[np.argsort(-sizes)[:MAX_SLICES]])
        curves = np.zeros((len(points), len(self.curves.grid)))
        for rows in blocks_of(len(x), x.shape[1] + curves.shape[1], CELLS_AT_ONCE):
            for curve, point in zip(curves, points, strict=True):
                curve += self.scenarios.predictions(encoding.with_value(x[rows], partners[0], point)) @ weights[rows]
        return Slices(partner, points, curves)


def _grid(fit: Fit, predictor: Predictor) -> np.ndarray:
    if (points := fit.few_values(predictor)) is not None:
        return points
    values = fit.values_of(predictor)
    spaced = np.geomspace if predictor.is_logged else np.linspace
    return spaced(values.min(), values.max(), GRID_POINTS)


def find_profile(fit: Fit, place: int) -> Profile:
    scenarios = Scenarios(fit, place, _grid(fit, fit.encoding.predictors[place]))
    averages = scenarios.averages(fit.replicates[:MAX_CURVE_RESAMPLES])
    curves = Curves(scenarios.points, averages.estimates, averages.replicates)
    return Profile(fit, scenarios, curves, fit.uncertainty(averages))
