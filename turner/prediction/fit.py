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
from turner.plugin import LeastSquares, Regression, Sample
from turner.plugin.encoding import Encoding, Predictor
from turner.plugin.levels import level_label
from turner.plugin.parameters import in_range
from turner.reading import Table

CELLS_AT_ONCE = 2**18  # of rows x quantities, of which several copies are alive
MOST_RESAMPLES = 20_000  # the first are used; more would change no digit that is shown


class Quantities(NamedTuple):
    """Some functions of the coefficients."""

    estimates: np.ndarray
    replicates: np.ndarray  # resamples x quantities
    gradients: np.ndarray  # quantities x coefficients

    def from_the_first(self) -> "Quantities":
        """Each of the others less the first."""
        return Quantities(
            self.estimates[1:] - self.estimates[0],
            self.replicates[:, 1:] - self.replicates[:, :1],
            self.gradients[1:] - self.gradients[0],
        )


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Of some quantities. Their intervals follow the rule that the recommended one has for the coefficients."""

    draws: list[Draws]
    textbook_errors: np.ndarray  # 0 where the interval need not reach the textbook's
    textbook_df: float

    def at(self, level: float) -> np.ndarray:
        """Quantities x (estimate, low, high)."""
        levels = np.array([1 - in_range("level", level, 0.5, 0.9999), 1 + level]) / 2
        found = np.empty((len(self.draws), 3))
        margins = special.stdtrit(self.textbook_df, levels[1]) * self.textbook_errors
        for row, draws, margin in zip(found, self.draws, margins, strict=True):
            check_cancelled()
            low, high = expanded(draws, levels)
            row[:] = draws.estimate, min(low, draws.estimate - margin), max(high, draws.estimate + margin)
        return found


@dataclass(frozen=True, eq=False)
class Fit:
    """Its coefficients start with the intercept, which is 0 if the model has none."""

    model: Regression
    encoding: Encoding
    bootstrap: Bootstrap
    jackknife: Jackknife
    table: Table

    @property
    def sample(self) -> Sample:
        return self.bootstrap.sample

    @property
    def is_of_chances(self) -> bool:
        return self.model.outcome_link == "logit"

    @cached_property
    def weights(self) -> np.ndarray:
        """Of the rows, adding up to 1."""
        weights = self.sample.total_weights()
        return weights / weights.sum()

    @cached_property
    def coefficients(self) -> np.ndarray:
        return self.model.with_intercept(self.sample, self.bootstrap.estimate[None])[0]

    @cached_property
    def replicates(self) -> np.ndarray:
        return self.model.with_intercept(self.sample, self.bootstrap.preferred.values[:MOST_RESAMPLES])

    @property
    def residuals(self) -> np.ndarray:
        residuals = self.sample.once(self.model.residuals)
        assert residuals is not None
        return residuals

    @property
    def predictions(self) -> np.ndarray:
        """Of the sample's y. einsum gives equal rows equal ones, which a matrix product need not."""
        return self.response(self.coefficients[0] + np.einsum("ij,j->i", self.sample.x, self.coefficients[1:]))

    def response(self, linear: np.ndarray) -> np.ndarray:
        """On the scale of the sample's y."""
        return special.expit(linear) if self.is_of_chances else linear

    def unlogged(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.exp(values) if self.encoding.logs_outcome else values

    def values_of(self, predictor: Predictor) -> np.ndarray:
        """For each row of the sample."""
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

    def in_basis(self, gradients: np.ndarray) -> np.ndarray:
        """With respect to the weights of the model's orthonormal columns."""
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
    """None unless the model is a regression that says how its outcome follows from its design."""
    model, encoding = bootstrap.model, bootstrap.sample.encoding_of_x
    if not (isinstance(model, Regression) and model.outcome_link and encoding):
        return None
    return Fit(model, encoding, bootstrap=bootstrap, jackknife=jackknife, table=table)
