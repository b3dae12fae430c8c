import math

import numpy as np

from turner.plugin import (
    Advice,
    Batch,
    Sample,
    Summary,
    Term,
    TurnerError,
    formulas,
    number_column,
    topics,
)


def _bottom(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
    return [sample.x]


class Ratio(Summary):
    name = "ratio"
    title = "Ratio of sums"
    question = "How much of one for each unit of another?"
    topic = topics.SHARES
    menu_order = 21
    picture = "scatter"

    y: str = number_column("Amount", "The top of the ratio, such as revenue.")
    x: str = number_column("Per", "The bottom of the ratio, such as visits.")

    def asked_of(self, sample: Sample) -> str:
        return f"How much {self.y} is there for each unit of {self.x}?"

    def terms(self, sample: Sample) -> list[Term]:
        low = 0 if min(sample.y.min(), sample.x.min()) >= 0 else -math.inf
        return [Term("ratio", f"the total {self.y} divided by the total {self.x}", low)]

    def estimate(self, sample: Sample) -> float:
        if abs(sample.x.sum()) <= 1e-12 * np.abs(sample.x).sum():
            raise TurnerError(f"{self.x!r} adds up to zero, so nothing can be divided by it; choose another column.")
        return sample.y.sum() / sample.x.sum()

    def evaluate(self, batch: Batch) -> np.ndarray:
        return formulas.ratios_of_sums(batch, per="x")[:, 0]

    def standard_errors(self, batch: Batch) -> np.ndarray:
        return formulas.ratio_errors(batch, per="x")

    def denominators(self, batch: Batch) -> dict[str, np.ndarray]:
        return {f"the total {self.x}": batch.sums(_bottom)[1]}

    def recommend(self, sample: Sample) -> Advice:
        return formulas.STUDENTIZED

    def residuals(self, sample: Sample) -> np.ndarray:
        return sample.y - sample.group_means(sample.y) / sample.group_means(sample.x) * sample.x

    def curve_axis(self, sample: Sample) -> np.ndarray:
        return sample.x

    def curve(self, batch: Batch, grid: np.ndarray) -> np.ndarray:
        return self.evaluate(batch)[:, None] * grid
