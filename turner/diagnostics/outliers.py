"""Which units have values that stand out."""

import numpy as np

from turner.control import check_cancelled
from turner.errors import Cancelled, TurnerError
from turner.plugin import Model, Sample
from turner.resampling.units import Units

# How far out a residual, or a predictor's value, is outlying: in robust standard deviations. Tuned with review.py's.
ODD_RESIDUAL, ODD_VALUE = 4.0, 5.5
POWERS = (0, 1 / 3, 1 / 2)  # Tukey's ladder, with 0 for the logarithm
OVERSHOOT = 0.1  # of skewness; leaving the largest values out tilts even a symmetric column a little
TAIL = 0.8  # the quantile at which it starts
MIN_POSITIVE = 10  # values, to judge a column's shape by


def _robust_distances(values: np.ndarray, sample: Sample | None = None) -> np.ndarray:
    """Distances from the median, in scaled median absolute deviations. A group's own spread counts only if wider."""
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


def _raised(values: np.ndarray, power: float) -> np.ndarray:
    return values**power if power else np.log(values)


def _symmetrised(values: np.ndarray, is_doubted: np.ndarray, is_outcome: bool) -> np.ndarray:
    """An amount on a scale that makes its undoubted values symmetric. Any other column as it is."""
    check_cancelled()
    usual = values[~is_doubted & (values > 0)]
    if values.min() < 0 or len(usual) < MIN_POSITIVE or np.ptp(usual) == 0:
        return values

    def skewness(power: float) -> float:
        raised = _raised(usual / usual.max(), power)
        return float((((raised - raised.mean()) / raised.std()) ** 3).mean())

    by_chance = 2 * np.sqrt(6 / len(usual))
    # An outcome that spreads down towards zero has a tail, even if the rest hardly show it. Planned doses have none.
    is_spread_out = is_outcome and skewness(1) > 0 and usual.std() > usual.mean() / 2
    if skewness(1) < by_chance and not is_spread_out:
        return values
    # The benefit of the doubt: the strongest power that does not plainly overshoot.
    power = next((power for power in POWERS if skewness(power) > -by_chance - OVERSHOOT), 1)
    # A zero is no part of the tail, so a usual amount stands in for it.
    return values if power == 1 else _raised(np.where(values > 0, values, np.resize(usual, len(values))), power)


def in_ordinary_tail(model: Model, sample: Sample, units: Units, doubted: np.ndarray) -> np.ndarray:
    """For each unit, whether it stands out only as the largest values of any skewed amount do."""
    is_doubted, is_large, columns = doubted[units.of_row], np.zeros(len(sample), bool), dict[str, np.ndarray]()
    for name, values in sample.columns.items():
        if values.dtype.kind == "f":
            for place, column in enumerate(values.reshape(len(sample), -1).T):
                if (evened := _symmetrised(column, is_doubted, is_outcome=name == "y")) is not column:
                    if name not in columns:
                        columns[name] = values.copy()
                    columns[name].reshape(len(sample), -1)[:, place] = evened
                    is_large |= column >= np.quantile(column, TAIL)
    if not columns:
        return np.zeros(len(units), bool)
    try:
        is_still_odd = outlying_units(model, sample.with_columns(**columns), units)
    except Cancelled:
        raise
    except (TurnerError, ArithmeticError, ValueError):  # the model cannot be fitted on that scale
        return np.zeros(len(units), bool)
    return (np.bincount(units.of_row, is_large) > 0) & ~is_still_odd
