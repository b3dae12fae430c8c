"""The sum of y over the sum of another column, in each group of each resample."""

from functools import cache

import numpy as np

from turner.plugin.batch import Batch, Features
from turner.plugin.sample import Sample


def _typical_ratio(sample: Sample, per: str) -> float:
    x = sample.columns[per]
    return float(np.median(sample.y[x != 0] / x[x != 0])) if x.any() else 0.0


@cache
def _features(per: str) -> Features:
    def features(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
        x = sample.columns[per]
        excess = y - sample.once(_typical_ratio, per) * x
        return [x, excess, excess**2, excess * x, x**2]

    return features


def ratios_of_sums(batch: Batch, per: str) -> np.ndarray:
    """The sum of y over that of the column parameter `per`, as resamples x groups."""
    size, x, excess, _, _, x_squares = batch.group_sums(_features(per))
    defined = np.abs(x) > 1e-12 * np.sqrt(size * x_squares)
    return np.where(defined, batch.sample.once(_typical_ratio, per) + excess / x, np.nan)


def ratio_errors(batch: Batch, per: str) -> np.ndarray:
    """The standard errors of `ratios_of_sums`, by the delta method."""
    size, x, excess, squares, cross, x_squares = batch.group_sums(_features(per))
    shift = excess / x
    unexplained = squares - 2 * shift * cross + shift**2 * x_squares
    return np.sqrt(np.where(unexplained > 1e-13 * squares, unexplained, 0) * size / (size - 1)) / np.abs(x)
