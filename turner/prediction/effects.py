"""What matters most: how far the average prediction moves over a usual step of each predictor."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from turner.control import blocks_of
from turner.kernels.sums import column_sums
from turner.plugin import Batch, Counts
from turner.plugin.encoding import Predictor
from turner.prediction.averages import Scenarios
from turner.prediction.fit import Fit, Quantities, Uncertainty

TAILS = (0.25, 0.05, 0.0)  # the quartiles; or where most values are one, the first pair further out that differs


class Step(NamedTuple):
    name: str
    predictor: Predictor
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Effects:
    fit: Fit
    steps: list[Step]
    uncertainty: Uncertainty  # of the differences, on the scale of the sample's y

    @property
    def ranking(self) -> list[int]:
        """The steps' indexes, the largest effect first."""
        return sorted(range(len(self.steps)), key=lambda index: -abs(self.uncertainty.draws[index].estimate))

    def _spread(self, column: str) -> np.ndarray:
        """On each resample, from the lowest prediction to the highest: it does not depend on the reference."""
        pairs = zip(self.steps, self.uncertainty.draws, strict=True)
        values = [draws.values for step, draws in pairs if step.predictor.column == column]
        return np.ptp([np.zeros_like(values[0]), *values], axis=0)

    def may_matter_as_much(self, column: str, other: str, level: float) -> bool:
        return bool((self._spread(column) >= self._spread(other)).mean() > (1 - level) / 2)

    def table(self, level: float) -> pd.DataFrame:
        names = pd.Index([step.name for step in self.steps], name="predictor")
        frame = pd.DataFrame(self.fit.unlogged(self.uncertainty.at(level)), names, ["estimate", "low", "high"])
        frame["start"] = [step.predictor.as_cell(step.start) for step in self.steps]
        frame["end"] = [step.predictor.as_cell(step.end) for step in self.steps]
        return frame.iloc[self.ranking]


def usual_points(fit: Fit, predictor: Predictor) -> np.ndarray:
    """A category's levels, or the two ends of a number's usual step."""
    if (points := fit.few_values(predictor)) is not None:
        return points
    values = fit.values_of(predictor)
    batch = Counts.everything(replace(fit.sample, columns={"y": values}))
    pairs = (np.array([batch.quantile(tail).item(), batch.quantile(1 - tail).item()]) for tail in TAILS)
    return next((pair for pair in pairs if pair[1] > pair[0]), np.array([values.min(), values.max()]))


def _weighted_means(columns: np.ndarray, batch: Batch) -> np.ndarray:
    """The first column is of ones."""
    assert isinstance(batch, Counts)
    sums = column_sums(batch.drawn, columns)
    return sums[:, 1:] / sums[:, :1]


def _over_resampled_rows(fit: Fit, scenarios: list[Scenarios]) -> np.ndarray:
    """Resamples x steps: the fit's own effects, averaged over the rows that each resample drew."""
    run = fit.bootstrap.preferred
    x, numbers = run.job.scheme.sample.x, run.numbers[: len(fit.replicates)]
    by_row = np.ones((1 + sum(len(each.points) - 1 for each in scenarios), len(x)))
    for rows in blocks_of(*x.shape):
        predictions = (each.predictions(x[rows]) for each in scenarios)
        by_row[1:, rows] = np.vstack([each[1:] - each[0] for each in predictions])
    resamples = min(run.job.resamples, math.ceil((numbers[-1] + 1) / run.job.size) * run.job.size)  # whole chunks
    same_draws = replace(run.job, measure=partial(_weighted_means, by_row), tracked=None, resamples=resamples)
    return same_draws.collect()[0][numbers]


def find_effects(fit: Fit) -> Effects:
    scenarios, steps = [], []
    for place, predictor in enumerate(fit.encoding.predictors):
        points = usual_points(fit, predictor)
        scenarios.append(Scenarios(fit, place, points))
        for end in points[1:]:
            name = f"{predictor.column}[{predictor.as_cell(end)}]" if predictor.levels else predictor.column
            steps.append(Step(name, predictor, start=points[0], end=end))
    estimates, replicates, gradients = zip(*(each.averages().from_the_first() for each in scenarios), strict=True)
    found = Quantities(np.concatenate(estimates), np.hstack(replicates), np.vstack(gradients))
    # Where an effect differs from row to row, which rows happened to be sampled is part of its uncertainty.
    varies = fit.is_of_chances or fit.encoding.interactions
    if varies and fit.bootstrap.preferred is fit.bootstrap.case_run:
        found = found._replace(replicates=found.replicates + _over_resampled_rows(fit, scenarios) - found.estimates)
    return Effects(fit, steps, fit.uncertainty(found))
