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


def _typical_ratio(sample: Sample) -> float:
    nonzero = sample.x != 0
    return float(np.median(sample.y[nonzero] / sample.x[nonzero])) if nonzero.any() else 0.0


def _features(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
    excess = y - sample.once(_typical_ratio) * sample.x
    return [sample.x, excess, excess**2, excess * sample.x, sample.x**2]


class Ratio(Summary):
    name = "ratio"
    title = "Ratio of sums"
    question = "How much of one for each unit of another?"
    topic = topics.SHARES
    menu_order = 21
    picture = "scatter"

    y: str = number_column("Amount", "The top of the ratio, such as revenue.")
    x: str = number_column("Per", "The bottom of the ratio, such as visits.")

    def terms(self, sample: Sample) -> list[Term]:
        low = 0 if min(sample.y.min(), sample.x.min()) >= 0 else -math.inf
        return [Term("ratio", f"the total {self.y} divided by the total {self.x}", low)]

    def estimate(self, sample: Sample) -> float:
        if abs(sample.x.sum()) <= 1e-12 * np.abs(sample.x).sum():
            raise TurnerError(f"{self.x!r} adds up to zero, so nothing can be divided by it; choose another column.")
        return sample.y.sum() / sample.x.sum()

    def evaluate(self, batch: Batch) -> np.ndarray:
        size, x, excess, _, _, x_squares = batch.sums(_features)
        defined = np.abs(x) > 1e-12 * np.sqrt(size * x_squares)
        return np.where(defined, batch.sample.once(_typical_ratio) + excess / x, np.nan)

    def standard_errors(self, batch: Batch) -> np.ndarray:
        size, x, excess, squares, cross, x_squares = batch.sums(_features)
        shift = excess / x
        unexplained = squares - 2 * shift * cross + shift**2 * x_squares
        return np.sqrt(np.where(unexplained > 1e-13 * squares, unexplained, 0) * size / (size - 1)) / np.abs(x)

    def recommend(self, sample: Sample) -> Advice:
        return formulas.STUDENTIZED

    def residuals(self, sample: Sample) -> np.ndarray:
        return sample.y - self.estimate(sample) * sample.x

    def curve_axis(self, sample: Sample) -> np.ndarray:
        return sample.x

    def curve(self, batch: Batch, grid: np.ndarray) -> np.ndarray:
        return self.evaluate(batch)[:, None] * grid
