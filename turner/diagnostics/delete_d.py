"""The jackknife that leaves out d units at a time, which works for medians too."""

import math
from itertools import combinations

import numpy as np

from turner.control import check_cancelled
from turner.diagnostics.jackknife import refit_without
from turner.errors import TurnerError
from turner.plugin import Model, Sample
from turner.plugin.parameters import in_range
from turner.resampling.engine import Stream, generator
from turner.resampling.units import Units

MAX_SUBSETS = 10_000
MIN_SUBSETS = 200
MAX_SUBSET_CELLS = 20_000_000  # subsets x d held at once


def _subsets(members: np.ndarray, d: int, most: int, rng: np.random.Generator) -> tuple[np.ndarray, bool]:
    """Subsets of d members, and whether they are all that exist. If those are many, some are drawn at random."""
    if min(d, len(members) - d) < 20 and math.comb(len(members), d) <= most:
        return np.array(list(combinations(members, d))), True
    subsets = np.empty((most, d), np.int32)
    for subset in subsets:
        check_cancelled()
        subset[:] = rng.choice(members, d, replace=False)
    return subsets, False


def delete_d(
    model: Model, sample: Sample, units: Units, estimate: np.ndarray, d: int, seed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    """The jackknife's mean, variance and bias, and whether it used every subset. It takes one stratum at a time."""
    if units.copies is not None:
        raise TurnerError("With such large counts, the jackknife can leave out only one observation at a time; use 1.")
    sizes = units.stratum_sizes
    d = in_range("delete", d, 1, sizes[sizes > 1].min() - 1, whole=True)
    most = max(MIN_SUBSETS, min(MAX_SUBSETS // len(sizes), MAX_SUBSET_CELLS // d, int(2e9 / len(sample))))
    rng, complete = generator(seed, Stream.SUBSETS), True
    mean, variance, bias = np.zeros((3, len(estimate)))
    for stratum in np.flatnonzero(sizes > 1):
        subsets, exhaustive = _subsets(np.flatnonzero(units.stratum == stratum), d, most, rng)
        shifts = refit_without(model, sample, units, subsets) - estimate
        shifts = shifts[np.isfinite(shifts[:, 0])]
        if len(shifts) < len(subsets) / 2:
            raise TurnerError(f"The statistic is mostly undefined without {d} {units.kind}s; delete fewer.")
        factor, complete = (sizes[stratum] - d) / d, complete and exhaustive
        mean += shifts.mean(axis=0) * sizes[stratum] / len(units)
        variance += factor * shifts.var(axis=0)
        bias += factor * shifts.mean(axis=0)
    return estimate + mean, variance, bias if complete else np.full_like(bias, np.nan), complete
