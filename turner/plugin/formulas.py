"""Textbook intervals, and the advice and ranges that several models share.

statsmodels takes a second to import, so each formula does that only when it is used.
"""

import math
from typing import Any

import numpy as np

from turner.plugin.batch import sum_of_squares
from turner.plugin.declared import Declared
from turner.plugin.fitting.adjustment import adjusted_fits, adjusted_means, adjustment_cost
from turner.plugin.ratios import ratio_errors, ratios_of_sums
from turner.plugin.records import Advice, Textbook
from turner.plugin.sample import Sample
from turner.reading import NO, YES

__all__ = [
    "STUDENTIZED",
    "adjusted_fits",
    "adjusted_means",
    "adjustment_cost",
    "advice_for_shares",
    "event",
    "group_name",
    "is_zero_or_one",
    "mean_interval",
    "possible_range",
    "ratio_errors",
    "ratios_of_sums",
    "share_interval",
    "sum_of_squares",
    "welch_interval",
]

FEW_EVENTS = 30  # with fewer of either outcome, a share's resamples are too coarse and lopsided
STUDENTIZED = Advice("studentized", "for averages it stays accurate when the data are few or skewed", unseen_rows=1)


def _described(sample: Sample, rows: slice) -> Any:
    from statsmodels.stats.weightstats import DescrStatsW

    return DescrStatsW(sample.y[rows], None if sample.copies_of_row is None else sample.copies_of_row[rows])


def mean_interval(sample: Sample, tail: float, rows: slice = slice(None)) -> Textbook:
    """Student's interval for the mean of y in `rows`."""
    low, high = _described(sample, rows).tconfint_mean(alpha=2 * tail)
    return Textbook("t", np.array([low]), np.array([high]))


def welch_interval(sample: Sample, rows: slice, reference: slice, tail: float) -> tuple[float, float]:
    """Welch's interval for the mean of y in `rows` less that in `reference`."""
    from statsmodels.stats.weightstats import CompareMeans

    first, second = sample.y[rows], sample.y[reference]
    if np.ptp(first) == 0 and np.ptp(second) == 0:  # the degrees of freedom would be 0 / 0
        return first[0] - second[0], first[0] - second[0]
    both = CompareMeans(_described(sample, rows), _described(sample, reference))
    return both.tconfint_diff(alpha=2 * tail, usevar="unequal")


def _size_for_share(sample: Sample, rows: slice) -> float:
    """Kish's effective size, or fewer if the weights fall on the rarer outcome, as Korn and Graubard reckon."""
    size = sample.effective_size(rows)
    if sample.weight_of_row is None:
        return size
    y, weights = sample.y[rows], sample.total_weights()[rows]
    share = np.average(y, weights=weights)
    variance = (weights * sample.weight_of_row[rows] * (y - share) ** 2).sum() / weights.sum() ** 2
    return min(size, share * (1 - share) / variance) if 0 < share < 1 else size


def share_interval(sample: Sample, tail: float) -> Textbook:
    """Wilson's interval for each group, at its effective size. A cluster counts once, as if its rows were alike."""
    from statsmodels.stats.proportion import proportion_confint

    groups, clusters = sample.group_slices(), sample.clusters
    sizes = np.array(
        [_size_for_share(sample, rows) if clusters is None else len(np.unique(clusters[rows])) for rows in groups]
    )
    shares = sample.group_means(sample.y)
    low, high = proportion_confint(shares * sizes, sizes, alpha=2 * tail, method="wilson")
    low, high = np.where(shares == 0, 0.0, low), np.where(shares == 1, 1.0, high)
    return Textbook("wilson", low, high, allows_for_weights=True)


def is_zero_or_one(sample: Sample) -> bool:
    return bool(((sample.y == 0) | (sample.y == 1)).all())


def rarest_outcome(sample: Sample) -> float:
    """How many observations have the rarer of 1 and 0, in the group where that is fewest."""
    ones = np.bincount(sample.group_codes(), sample.y * sample.copies_or_ones(), sample.group_count)
    return float(np.minimum(ones, sample.group_observations() - ones).min())


def advice_for_shares(sample: Sample) -> Advice:
    rarest = rarest_outcome(sample)
    if rarest == 0 or (rarest < FEW_EVENTS and sample.clusters is None):
        return Advice("textbook", "one of the two outcomes is rare, which leaves resampling little to work with")
    return Advice("expanded", "both outcomes are common enough for resampling to describe the share")


def event(model: Declared, sample: Sample) -> str:
    """What counts as 1: "churn = Yes", or for totals the column that counts it."""
    name, (success, *_) = getattr(model, "y", ""), sample.labels["y"]
    if model.trials_column_name:
        return success
    return f"{name} = {success}" if isinstance(name, str) else f"the value {success}"


def group_name(column: str | None, label: str) -> str:
    """A group's name in a sentence. A label that says nothing by itself, such as 1 or yes, comes with its column."""
    is_bare = label.strip().lower() in YES | NO or not any(sign.isalpha() for sign in label)
    return f"{column} = {label}" if column and is_bare else label


def possible_range(y: np.ndarray) -> tuple[float, float]:
    """Where a typical value can lie: on a rating scale's span, or on the data's side of zero."""
    low, high = float(y.min()), float(y.max())
    if low >= 0 and high <= 10 and (y == np.round(y)).all():
        # A scale's end shows as a pile of ties. Counts have no top, and seldom pile up at their largest.
        top = high if (y == high).sum() > 1 and high in (1, 5, 7, 10) else math.inf
        return (1.0 if low == 1 and (y == 1).sum() > 1 and high in (5, 7) else 0.0), top
    return (0.0 if low >= 0 else -math.inf), (0.0 if high <= 0 and low < 0 else math.inf)
