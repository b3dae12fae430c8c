"""A model's curve on a fixed grid, with a pointwise band."""

from functools import partial
from typing import NamedTuple

import numpy as np

from turner.inference.bootstrap import Bootstrap
from turner.inference.methods import Draws, expanded
from turner.plugin import Counts
from turner.resampling.engine import Resampling, Stream

GRID_POINTS = 50
MAX_CURVE_RESAMPLES = 2000
MIN_CURVE_RESAMPLES = 200
MAX_CURVE_WORK = 4e9  # rows x cost x resamples: a few seconds
GRID_COST = 10


class Curves(NamedTuple):
    grid: np.ndarray
    fitted: np.ndarray
    replicates: np.ndarray  # resamples x grid; NaN where a resample has no curve
    widening: float = 1.0  # the factor by which the replicates understate how far chance can move the curve


def resample_curves(bootstrap: Bootstrap) -> Curves | None:
    model, sample, job = bootstrap.model, bootstrap.sample, bootstrap.preferred.job
    axis = model.curve_axis(sample)
    if axis is None:
        return None
    grid = np.unique(axis)
    grid = grid if len(grid) == 2 else np.linspace(grid[0], grid[-1], GRID_POINTS)
    cost = job.cost + GRID_COST
    affordable = max(MIN_CURVE_RESAMPLES, int(MAX_CURVE_WORK / (len(job.scheme.sample) * cost)))
    resamples = min(job.resamples, MAX_CURVE_RESAMPLES, affordable)
    curves = Resampling(
        job.scheme, partial(model.curve, grid=grid), resamples, cost=cost, seed=job.seed, stream=Stream.MAIN
    )
    fitted = model.curve(Counts.everything(sample), grid)[0]
    return Curves(grid, fitted, curves.collect()[0], model.curve_caution * bootstrap.widening.max())


def band(bootstrap: Bootstrap, curves: Curves, level: float) -> np.ndarray:
    """The expanded percentile interval at each point, as grid x (low, high). NaN where most resamples fail."""
    levels, ends = np.array([1 - level, 1 + level]) / 2, np.full((len(curves.grid), 2), np.nan)
    for point, (fitted, values) in enumerate(zip(curves.fitted, curves.replicates.T, strict=True)):
        if (defined := np.isfinite(values)).mean() >= 0.5:
            draws = Draws(fitted, fitted, values[defined], bootstrap.widening.max(), bootstrap.df.min())
            ends[point] = expanded(draws, levels)
    return ends
