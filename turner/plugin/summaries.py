"""Bases for the models that summarise columns."""

from bisect import bisect_left, bisect_right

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

    def cost(self, sample: Sample) -> float:
        return 1.0

    def leave_one_out(self, sample: Sample) -> tuple[np.ndarray, bool] | None:
        pieces = 1 + len(sample) * len(sample.group_slices()) // CELLS_AT_ONCE
        batches = (LeaveOneOut(sample, rows) for rows in np.array_split(np.arange(len(sample)), pieces))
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
        return formulas.mean_interval(sample.y, tail)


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

    def textbook(self, sample: Sample, tail: float) -> Textbook | None:
        """Between the order statistics that the binomial distribution vouches for, if there are any."""
        n, ascending = len(sample), np.sort(sample.y)

        def chance_of_at_most(rows_below: int) -> float:
            return special.bdtr(rows_below, n, self.share_below)

        low = bisect_right(range(n), tail, key=chance_of_at_most) - 1
        high = bisect_left(range(n), 1 - tail, key=chance_of_at_most)
        if low < 0 or high >= n:
            return None
        return Textbook("order statistics", ascending[[low]], ascending[[high]])
