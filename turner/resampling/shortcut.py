"""Whether a model's approximation may stand in for its refits. It has to earn that on each run."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from turner.plugin import Batch, Model
from turner.plugin.model import evaluated
from turner.resampling.engine import Resampling
from turner.resampling.scheme import Scheme

# Below these, an exact run of 9,999 resamples takes a second or two, and an approximation is seldom close.
MIN_SHORTCUT_ROWS = 5000
MIN_WORK = 4e5  # rows x cost
PILOT_WORK = 3e8  # rows x cost x resamples: about a tenth of a second
MIN_REFITS, MAX_REFITS = 32, 192
TOLERANCE = 0.1  # standard errors, at each end of the interval
END = 2.0  # standard errors from the middle to the end of a 95% interval
DENSITY = 0.054  # of normal replicates there
MAX_RESAMPLES_CREDITED = 9999  # resamples; any larger run then makes the same choice, as "auto" needs
DOUBT = 2.0  # standard errors of the pilot's own estimate, added to it


class Shortcut(NamedTuple):
    steps: int
    refits: int  # on which it was tried
    error: float  # the most by which an end may differ, in standard errors


def is_large(model: Model, scheme: Scheme) -> bool:
    rows = len(scheme.sample)
    return model.most_steps > 0 and rows >= MIN_SHORTCUT_ROWS and rows * model.cost(scheme.sample) >= MIN_WORK


def error_at_the_ends(exact: np.ndarray, rough: np.ndarray, resamples: int) -> float:
    """The most that approximating could move an end of any term's interval, in standard errors.

    An end moves by the average error of the resamples near it, which a parabola through the errors estimates, and by
    the spread that the errors add. The fewer the run's `resamples`, the less the errors near an end cancel.
    """
    spread = exact.std(axis=0, ddof=1)
    if not (np.isfinite(exact).all() and np.isfinite(rough).all() and (spread > 0).all()):
        return np.inf
    worst, ends = 0.0, np.vander([-END, END], 3)
    for places, errors in zip(((exact - exact.mean(axis=0)) / spread).T, ((rough - exact) / spread).T, strict=True):
        powers = np.vander(places, 3)
        inverse = np.linalg.pinv(powers.T @ powers)
        parabola = inverse @ powers.T @ errors
        variance = ((errors - powers @ parabola) ** 2).sum() / (len(errors) - 3)
        at_an_end = END * np.sqrt(variance)  # errors grow with the distance from the full fit
        uncancelled = min(at_an_end**2, at_an_end / (resamples * DENSITY))
        doubt = np.sqrt(variance * np.einsum("ej,jk,ek->e", ends, inverse, ends) + uncancelled)
        worst = max(worst, (np.abs(ends @ parabola) + DOUBT * doubt).max() + END * variance / 2)
    return float(worst)


def _applies(model: Model, batch: Batch) -> np.ndarray:
    return np.array([model.approximate(batch, 1) is not None])


def find_shortcut(model: Model, job: Resampling) -> Shortcut | None:
    """The fewest steps that agree with exact refits of the first resamples of this exact `job`."""
    if not is_large(model, job.scheme):
        return None
    refits = int(np.clip(PILOT_WORK / (len(job.scheme.sample) * job.cost), MIN_REFITS, MAX_REFITS))
    pilot = replace(job, resamples=-(-refits // job.size) * job.size, tracked=None)  # whole draws, as in the run
    if not replace(pilot, measure=partial(_applies, model)).run(0)[0].item():
        return None
    exact, _ = pilot.collect()
    for steps in range(1, model.most_steps + 1):
        rough, _ = replace(pilot, measure=partial(evaluated, model, steps=steps)).collect()
        if (error := error_at_the_ends(exact, rough, min(job.resamples, MAX_RESAMPLES_CREDITED))) < TOLERANCE:
            return Shortcut(steps, pilot.resamples, error)
    return None
