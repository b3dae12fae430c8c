from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from turner.kernels.regression import HUBER_K, huber_fits
from turner.plugin import (
    Advice,
    Batch,
    Column,
    Counts,
    Fitted,
    LeastSquares,
    Loss,
    Offer,
    Sample,
    Term,
    Textbook,
    TurnerError,
    bent_columns,
    choice,
    derived_formula,
    flag,
    interaction_pairs,
    logged_columns,
    number_column,
    pooled_columns,
    predictor_columns,
    reference_levels,
)


class Linear(LeastSquares):
    name = "linear"
    answer_family = "regression"
    has_slopes = True
    title = "Linear regression"
    question = "Which columns go with a higher or lower number?"
    menu_order = 41
    outcome_link = "identity"

    y: str = number_column("Outcome")
    x: tuple[str, ...] = predictor_columns("Predictors", "The columns that may go with the outcome.")
    fit: str = choice("Fit", {"ols": "Ordinary (least squares)", "robust": "Resistant to outliers (Huber)"})
    intercept: bool = flag("Include an intercept", True, "Without one, the line is forced through zero.")
    derived: str | None = derived_formula()
    log: tuple[str, ...] | None = logged_columns()
    bend: tuple[str, ...] | None = bent_columns()
    interactions: tuple[tuple[str, str], ...] | None = interaction_pairs()
    reference: tuple[tuple[str, str], ...] | None = reference_levels()
    pool: tuple[str, ...] | None = pooled_columns()

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        if outcome.role != "amount" or not others or (len(others) == 1 and others[0].is_groups):
            return []
        return [Offer({"y": outcome.name, "x": [each.name for each in others]}, rank=1 if len(others) > 1 else 2)]

    def asked_of(self, sample: Sample) -> str:
        if len(self.x) > 1:
            return f"What goes with a higher or lower {self.y}?"
        return f"How much does {self.y} differ with {self.x[0]}?"

    def slope_term(self, name: str, sample: Sample) -> Term:
        is_logged = self.y in (self.log or ())
        outcome = f"log({self.y})" if is_logged else self.y
        meaning = self.slope_wording(name, sample, f"difference in {outcome}", f"level of {outcome}")
        return Term(name, meaning, null=0, unit_of=None if is_logged else self.y)

    @property
    def loss(self) -> Loss:
        return "squares" if self.fit == "ols" else "huber"

    def _huber(self, batch: Batch) -> np.ndarray:
        """Each resample's Huber fit: the weights of the basis, then the scale."""
        counts = batch.drawn if isinstance(batch, Counts) else Counts.everything(batch.sample).drawn
        return huber_fits(self.basis(batch.sample).columns, counts, self.centred_y(batch))

    def solve(self, sample: Sample) -> np.ndarray:
        if self.fit == "ols":
            return super().solve(sample)
        weights = self.refit(Counts.everything(sample))[0]
        if np.isnan(weights).any():
            raise TurnerError("The robust fit did not settle on an answer; use fewer predictors, or the ordinary fit.")
        return weights

    def refit(self, batch: Batch) -> np.ndarray:
        return super().refit(batch) if self.fit == "ols" else batch.once(self._huber)[:, :-1]

    def scores(self, batch: Batch, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        residuals, curvatures = super().scores(batch, weights)
        if self.fit == "ols":
            return residuals, curvatures
        cut = HUBER_K * batch.once(self._huber)[:, -1:]
        return np.clip(residuals, -cut, cut), (np.abs(residuals) <= cut).astype(float)

    def leave_one_out(self, sample: Sample) -> tuple[np.ndarray, bool]:
        return super().leave_one_out(sample)[0], self.fit == "ols"

    def fitted(self, sample: Sample) -> Fitted:
        columns = self.basis(sample).columns
        leverage = np.einsum("ji,ji->i", columns, columns)
        return Fitted(sample.once(self.residuals), leverage, sample.x, mean_zero=self.fit == "ols")

    @property
    def differentiable(self) -> bool:
        return self.fit == "ols"  # Huber's scale is a median

    def recommend(self, sample: Sample) -> Advice:
        return replace(super().recommend(sample), at_least_textbook=self.fit == "ols")

    def textbook(self, sample: Sample, tail: float) -> Textbook | None:
        return super().textbook(sample, tail) if self.fit == "ols" else None

    def cost(self, sample: Sample) -> float:
        return super().cost(sample) * (1 if self.fit == "ols" else 20)
