"""A regression's coefficients on each resample, and intervals for anything that is worked out from them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from turner.caching import cached_property
from turner.control import blocks_of, check_cancelled
from turner.diagnostics.jackknife import Jackknife
from turner.inference import expansion
from turner.inference.bootstrap import Bootstrap
from turner.inference.methods import Draws, expanded
from turner.inference.reach import reaches_textbook
from turner.plugin import LeastSquares, Model, Regression, Sample
from turner.plugin.encoding import Encoding, Predictor
from turner.plugin.levels import level_label
from turner.plugin.parameters import in_range
from turner.reading import Table

CELLS_AT_ONCE = 2**18  # of rows x quantities, of which several copies are alive
MAX_FITS_USED = 20_000  # the first are used; more would change no digit that is shown


class Quantities(NamedTuple):
    """Some functions of the coefficients."""

    estimates: np.ndarray
    replicates: np.ndarray  # resamples x quantities
    gradients: np.ndarray  # quantities x coefficients

    def from_the_first(self) -> "Quantities":
        """Each quantity after the first, less the first."""
        return Quantities(
            self.estimates[1:] - self.estimates[0],
            self.replicates[:, 1:] - self.replicates[:, :1],
            self.gradients[1:] - self.gradients[0],
        )


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The intervals of some quantities, by the rule that the recommended one has for the coefficients."""

    draws: list[Draws]
    textbook_errors: np.ndarray  # 0 where the interval need not reach the textbook's
    textbook_df: float

    def at(self, level: float) -> np.ndarray:
        """The intervals at this level, as quantities x (estimate, low, high)."""
        in_range("level", level, 0.5, 0.9999)
        return np.array([self.of_one(index, level) for index in range(len(self.draws))]).reshape(-1, 3)

    def of_one(self, index: int, level: float) -> np.ndarray:
        check_cancelled()
        draws, levels = self.draws[index], np.array([1 - level, 1 + level]) / 2
        low, high = expanded(draws, levels)
        margin = special.stdtrit(self.textbook_df, levels[1]) * self.textbook_errors[index]
        return np.array([draws.estimate, min(low, draws.estimate - margin), max(high, draws.estimate + margin)])


@dataclass(frozen=True, eq=False)
class PointFit:
    """A regression before any resampling. Its coefficients start with the intercept, which is 0 if it has none."""

    model: Regression
    encoding: Encoding
    sample: Sample
    coefficients: np.ndarray
    table: Table

    @staticmethod
    def of(model: Model, sample: Sample, estimate: np.ndarray, table: Table) -> "PointFit | None":
        """The fit, or None unless the model is a regression that says how its outcome follows from its design."""
        if not (isinstance(model, Regression) and model.outcome_link and sample.encoding_of_x):
            return None
        return PointFit(model, sample.encoding_of_x, sample, model.with_intercept(sample, estimate[None])[0], table)

    @property
    def is_of_chances(self) -> bool:
        return self.model.outcome_link == "logit"

    @cached_property
    def weights(self) -> np.ndarray:
        """The rows' weights, which add up to 1."""
        weights = self.sample.total_weights()
        return weights / weights.sum()

    @property
    def residuals(self) -> np.ndarray:
        residuals = self.sample.once(self.model.residuals)
        assert residuals is not None
        return residuals

    @property
    def predictions(self) -> np.ndarray:
        """The fitted values of y. einsum gives equal rows equal ones, which a matrix product need not."""
        return self.response(self.coefficients[0] + np.einsum("ij,j->i", self.sample.x, self.coefficients[1:]))

    def response(self, linear: np.ndarray) -> np.ndarray:
        """A linear predictor, on the scale of the sample's y."""
        return special.expit(linear) if self.is_of_chances else linear

    def unlogged(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.exp(values) if self.encoding.logs_outcome else values

    def values_of(self, predictor: Predictor) -> np.ndarray:
        """A predictor's value in each row of the sample."""
        check_cancelled()
        cells = self.table.frame[predictor.column].iloc[self.sample.rows - 1]
        if predictor.levels:
            codes, labels = pd.factorize(cells)
            return np.array([predictor.code_of(level_label(label)) for label in labels], float)[codes]
        if predictor.first_date is not None:
            cells = (cells - predictor.first_date) / pd.Timedelta(days=1)
        return cells.to_numpy(float)

    def few_values(self, predictor: Predictor) -> np.ndarray | None:
        """A category's codes, or the two values of a number that has no others."""
        if predictor.levels:
            return np.arange(len(predictor.levels), dtype=float)
        values = self.values_of(predictor)
        low, high = values.min(), values.max()
        return np.array([low, high]) if ((values == low) | (values == high)).all() else None


@dataclass(frozen=True, eq=False)
class Fit(PointFit):
    bootstrap: Bootstrap
    jackknife: Jackknife

    @cached_property
    def replicates(self) -> np.ndarray:
        return self.model.with_intercept(self.sample, self.bootstrap.preferred.values[:MAX_FITS_USED])

    def in_basis(self, gradients: np.ndarray) -> np.ndarray:
        """The gradients with respect to the weights of the model's orthonormal columns."""
        return gradients[:, int(not self.model.has_intercept) :] @ self.model.basis(self.sample).to_terms

    def linear(self, gradients: np.ndarray) -> Quantities:
        return Quantities(gradients @ self.coefficients, self.replicates @ gradients.T, gradients)

    def uncertainty(self, quantities: Quantities) -> Uncertainty:
        blocks = blocks_of(len(quantities.estimates), len(self.jackknife.without), 4 * CELLS_AT_ONCE)
        widening, df = np.hstack([self._expansion(quantities.gradients[block]) for block in blocks])
        draws = [
            Draws(estimate, estimate, values, widening=factor, df=freedom)
            for estimate, values, factor, freedom in zip(
                quantities.estimates, quantities.replicates.T, widening, df, strict=True
            )
        ]
        if not (isinstance(self.model, LeastSquares) and reaches_textbook(self.bootstrap)):
            return Uncertainty(draws, np.zeros(len(draws)), np.inf)
        covariance, textbook_df = self.sample.once(self.model.classical_covariance)
        levers = self.in_basis(quantities.gradients)
        return Uncertainty(draws, np.sqrt(((levers @ covariance) * levers).sum(axis=1)), textbook_df)

    def _expansion(self, gradients: np.ndarray) -> np.ndarray:
        """The widening and the cautious degrees of freedom, from the coefficients' jackknife carried over."""
        whole, slopes = self.jackknife, gradients[:, int(not self.model.has_intercept) :]
        size = slopes.shape[1]
        jackknife = replace(whole, estimate=slopes @ whole.estimate[:size], without=whole.without[:, :size] @ slopes.T)
        if whole.units.kind == "block":  # each coefficient's own, by its part in the variance
            parts = slopes**2 * whole.squares.sum(axis=0)[:size] + np.finfo(float).tiny
            widening, df = parts @ self.bootstrap.widening[:size] / parts.sum(axis=1), self.bootstrap.df.min()
        else:
            widening, df = expansion.for_strata(whole.units.stratum_sizes, jackknife.stratum_variances)
        return np.array([widening, np.minimum(df, jackknife.effective_df)])


def fit_of(bootstrap: Bootstrap, jackknife: Jackknife, table: Table) -> Fit | None:
    point = PointFit.of(bootstrap.model, bootstrap.sample, bootstrap.estimate, table)
    return None if point is None else Fit(**vars(point), bootstrap=bootstrap, jackknife=jackknife)
