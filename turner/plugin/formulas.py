"""Textbook intervals, and the advice and ranges that several models share.

statsmodels takes a second to import, so each formula does that only when it is used.
"""

import math

import numpy as np

from turner.plugin.batch import sum_of_squares as sum_of_squares
from turner.plugin.records import Advice, Textbook
from turner.plugin.sample import Sample

FEW_EVENTS = 30  # with fewer of either outcome, a share's resamples are too coarse and lopsided
STUDENTIZED = Advice("studentized", "for averages it stays accurate when the data are few or skewed")


def mean_interval(y: np.ndarray, tail: float) -> Textbook:
    """Student's interval."""
    from statsmodels.stats.weightstats import DescrStatsW

    low, high = DescrStatsW(y[:, None]).tconfint_mean(alpha=2 * tail)
    return Textbook("t", low, high)


def welch_interval(y: np.ndarray, reference: np.ndarray, tail: float) -> tuple[float, float]:
    """For the mean of `y` less that of `reference`."""
    from statsmodels.stats.weightstats import CompareMeans

    if np.ptp(y) == 0 and np.ptp(reference) == 0:  # the degrees of freedom would be 0 / 0
        return y[0] - reference[0], y[0] - reference[0]
    return CompareMeans.from_data(y, reference).tconfint_diff(alpha=2 * tail, usevar="unequal")


def share_interval(sample: Sample, tail: float) -> Textbook:
    """Wilson's interval for each group. Clusters count once each, as if their rows were all alike."""
    from statsmodels.stats.proportion import proportion_confint

    groups, clusters = sample.group_slices(), sample.clusters
    sizes = np.array([len(sample.y[rows] if clusters is None else np.unique(clusters[rows])) for rows in groups])
    shares = np.array([sample.y[rows].mean() for rows in groups])
    low, high = proportion_confint(shares * sizes, sizes, alpha=2 * tail, method="wilson")
    return Textbook("wilson", np.where(shares == 0, 0.0, low), np.where(shares == 1, 1.0, high))


def is_zero_or_one(sample: Sample) -> bool:
    return bool(((sample.y == 0) | (sample.y == 1)).all())


def advice_for_shares(sample: Sample) -> Advice:
    rarest = min(min(y.sum(), len(y) - y.sum()) for y in (sample.y[rows] for rows in sample.group_slices()))
    if rarest == 0 or (rarest < FEW_EVENTS and sample.clusters is None):
        return Advice("textbook", "one of the two outcomes is rare, which leaves resampling little to work with")
    return Advice("expanded", "both outcomes are common enough for resampling to describe the share")


def possible_range(y: np.ndarray) -> tuple[float, float]:
    """Where a typical value can lie: on a rating scale's span, or on the data's side of zero."""
    low, high = float(y.min()), float(y.max())
    if low >= 0 and high <= 10 and (y == np.round(y)).all():
        # A scale's end shows as a pile of ties. Counts have no top, and seldom pile up at their largest.
        top = high if (y == high).sum() > 1 and high in (1, 5, 7, 10) else math.inf
        return (1.0 if low == 1 and (y == 1).sum() > 1 and high in (5, 7) else 0.0), top
    return (0.0 if low >= 0 else -math.inf), (0.0 if high <= 0 and low < 0 else math.inf)
