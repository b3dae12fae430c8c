"""How a resample's standard error changes with its value."""

from typing import NamedTuple

import numpy as np

from turner.inference.bootstrap import Bootstrap
from turner.inference.methods import SCALES
from turner.plugin import Term

SPREAD_RESAMPLES = 400
MAX_USED, MIN_USED = 2000, 40  # resamples
BINS = 8
NOTABLE_RATIO = 1.8  # the spread at one end of the replicates over that at the other


class Spread(NamedTuple):
    """Resamples' standard errors against their values."""

    values: np.ndarray
    errors: np.ndarray
    trend: np.ndarray  # a few (value, typical error) points
    ratio: float  # the typical error at one end over that at the other; at least 1
    mended_by: str | None  # a scale on which the ratio is near 1


def _trend(values: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, float]:
    parts = np.array_split(np.argsort(values), BINS)
    trend = np.array([(np.median(values[part]), np.median(errors[part])) for part in parts])
    ends = trend[[0, -1], 1]
    return trend, float(ends.max() / ends.min())


def _natural_scale(term: Term) -> str | None:
    if (term.low, term.high) == (-1, 1):
        return "fisher"
    return "log" if term.low >= 0 else None


def _spread(term: Term, values: np.ndarray, errors: np.ndarray) -> Spread | None:
    values, errors = values[errors > 0], errors[errors > 0]
    if len(values) < MIN_USED:
        return None
    (trend, ratio), natural = _trend(values, errors), _natural_scale(term)
    mends = (
        natural
        and SCALES[natural].holds(values)
        and _trend(values, errors * SCALES[natural].slope(values))[1] < min(ratio, NOTABLE_RATIO)
    )
    return Spread(values, errors, trend, ratio, natural if mends else None)


def spreads(bootstrap: Bootstrap) -> list[Spread | None]:
    """Each term's spread, or None where the model has no formula for a resample's standard error."""
    if bootstrap.formula_error is None:
        return [None] * len(bootstrap.terms)
    run = bootstrap.preferred.with_errors(SPREAD_RESAMPLES)
    assert run.known_errors is not None
    return list(map(_spread, bootstrap.terms, run.values[:MAX_USED].T, run.known_errors[:MAX_USED].T))
