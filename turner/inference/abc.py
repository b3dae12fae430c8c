"""The ABC interval (DiCiccio and Efron, 1992): BCa from derivatives in the rows' weights, without resampling."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from turner.control import blocks_of, take_turn
from turner.inference.methods import Undefined
from turner.plugin import Counts, Model, Sample
from turner.plugin.model import evaluated
from turner.resampling.units import Units, rows_or_clusters

MAX_UNITS = 20_000  # each takes two evaluations, so this is the work of four default runs
WEIGHT_STEP = 0.005  # of a unit's own weight, for central differences
STEP_ALONG = 0.005  # in standard errors, for the curvature in the least favourable direction


@dataclass(frozen=True, eq=False)
class Expansion:
    """The quadratic expansion of each term in the units' weights."""

    at: Callable[[np.ndarray], np.ndarray]  # the terms, for each row of weights of the units
    weights: np.ndarray
    directions: np.ndarray  # terms x units: the change of weights that moves a term by one standard error
    acceleration: np.ndarray
    bias: np.ndarray  # BCa's z0

    def ends(self, term: int, levels: np.ndarray) -> np.ndarray:
        shifted = self.bias[term] + special.ndtri(levels)
        if not np.isfinite(shifted).all():
            raise Undefined("the statistic does not respond smoothly to the rows' weights")
        if (np.abs(self.acceleration[term] * shifted) >= 1).any():
            raise Undefined("the data are too skewed for its correction")
        distances = shifted / (1 - self.acceleration[term] * shifted) ** 2
        ends = self.at(self.weights + distances[:, None] * self.directions[term])[:, term]
        if not ends[0] < ends[1]:
            raise Undefined("the statistic has no sensible value at the weights that its ends call for")
        return ends


def _at(model: Model, sample: Sample, units: Units, weights: np.ndarray) -> np.ndarray:
    of_rows = weights if units.kind == "row" else weights[:, units.of_row] * sample.copies_or_ones()
    return evaluated(model, Counts(sample, np.ascontiguousarray(of_rows)))


def _expansion(sample: Sample, model: Model) -> Expansion:
    units = sample.once(rows_or_clusters)
    # As a weighted sample, since a model may otherwise count its rows in whole numbers.
    at = partial(_at, model, replace(sample, weight_of_row=sample.weights_or_ones()), units)
    weights = np.ones(len(units)) if units.copies is None else units.copies
    centre = at(weights[None])[0]
    slopes, curvatures = np.empty((2, len(units), len(centre)))
    for block in blocks_of(len(units), int(len(sample) * max(model.cost(sample), 4))):
        # Weight goes to one unit from all in its stratum, which keeps its size.
        chosen, stratum = np.arange(block.start, block.stop), units.stratum[block]
        moves = (stratum[:, None] == units.stratum) * -weights / units.stratum_sizes[stratum, None]
        moves[np.arange(len(chosen)), chosen] += 1
        steps = WEIGHT_STEP * weights[chosen, None]
        more, less = at(weights + steps * moves), at(weights - steps * moves)
        slopes[block], curvatures[block] = (more - less) / (2 * steps), (more - 2 * centre + less) / steps**2
    se = np.sqrt(weights @ slopes**2)
    acceleration, directions = weights @ (slopes / se) ** 3 / 6, (weights[:, None] * slopes / se).T
    more, less = (np.diag(at(weights + step * directions)) for step in (STEP_ALONG, -STEP_ALONG))
    curvature = (weights @ curvatures - (more - 2 * centre + less) / STEP_ALONG**2) / (2 * se)
    bias = acceleration - curvature
    return Expansion(at, weights, directions, acceleration, bias)


def abc_ends(model: Model, sample: Sample, units: Units, term: int, levels: np.ndarray) -> np.ndarray:
    if not model.differentiable:
        raise Undefined("it needs a statistic that changes smoothly with the rows' weights")
    if units.kind == "block":
        raise Undefined("it does not allow for blocks")
    if len(units) > MAX_UNITS:
        raise Undefined(f"it is too slow beyond {MAX_UNITS:,} {units.kind}s, where BCa is the same")
    take_turn()
    with np.errstate(all="ignore"):
        return sample.once(_expansion, model).ends(term, levels)
