import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from turner.kernels.regression import logistic_fits
from turner.plugin import (
    Batch,
    Column,
    Counts,
    Hypothesis,
    Loss,
    Offer,
    Regression,
    Responses,
    Sample,
    Term,
    Textbook,
    TurnerError,
    bent_columns,
    derived_formula,
    formulas,
    interaction_pairs,
    logged_columns,
    outcome_column,
    pooled_columns,
    predictor_columns,
    reference_levels,
    success_level,
    trials_column,
)


def _score(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
    return [(sample.x[:, 0] - sample.x[:, 0].mean()) * y]


class Logistic(Regression):
    name = "logistic"
    answer_family = "regression"
    has_slopes = True
    title = "Logistic regression"
    question = "What goes with a yes or a no?"
    menu_order = 42
    outcome_link = "logit"
    failure_cause = "the predictors separated the two outcomes, or a category was missing"

    y: str = outcome_column("Outcome", "A column with two values, such as yes and no.")
    x: tuple[str, ...] = predictor_columns("Predictors", "The columns that may go with the outcome.")
    success: str | None = success_level()
    out_of: str | None = trials_column()
    derived: str | None = derived_formula()
    log: tuple[str, ...] | None = logged_columns()
    bend: tuple[str, ...] | None = bent_columns()
    interactions: tuple[tuple[str, str], ...] | None = interaction_pairs()
    reference: tuple[tuple[str, str], ...] | None = reference_levels()
    pool: tuple[str, ...] | None = pooled_columns()

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        if (arguments := outcome.as_outcome) is None or not others or (len(others) == 1 and others[0].is_groups):
            return []
        return [Offer({**arguments, "x": [each.name for each in others]})]

    def asked_of(self, sample: Sample) -> str:
        event = formulas.event(self, sample)
        return f"What goes with {event}?" if len(self.x) > 1 else f"Does the chance of {event} go with {self.x[0]}?"

    def slope_term(self, name: str, sample: Sample) -> Term:
        meaning = self.slope_wording(name, sample, f"odds ratio of {formulas.event(self, sample)}")
        return Term(name, meaning, null=0, shown_as="odds")

    @property
    def loss(self) -> Loss:
        return "logistic"

    def _fit(self, sample: Sample) -> np.ndarray:
        """The weights of the basis on the whole sample, or NaN under separation."""
        columns = self.basis(sample).columns
        return logistic_fits(columns, Counts.everything(sample).drawn, sample.y, np.zeros(len(columns)))[0]

    def solve(self, sample: Sample) -> np.ndarray:
        if np.ptp(sample.y) == 0:
            raise TurnerError(
                f"{'Every' if sample.y[0] else 'No'} row has {formulas.event(self, sample)}, so there is nothing to "
                "explain; choose an outcome that varies."
            )
        weights = sample.once(self._fit)
        if np.isnan(weights).any():
            raise TurnerError(
                f"{self._culprit(sample)} tells exactly whether {formulas.event(self, sample)} for some or all rows "
                "(separation), so the odds ratio is infinite; remove that predictor, pool rare categories or add rows."
            )
        return weights

    def _culprit(self, sample: Sample) -> str:
        for name, x in zip(sample.labels["x"], sample.x.T, strict=True):
            yes, no = x[sample.y == 1], x[sample.y == 0]
            if yes.min() >= no.max() or no.min() >= yes.max():
                return repr(name)
        return "A combination of the predictors"

    def refit(self, batch: Batch) -> np.ndarray:
        sample = batch.sample
        columns, start = self.basis(sample).columns, np.nan_to_num(sample.once(self._fit))
        if isinstance(batch, Responses):
            once_each = Counts.everything(sample).drawn
            return np.vstack([logistic_fits(columns, once_each, y, start) for y in batch.responses])
        assert isinstance(batch, Counts)
        return logistic_fits(columns, batch.drawn, sample.y, start)

    def scores(self, batch: Batch, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        chances = special.expit(self.basis(batch.sample).predictions(weights))
        y = batch.responses if isinstance(batch, Responses) else batch.sample.y
        return y - chances, chances * (1 - chances)

    def _scores_at_fit(self, sample: Sample) -> tuple[np.ndarray, np.ndarray]:
        return self.scores(Counts.everything(sample), sample.once(self.solve)[None])

    def residuals(self, sample: Sample) -> np.ndarray:
        return self._scores_at_fit(sample)[0][0]

    def _covariance(self, sample: Sample) -> np.ndarray:
        return np.linalg.inv(
            self.basis(sample).information(self._scores_at_fit(sample)[1][0] * sample.copies_or_ones())
        )

    def textbook(self, sample: Sample, tail: float) -> Textbook:
        return self.classical_interval(sample, "wald", sample.once(self._covariance), math.inf, tail)

    def curve(self, batch: Batch, grid: np.ndarray) -> np.ndarray:
        return special.expit(super().curve(batch, grid))

    def hypotheses(self, sample: Sample) -> list[Hypothesis]:
        if sample.x.shape[1] > 1:
            return []
        claim = f"{self.x[0]} had no link with {self.y}"
        return [Hypothesis("shuffle", claim, "a link", lambda batch: batch.sums(_score)[1])]

    def cost(self, sample: Sample) -> float:
        return 20 + 4 * super().cost(sample)
