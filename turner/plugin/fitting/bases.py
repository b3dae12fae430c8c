"""Bases for regression models. Fits are made in an orthonormal basis and reported as coefficients."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
from scipy import special

from turner.caching import cached_property
from turner.control import blocks_of
from turner.errors import TurnerError
from turner.kernels.linalg import solve_each
from turner.kernels.sums import column_sums, cross_products
from turner.plugin import topics
from turner.plugin.batch import Batch, Counts, Responses
from turner.plugin.fitting.basis import Basis, orthonormal_basis
from turner.plugin.fitting.derived import Derived, parse_derived
from turner.plugin.fitting.slopes import is_slope_at_zero, slope_wording
from turner.plugin.fitting.stepping import Loss, Stepper, stepper
from turner.plugin.model import Model, estimate_or_nan
from turner.plugin.optional import Picture
from turner.plugin.records import Advice, Term, Textbook
from turner.plugin.sample import Sample

_MAX_STEPS = {"squares": 2, "logistic": 4, "huber": 6}
NEARLY_SINGULAR = 1e-5  # an eigenvalue of a resample's cross products, where the whole sample's are all 1


def _parsed(sample: Sample, text: str, names: tuple[str, ...]) -> Derived:
    return parse_derived(text, names)


class Regression(Model):
    """A regression of y on the design x. A subclass may declare the parameters `intercept` and `derived`."""

    topic = topics.DRIVERS
    takes_weights = True
    picture: ClassVar[Picture] = "scatter"

    def solve(self, sample: Sample) -> np.ndarray:
        """The weights of the basis's columns on the whole sample."""
        raise NotImplementedError

    def refit(self, batch: Batch) -> np.ndarray:
        """The weights of the basis's columns on every resample, NaN where the fit fails."""
        raise NotImplementedError

    def scores(self, batch: Batch, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's score and its curvature (minus its slope) at those weights, as resamples x rows."""
        raise NotImplementedError

    def slope_term(self, name: str, sample: Sample) -> Term:
        raise NotImplementedError

    def slope_wording(self, name: str, sample: Sample, change: str, level: str = "") -> str:
        """What a coefficient means. `level` is for a category that has no reference to differ from."""
        return slope_wording(sample, name, change, level)

    def offset(self, sample: Sample) -> float:
        """What was taken from y before fitting, and belongs to the intercept."""
        return 0.0

    @cached_property
    def has_intercept(self) -> bool:
        return getattr(self, "intercept", True)

    def basis(self, sample: Sample) -> Basis:
        return sample.once(orthonormal_basis, self.has_intercept)

    def coefficient_names(self, sample: Sample) -> tuple[str, ...]:
        return ("Intercept", *sample.labels["x"]) if self.has_intercept else sample.labels["x"]

    def expression(self, sample: Sample) -> Derived | None:
        text = getattr(self, "derived", None)
        return sample.once(_parsed, text, self.coefficient_names(sample)) if text else None

    def prepare(self, sample: Sample) -> Sample:
        size = len(self.coefficient_names(sample))
        if sample.observation_count <= size:
            raise TurnerError(
                f"{sample.observation_count} rows are too few for {size} coefficients; "
                "use fewer predictors or more rows."
            )
        return sample

    def terms(self, sample: Sample) -> list[Term]:
        terms = [self.slope_term(name, sample) for name in sample.labels["x"]]
        terms = [replace(term, headline=False) if is_slope_at_zero(sample, term.name) else term for term in terms]
        if self.has_intercept:
            terms.insert(0, Term("Intercept", "the baseline, with every predictor at zero", headline=False))
        if expression := self.expression(sample):
            terms = [replace(term, headline=False) for term in terms] + [Term("derived", expression.expression.text)]
        return terms

    def coefficients(self, sample: Sample, weights: np.ndarray) -> np.ndarray:
        coefficients = np.einsum("rj,kj->rk", weights, self.basis(sample).to_terms)
        coefficients[:, 0] += sample.once(self.offset)
        return coefficients

    def with_intercept(self, sample: Sample, values: np.ndarray) -> np.ndarray:
        """For each of some fits x terms, its intercept (0 if it has none) and a slope for each column of x."""
        coefficients = values[:, : len(self.coefficient_names(sample))]
        return coefficients if self.has_intercept else np.column_stack([np.zeros(len(values)), coefficients])

    def with_derived(self, sample: Sample, coefficients: np.ndarray) -> np.ndarray:
        expression = self.expression(sample)
        return np.column_stack([coefficients, expression(coefficients)]) if expression else coefficients

    def estimate(self, sample: Sample) -> np.ndarray:
        return self.with_derived(sample, self.coefficients(sample, sample.once(self.solve)[None]))[0]

    def evaluate(self, batch: Batch) -> np.ndarray:
        sample = batch.sample
        weights = batch.once(self.refit)
        values = self.with_derived(sample, self.coefficients(sample, weights))
        if isinstance(batch, Counts) and self.basis(sample).lopsided:
            grams = cross_products(batch.drawn, self.basis(sample).columns)
            doubtful = (np.linalg.eigvalsh(grams)[:, 0] < NEARLY_SINGULAR) | np.isnan(weights[:, 0])
            for index in np.flatnonzero(doubtful).tolist():
                values[index] = estimate_or_nan(self, batch.resample(index))
        return values

    @property
    def loss(self) -> Loss | None:
        """What the fit minimises, if it is one of those for which large data have a shortcut."""
        return None

    @property
    def most_steps(self) -> int:
        return _MAX_STEPS[self.loss] if self.loss else 0

    def _stepper(self, sample: Sample) -> Stepper | None:
        basis = self.basis(sample)
        predictions = basis.predictions(sample.once(self.solve)[None])[0] + sample.once(self.offset)
        return None if self.loss is None or basis.lopsided else stepper(sample, self.loss, basis, predictions)

    def approximate(self, batch: Batch, steps: int) -> np.ndarray | None:
        sample = batch.sample
        is_as_quick = self.loss == "squares" and isinstance(batch, Responses)
        if is_as_quick or (found := sample.once(self._stepper)) is None:
            return None
        weights = sample.once(self.solve) + found.changes(batch, steps)
        return self.with_derived(sample, self.coefficients(sample, weights))

    def standard_errors(self, batch: Batch) -> np.ndarray:
        """Standard errors by the sandwich formula, which does not assume equal variances."""
        sample, basis = batch.sample, self.basis(batch.sample)
        weights = batch.once(self.refit)
        counts = batch.counts if isinstance(batch, Counts) else np.ones((1, len(sample)))
        scores, curvatures = self.scores(batch, weights)
        bread = cross_products(counts * np.broadcast_to(curvatures, scores.shape), basis.columns)
        meat = cross_products(counts * scores**2, basis.columns)
        gradients = np.broadcast_to(basis.to_terms, bread.shape)
        if expression := self.expression(sample):
            extra = expression.gradient(self.coefficients(sample, weights)) @ basis.to_terms
            gradients = np.concatenate([gradients, extra[:, None]], axis=1)
        usable = np.isfinite(weights[:, 0]) & (np.linalg.slogdet(np.nan_to_num(bread))[0] > 0)
        bread[~usable] = np.eye(weights.shape[1])
        levers = np.linalg.solve(bread, gradients.transpose(0, 2, 1))
        size = counts.sum(axis=1, keepdims=True)
        variances = (levers * (meat @ levers)).sum(axis=1) * size / (size - weights.shape[1])
        return np.where(usable[:, None], np.sqrt(np.maximum(variances, 0)), np.nan)

    def leave_one_out(self, sample: Sample) -> tuple[np.ndarray, bool]:
        """The estimate without each row, by one Newton step from the full fit."""
        columns, weights = self.basis(sample).columns, sample.once(self.solve)
        scores, curvatures = (np.ravel(part) for part in self.scores(Counts.everything(sample), weights[None]))
        curvatures = np.broadcast_to(curvatures, scores.shape)
        inverse = np.linalg.pinv(self.basis(sample).information(curvatures * sample.total_weights()))
        scores, curvatures = scores * sample.weights_or_ones(), curvatures * sample.weights_or_ones()  # of one copy
        without = np.empty((len(sample), len(self.terms(sample))))
        estimate = self.coefficients(sample, weights[None])
        for rows in blocks_of(len(sample), len(columns)):
            directions = inverse @ columns[:, rows]
            remaining = 1 - curvatures[rows] * np.einsum("ji,ji->i", columns[:, rows], directions)
            directions *= scores[rows] / np.where(remaining > 1e-9, remaining, np.nan)
            without[rows] = self.with_derived(sample, estimate - directions.T @ self.basis(sample).to_terms.T)
        return without, False

    def classical_interval(self, sample: Sample, name: str, covariance: np.ndarray, df: float, tail: float) -> Textbook:
        """The t or Wald interval, from the covariance of the basis's weights. The derived term has none."""
        to_terms, estimate = self.basis(sample).to_terms, self.estimate(sample)
        errors = np.full(len(estimate), np.nan)
        errors[: len(to_terms)] = np.sqrt(np.diag(to_terms @ covariance @ to_terms.T))
        margins = -special.stdtrit(df, tail) * errors
        return Textbook(name, estimate - margins, estimate + margins)

    def denominators(self, batch: Batch) -> dict[str, np.ndarray]:
        expression = self.expression(batch.sample)
        parts = expression.denominators() if expression else {}
        return {text: part(self.coefficients(batch.sample, batch.once(self.refit))) for text, part in parts.items()}

    def recommend(self, sample: Sample) -> Advice:
        return Advice("expanded", "it does not assume that the scatter around the fit is the same everywhere")

    def curve_axis(self, sample: Sample) -> np.ndarray | None:
        is_plain = sample.encoding_of_x is None or sample.encoding_of_x.is_plain
        return sample.x[:, 0] if is_plain and sample.x.shape[1] == 1 else None

    def curve(self, batch: Batch, grid: np.ndarray) -> np.ndarray:
        values = self.evaluate(batch)
        return values[:, :1] + values[:, 1:2] * grid if self.has_intercept else values[:, :1] * grid

    def cost(self, sample: Sample) -> float:
        return 1 + sample.x.shape[1] ** 2 / 8


class LeastSquares(Regression):
    def offset(self, sample: Sample) -> float:
        return float(np.median(sample.y)) if self.has_intercept else 0.0

    def least_squares(self, sample: Sample) -> tuple[np.ndarray, np.ndarray]:
        """The basis's weights and the residuals, if every row counts once. Any other fit is a change from that."""
        columns, y = self.basis(sample).columns, sample.y - sample.once(self.offset)
        weights = np.einsum("ji,i->j", columns, y)
        return weights, y - np.einsum("j,ji->i", weights, columns)

    def solve(self, sample: Sample) -> np.ndarray:
        return self.refit(Counts.everything(sample))[0] if sample.is_weighted else sample.once(self.least_squares)[0]

    def centred_y(self, batch: Batch) -> np.ndarray:
        y = batch.responses if isinstance(batch, Responses) else batch.sample.y[None]
        return y - batch.sample.once(self.offset)

    def refit(self, batch: Batch) -> np.ndarray:
        sample = batch.sample
        if not isinstance(batch, Counts):
            return column_sums(self.centred_y(batch), self.basis(sample).columns)
        weights, residuals = sample.once(self.least_squares)
        products = cross_products(batch.drawn, self.basis(sample).columns, residuals[None])
        change = solve_each(products[:, :-1, :-1].copy(), products[:, -1, :-1].copy())
        return weights + change

    def residuals_at(self, batch: Batch, weights: np.ndarray) -> np.ndarray:
        return self.centred_y(batch) - self.basis(batch.sample).predictions(weights)

    def scores(self, batch: Batch, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.residuals_at(batch, weights), np.ones(1)

    def residuals(self, sample: Sample) -> np.ndarray:
        return self.residuals_at(Counts.everything(sample), sample.once(self.solve)[None])[0]

    def leave_one_out(self, sample: Sample) -> tuple[np.ndarray, bool]:
        return super().leave_one_out(sample)[0], True  # for least squares, one step lands exactly

    def textbook(self, sample: Sample, tail: float) -> Textbook | None:
        covariance, df = sample.once(self.classical_covariance)
        return self.classical_interval(sample, "t", covariance, df=df, tail=tail)

    def classical_covariance(self, sample: Sample) -> tuple[np.ndarray, int]:
        """The textbook covariance of the basis's weights, and its degrees of freedom."""
        copies, basis = sample.copies_or_ones(), self.basis(sample)
        df = sample.observation_count - len(basis.columns)
        variance = (copies * sample.once(self.residuals) ** 2).sum() / df
        return variance * np.linalg.inv(basis.information(copies)), df
