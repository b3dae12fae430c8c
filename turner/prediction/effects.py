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
from turner.prediction.fit import Fit, PointFit, Quantities, Uncertainty

TAILS = (0.25, 0.05, 0.0)  # the quartiles; or where most values are one, the first pair further out that differs


class Step(NamedTuple):
    name: str
    predictor: Predictor
    start: float
    end: float
    is_span: bool = False  # from a category's lowest level to its highest, where neither is the reference

    def is_like(self, other: "Step") -> bool:
        """Whether it is the same step in another fit. A number's quartiles may differ there."""
        mine, theirs = ([each.predictor.as_cell(point) for point in (each.start, each.end)] for each in (self, other))
        return self.predictor.column == other.predictor.column and (mine == theirs or not self.predictor.levels)


@dataclass(frozen=True, eq=False)
class Effects:
    fit: Fit
    steps: list[Step]
    uncertainty: Uncertainty  # of the differences, on the scale of the sample's y

    @property
    def ranking(self) -> list[int]:
        """The steps' indexes, the largest effect first."""
        return sorted(range(len(self.steps)), key=lambda index: -abs(self.uncertainty.draws[index].estimate))

    def ends(self, index: int, level: float) -> np.ndarray:
        """A step's estimate, low and high. A span was picked among all pairs of levels, and allows for that."""
        step = self.steps[index]
        pairs = math.comb(len(step.predictor.levels), 2) if step.is_span else 1
        return self.uncertainty.of_one(index, 1 - (1 - level) / pairs)

    def at_coefficients(self, index: int, coefficients: np.ndarray) -> np.ndarray:
        step = self.steps[index]
        scenarios = Scenarios(
            self.fit, self.fit.encoding.place_of(step.predictor.column), np.array([step.start, step.end])
        )
        return scenarios.averages(coefficients).from_the_first().replicates[:, 0]

    def _spread(self, column: str) -> np.ndarray:
        """The span of a column's predictions on each resample, which does not depend on the reference."""
        pairs = zip(self.steps, self.uncertainty.draws, strict=True)
        values = [draws.values for step, draws in pairs if step.predictor.column == column and not step.is_span]
        return np.ptp([np.zeros_like(values[0]), *values], axis=0)

    def may_matter_as_much(self, column: str, other: str, level: float) -> bool:
        return bool((self._spread(column) >= self._spread(other)).mean() > (1 - level) / 2)

    def table(self, level: float) -> pd.DataFrame:
        names = pd.Index([step.name for step in self.steps], name="predictor")
        frame = pd.DataFrame(self.fit.unlogged(self.uncertainty.at(level)), names, ["estimate", "low", "high"])
        frame["start"] = [step.predictor.as_cell(step.start) for step in self.steps]
        frame["end"] = [step.predictor.as_cell(step.end) for step in self.steps]
        return frame.iloc[[index for index in self.ranking if not self.steps[index].is_span]]


def usual_points(fit: PointFit, predictor: Predictor) -> np.ndarray:
    """A category's levels, or the two ends of a number's usual step."""
    if (points := fit.few_values(predictor)) is not None:
        return points
    values = fit.values_of(predictor)
    batch = Counts.everything(replace(fit.sample, columns={"y": values}))
    pairs = (np.array([batch.quantile(tail).item(), batch.quantile(1 - tail).item()]) for tail in TAILS)
    return next((pair for pair in pairs if pair[1] > pair[0]), np.array([values.min(), values.max()]))


def _weighted_means(columns: np.ndarray, batch: Batch) -> np.ndarray:
    """Each resample's mean of each column but the first, which is of ones."""
    assert isinstance(batch, Counts)
    sums = column_sums(batch.drawn, columns)
    return sums[:, 1:] / sums[:, :1]


def _over_resampled_rows(fit: Fit, scenarios: list[Scenarios]) -> np.ndarray:
    """The fit's own effects, averaged over the rows that each resample drew, as resamples x steps."""
    run = fit.bootstrap.preferred
    x, numbers = run.job.scheme.sample.x, run.numbers[: len(fit.replicates)]
    by_row = np.ones((1 + sum(len(each.points) - 1 for each in scenarios), len(x)))
    for rows in blocks_of(*x.shape):
        predictions = (each.predictions(x[rows]) for each in scenarios)
        by_row[1:, rows] = np.vstack([each[1:] - each[0] for each in predictions])
    resamples = min(run.job.resamples, math.ceil((numbers[-1] + 1) / run.job.size) * run.job.size)  # whole chunks
    same_draws = replace(run.job, measure=partial(_weighted_means, by_row), tracked=None, resamples=resamples)
    return same_draws.collect()[0][numbers]


def _usual_steps(fit: PointFit) -> tuple[list[Scenarios], list[Step]]:
    scenarios, steps = [], []
    for place, predictor in enumerate(fit.encoding.predictors):
        points = usual_points(fit, predictor)
        scenarios.append(Scenarios(fit, place, points))
        for end in points[1:]:
            name = f"{predictor.column}[{predictor.as_cell(end)}]" if predictor.levels else predictor.column
            steps.append(Step(name, predictor, start=points[0], end=end))
    return scenarios, steps


def point_effects(fit: PointFit) -> list[tuple[Step, float]]:
    scenarios, steps = _usual_steps(fit)
    averages = (each.at_the_fit(fit.sample.x, fit.weights)[0] for each in scenarios)
    return list(zip(steps, np.concatenate([each[1:] - each[0] for each in averages]).tolist(), strict=True))


def _with_spans(steps: list[Step], found: Quantities) -> tuple[list[Step], Quantities]:
    """The steps and effects with each category's span added. Gaps from a middling reference would understate it."""
    spans, highs, lows = [], [], []
    for predictor in {step.predictor: None for step in steps if step.predictor.levels}:
        own = [index for index, step in enumerate(steps) if step.predictor is predictor]
        low, high = (pick(own, key=lambda index: found.estimates[index]) for pick in (min, max))
        if found.estimates[low] < 0 < found.estimates[high]:
            spans.append(Step(predictor.column, predictor, steps[low].end, steps[high].end, is_span=True))
            highs.append(high)
            lows.append(low)
    parts = (found.estimates, found.replicates.T, found.gradients)
    estimates, replicates, gradients = (np.concatenate([part, part[highs] - part[lows]]) for part in parts)
    return steps + spans, Quantities(estimates, replicates.T, gradients)


def find_effects(fit: Fit) -> Effects:
    scenarios, steps = _usual_steps(fit)
    each_predictor = (each.averages(fit.replicates).from_the_first() for each in scenarios)
    estimates, replicates, gradients = zip(*each_predictor, strict=True)
    found = Quantities(np.concatenate(estimates), np.hstack(replicates), np.vstack(gradients))
    # Where an effect differs from row to row, which rows happened to be sampled is part of its uncertainty.
    varies = fit.is_of_chances or fit.encoding.interactions
    if varies and fit.bootstrap.preferred is fit.bootstrap.case_run:
        found = found._replace(replicates=found.replicates + _over_resampled_rows(fit, scenarios) - found.estimates)
    steps, found = _with_spans(steps, found)
    return Effects(fit, steps, fit.uncertainty(found))
