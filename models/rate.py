from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from turner.plugin import (
    Advice,
    Batch,
    Column,
    Offer,
    Sample,
    Summary,
    Term,
    Textbook,
    TurnerError,
    formulas,
    number_column,
    topics,
)


class Rate(Summary):
    name = "rate"
    title = "Rate (1 / mean)"
    question = "How often does it happen?"
    topic = topics.SHARES
    menu_order = 22
    measures_y = True

    y: str = number_column("Time between events")

    def prepare(self, sample: Sample) -> Sample:
        if sample.y.min() < 0 or sample.y.max() == 0:
            raise TurnerError(
                "A rate needs waiting times, never negative and not all zero, but row "
                f"{sample.rows[sample.y.argmin()]} "
                f"of {self.y!r} holds {sample.y.min():g}; correct it or choose another column."
            )
        return sample

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        """No offers, since nothing in a column's values says that they are times between events."""
        return []

    def asked_of(self, sample: Sample) -> str:
        return f"How many events are there per unit of {self.y}?"

    def terms(self, sample: Sample) -> list[Term]:
        return [Term("rate", f"the number of events per unit of {self.y}", low=0)]

    def estimate(self, sample: Sample) -> float:
        return 1 / sample.y.mean()

    def evaluate(self, batch: Batch) -> np.ndarray:
        _, mean, variance = batch.moments()
        all_zero = (variance == 0) & (mean < 1e-12 * batch.sample.once(_smallest_wait))
        return np.where(all_zero, np.nan, 1 / mean)

    def standard_errors(self, batch: Batch) -> np.ndarray:
        size, mean, variance = batch.moments()
        return np.sqrt(variance / size) / mean**2

    def recommend(self, sample: Sample) -> Advice:
        return replace(formulas.STUDENTIZED, scale="log")

    def textbook(self, sample: Sample, tail: float) -> Textbook:
        total = (sample.y * sample.copies_or_ones()).sum()
        low, high = special.gammaincinv(sample.observation_count, [[tail], [1 - tail]]) / total
        return Textbook("exponential", low, high)


def _smallest_wait(sample: Sample) -> float:
    return sample.y[sample.y > 0].min(initial=np.inf)
