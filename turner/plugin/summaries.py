"""Bases for the models that summarise columns."""

from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np
from scipy import special

from turner.plugin import formulas
from turner.plugin.batch import Batch, LeaveOneOut
from turner.plugin.model import Model, evaluated
from turner.plugin.records import Advice, Textbook
from turner.plugin.sample import Sample

CELLS_AT_ONCE = 200_000  # left-out rows x groups


class Summary(Model):
    """A model whose `evaluate` uses only a batch's sums, moments and quantiles: its jackknife is free."""

    takes_weights = True

    def cost(self, sample: Sample) -> float:
        return 1.0

    def leave_one_out(self, sample: Sample) -> tuple[np.ndarray, bool] | None:
        if sample.is_weighted and not self.smooth:  # a quantile's closed form needs equal rows
            return None
        pieces = 1 + int(len(sample) * len(sample.group_slices()) * self.cost(sample)) // CELLS_AT_ONCE
        batches = (
            LeaveOneOut(sample, rows) for rows in np.array_split(np.arange(len(sample)), min(pieces, len(sample)))
        )
        return np.concatenate([evaluated(self, batch) for batch in batches]), True


class Average(Summary):
    """The mean of y. Ones and zeros are treated as a share."""

    def estimate(self, sample: Sample) -> float:
        return sample.y.mean()

    def evaluate(self, batch: Batch) -> np.ndarray:
        return batch.moments().mean

    def standard_errors(self, batch: Batch) -> np.ndarray:
        size, _, variance = batch.moments()
        return np.sqrt(variance / size)

    def is_share(self, sample: Sample) -> bool:
        return sample.once(formulas.is_zero_or_one)

    def recommend(self, sample: Sample) -> Advice:
        return formulas.advice_for_shares(sample) if self.is_share(sample) else formulas.STUDENTIZED

    def textbook(self, sample: Sample, tail: float) -> Textbook:
        if self.is_share(sample):
            return formulas.share_interval(sample, tail)
        return formulas.mean_interval(sample, tail)


class OrderStatistic(Summary):
    """A quantile of y, interpolated as numpy and R do by default."""

    measures_y = True

    @property
    def share_below(self) -> float:
        return 0.5

    @property
    def smooth(self) -> bool:
        return False

    def prepare(self, sample: Sample) -> Sample:
        return sample.take(np.argsort(sample.y, kind="stable"))

    def estimate(self, sample: Sample) -> float:
        return float(np.quantile(sample.y, self.share_below))

    def evaluate(self, batch: Batch) -> np.ndarray:
        return batch.quantile(self.share_below)

    def recommend(self, sample: Sample) -> Advice:
        return replace(super().recommend(sample), at_least_textbook=self.share_below != 0.5)  # few rows lie beyond it

    def textbook(self, sample: Sample, tail: float) -> Textbook | None:
        """The interval between the order statistics that the binomial distribution vouches for, if there are any."""
        n, order = sample.observation_count, np.argsort(sample.y)

        def chance_of_at_most(rows_below: int) -> float:
            return special.betaincc(rows_below + 1, n - rows_below, self.share_below)

        low = bisect_right(range(n), tail, key=chance_of_at_most) - 1
        high = bisect_left(range(n), 1 - tail, key=chance_of_at_most)
        if low < 0 or high >= n:
            return None
        ends = sample.y[order][np.searchsorted(sample.copies_or_ones()[order].cumsum(), [low, high], side="right")]
        return Textbook("order statistics", ends[:1], ends[1:])
