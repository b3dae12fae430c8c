"""The average prediction with one predictor set to each of some values, and every other column as it is."""

from dataclasses import dataclass

import numpy as np

from turner.caching import cached_property
from turner.control import blocks_of
from turner.prediction.fit import CELLS_AT_ONCE, PointFit, Quantities

# An average chance is nearly linear in the coefficients. That part is worked out on all rows and the small rest
# on this many, or the cost would be rows x resamples for each value.
ROWS_FOR_CURVATURE = 200
MAX_CURVED_FITS = 50_000  # more are the jackknife of a large sample, whose fits are too close to the whole to curve


@dataclass(frozen=True, eq=False)
class Scenarios:
    """One predictor set to each of `points`. `x` is rows of the design, whose columns for it are then ignored."""

    fit: PointFit
    place: int
    points: np.ndarray

    @cached_property
    def _columns(self) -> np.ndarray:
        return 1 + self.fit.encoding.columns_of(self.place)

    @cached_property
    def _encoded(self) -> np.ndarray:
        return self.fit.encoding.predictors[self.place].encode(self.points).astype(float)

    def _multipliers(self, x: np.ndarray) -> np.ndarray:
        """What the predictor's terms are multiplied by: 1, then the terms of those that it interacts with."""
        edges, partners = self.fit.encoding.edges, self.fit.encoding.partners_of(self.place)
        return np.hstack([np.ones((len(x), 1)), *(x[:, edges[each] : edges[each + 1]] for each in partners)])

    def _of_the_others(self, x: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        """The part of the linear predictor that this predictor has no share in, as fits x rows."""
        coefficients = coefficients.copy()
        coefficients[:, self._columns] = 0
        return coefficients[:, :1] + coefficients[:, 1:] @ x.T

    def predictions(self, x: np.ndarray) -> np.ndarray:
        """Each row's prediction with the predictor set to each point, as points x rows."""
        coefficients = self.fit.coefficients
        own = self._encoded @ coefficients[self._columns] @ self._multipliers(x).T
        return self.fit.response(self._of_the_others(x, coefficients[None]) + own)

    def at_the_fit(self, x: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weighted sums of the predictions, and their gradients."""
        sums, gradients = np.zeros(len(self.points)), np.zeros((len(self.points), 1 + x.shape[1]))
        for rows in blocks_of(len(x), x.shape[1] + len(self.points), CELLS_AT_ONCE):
            predictions = self.predictions(x[rows])
            slopes = predictions * (1 - predictions) if self.fit.is_of_chances else np.ones_like(predictions)
            slopes *= weights[rows]
            part = np.column_stack([slopes.sum(axis=1), slopes @ x[rows]])
            part[:, self._columns] = self._encoded[:, :, None] * (slopes @ self._multipliers(x[rows]))[:, None]
            sums += predictions @ weights[rows]
            gradients += part
        return sums, gradients

    def _curvature(self, replicates: np.ndarray) -> np.ndarray:
        """What a straight line in the coefficients misses of the averages, as resamples x points."""
        x, weights = self.fit.sample.x, self.fit.weights
        if len(x) > ROWS_FOR_CURVATURE:
            x = x[np.random.default_rng(0).choice(len(x), ROWS_FOR_CURVATURE, p=weights)]
            weights = np.full(len(x), 1 / len(x))
        averages, gradients = self.at_the_fit(x, weights)
        exact, multipliers = np.empty((len(replicates), len(self.points))), self._multipliers(x)
        for block in blocks_of(len(replicates), len(x), 2**15):
            others, own = self._of_the_others(x, replicates[block]), replicates[block][:, self._columns]
            for point, encoded in enumerate(self._encoded):
                exact[block, point] = self.fit.response(others + (encoded @ own) @ multipliers.T) @ weights
        return exact - averages - (replicates - self.fit.coefficients) @ gradients.T

    def averages(self, coefficients: np.ndarray) -> Quantities:
        """The averages over the sample's rows, on the scale of its y: at the fit, and at other fits x coefficients."""
        averages, gradients = self.at_the_fit(self.fit.sample.x, self.fit.weights)
        replicates = averages + (coefficients - self.fit.coefficients) @ gradients.T
        if self.fit.is_of_chances and len(coefficients) <= MAX_CURVED_FITS:
            replicates = np.clip(replicates + self._curvature(coefficients), 0, 1)
        return Quantities(averages, replicates, gradients)
