"""Which units have values that stand out."""

import numpy as np

from turner.control import check_cancelled
from turner.plugin import Model, Sample
from turner.resampling.units import Units

# How far out a residual, or a predictor's value, is outlying: in robust standard deviations. Tuned with review.py's.
ODD_RESIDUAL, ODD_VALUE = 4.0, 5.5


def _robust_distances(values: np.ndarray, sample: Sample | None = None) -> np.ndarray:
    """From the median, in scaled median absolute deviations. A group's own spread counts only if it is wider."""
    check_cancelled()
    by_group = sample.per_group if sample else lambda summary, values: summary(values)
    distances = np.abs(values - by_group(np.median, values))
    spread = np.maximum(np.median(distances), by_group(np.median, distances)) / 0.6745
    return distances / np.where(spread > 1e-9 * distances.max(), spread, values.std() or 1)


def outlying_units(model: Model, sample: Sample, units: Units) -> np.ndarray:
    """For each unit, whether its own values stand out, whatever they do to the answer."""
    residuals, odd_rows = sample.once(model.residuals), np.zeros(len(sample), bool)
    odd_means = np.zeros(len(units), bool)
    for name, values in sample.columns.items():
        if values.dtype.kind == "f" and (name != "y" or residuals is None):
            for column in values.reshape(len(sample), -1).T:
                if not ((column == 0) | (column == 1)).all():
                    odd_rows |= _robust_distances(column) > ODD_VALUE
    if residuals is not None and not model.binary:
        odd_rows |= _robust_distances(residuals, sample) > ODD_RESIDUAL
        if units.kind != "row":
            means = np.bincount(units.of_row, residuals) / np.bincount(units.of_row)
            odd_means = _robust_distances(means) > ODD_RESIDUAL
    return (np.bincount(units.of_row, odd_rows) > 0) | odd_means
