"""Textbook intervals, and the advice and ranges that several models share."""

import math

import numpy as np
from scipy import special

from turner.plugin.model import Advice, Textbook
from turner.plugin.sample import Sample

FEW_EVENTS = 30  # with fewer of either outcome, a share's resamples are too coarse and lopsided
STUDENTIZED = Advice("studentized", "for averages it stays accurate when the data are few or skewed")


def t_interval(name: str, estimate: np.ndarray, error: np.ndarray, df: np.ndarray, tail: float) -> Textbook:
    margin = np.where(error > 0, -special.stdtrit(df, tail) * error, 0 * error)
    return Textbook(name, np.atleast_1d(estimate - margin), np.atleast_1d(estimate + margin))


def mean_interval(y: np.ndarray, tail: float) -> Textbook:
    return t_interval("t", y.mean(), y.std(ddof=1) / np.sqrt(len(y)), np.array(len(y) - 1), tail)


def wilson(share: np.ndarray, size: np.ndarray, tail: float) -> Textbook:
    z = -special.ndtri(tail)
    centre = share + z * z / (2 * size)
    margin = z * np.sqrt(share * (1 - share) / size + (z / (2 * size)) ** 2)
    low, high = (np.atleast_1d((centre + sign * margin) / (1 + z * z / size)) for sign in (-1, 1))
    return Textbook("wilson", np.where(share == 0, 0.0, low), np.where(share == 1, 1.0, high))


def share_interval(sample: Sample, tail: float) -> Textbook:
    """Wilson's interval for each group. Clusters count once each, as if their rows were all alike."""
    groups, clusters = sample.group_slices(), sample.clusters
    sizes = [rows.stop - rows.start if clusters is None else len(np.unique(clusters[rows])) for rows in groups]
    return wilson(np.array([sample.y[rows].mean() for rows in groups]), np.array(sizes), tail)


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
