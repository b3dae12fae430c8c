"""Which units deserve a person's attention: those that are both unusual and important."""

from dataclasses import replace
from itertools import islice

import numpy as np
from scipy import special

from turner.diagnostics.after_bootstrap import LEVELS, AfterBootstrap, on_working_scale
from turner.diagnostics.jackknife import Jackknife, refit_without
from turner.diagnostics.oddness import odd_units
from turner.errors import Cancelled, TurnerError
from turner.inference.evidence import Evidence
from turner.plugin import Model, Sample
from turner.resampling.blocks import Blocks
from turner.resampling.bootstrap import Bootstrap, bootstrap_job
from turner.resampling.cases import Cases
from turner.resampling.engine import Stream
from turner.resampling.units import Units, dense_codes

# How far a quantile must move, in standard errors without the unit.
IMPORTANT = 2.5
IMPORTANT_IF_ODD = 0.75
MIN_UNITS = 6
MOST_SET_ASIDE = 8
SECOND_LOOK_RESAMPLES = 1999
SECOND_LOOKS = 3


def _beyond_chance(without: np.ndarray, everything: np.ndarray, cuts: np.ndarray) -> bool:
    """Beside a gross error the replicates fall in clumps, and any row's quantile can hop a gap by luck."""
    theirs, usual = ((values[:, None] <= cuts).mean(axis=0) for values in (without, everything))
    return bool((np.abs(theirs - usual) > 4.5 * np.sqrt(usual * (1 - usual) / len(without))).any())


def _flagged(
    after: AfterBootstrap, model: Model, sample: Sample, units: Units, tracked: np.ndarray, only_odd: bool
) -> np.ndarray:
    """Tracked units x terms."""
    terms, count = len(after.terms), len(units)
    limit = -special.stdtrit(0.37 * count, 0.05 / (2 * count * len(LEVELS) * terms))
    if_plain = np.inf if only_odd else IMPORTANT
    flagged, odd = np.zeros((len(tracked), terms), bool), None
    for term, deletion in enumerate(after.standard):
        shifts, spread = np.abs(np.nan_to_num(deletion.shift)), deletion.spread
        # A statistic that jumps between data values moves for many rows at once; none of them is unusual.
        if not model.smooth:
            spread = np.maximum(spread, np.sqrt((shifts[after.typical] ** 2).mean(axis=0)))
        unusual = shifts > limit * spread
        # Dropping one unit cannot cut the SE much without moving a quantile by a fair part of it.
        for position in np.flatnonzero((unusual & (shifts > 0.2 * after.se[term])).any(axis=1)).tolist():
            odd = odd_units(model, sample, units) if odd is None else odd
            needed = IMPORTANT_IF_ODD if odd[tracked[position]] else if_plain
            without = after.replicates_without(position, term)
            if (unusual[position] & (shifts[position] / needed > without.std())).any():
                flagged[position, term] = _beyond_chance(without, after.values[:, term], deletion.full)
    return flagged


def _suspects(jackknife: Jackknife) -> np.ndarray:
    """The few tracked units whose influence is far beyond the others', worst first."""
    pulls = np.nan_to_num(jackknife.pulls[jackknife.tracked])
    pulls = np.abs(pulls - np.median(pulls[jackknife.typical], axis=0))
    usual = np.quantile(pulls[jackknife.typical], 0.75, axis=0) / 1.15  # their SD, if they were normal
    with np.errstate(all="ignore"):
        scores = np.nan_to_num(pulls / usual, posinf=0).max(axis=1)
    worst = np.argsort(-scores)[: min(MOST_SET_ASIDE, len(jackknife.units) // 5)]
    return jackknife.tracked[worst[scores[worst] > 3]]


def _without(evidence: Evidence, aside: np.ndarray) -> tuple[Sample, Units, np.ndarray]:
    """The sample and its units without some of them, and the old numbers of those that remain."""
    units = evidence.choice.units
    rows, remaining = units.without(aside), np.delete(np.arange(len(units)), aside)
    fewer = Units(units.kind, dense_codes(units.of_row[rows]), dense_codes(units.layer[remaining]))
    return evidence.sample.take(rows), fewer, remaining


def _look_again(evidence: Evidence, jackknife: Jackknife, aside: np.ndarray) -> np.ndarray:
    """Units x terms: the odd ones that are flagged in a fresh run without those set aside."""
    model, first = evidence.model, evidence.choice.of_units
    sample, fewer, remaining = _without(evidence, aside)
    scheme = replace(first, sample=sample, units=fewer) if isinstance(first, Blocks) else Cases(sample, fewer)
    kept = ~np.isin(jackknife.tracked, aside)
    tracked = np.searchsorted(remaining, jackknife.tracked[kept])
    job = bootstrap_job(model, scheme, SECOND_LOOK_RESAMPLES, evidence.main.job.seed, Stream.SECOND_LOOK, tracked)
    after = AfterBootstrap(evidence.terms, Bootstrap.run(model, job, len(evidence.terms)), jackknife.typical[kept])
    flagged = np.zeros((len(jackknife.units), len(evidence.terms)), bool)
    flagged[jackknife.tracked[kept]] = _flagged(after, model, sample, fewer, tracked, only_odd=True)
    return flagged


def _is_odd_alone(evidence: Evidence, unit: int, aside: np.ndarray) -> bool:
    """Whether a unit stands out once the others under suspicion no longer distort the fit."""
    sample, fewer, remaining = _without(evidence, aside[aside != unit])
    try:
        return bool(odd_units(evidence.model, sample, fewer)[np.searchsorted(remaining, unit)])
    except Cancelled:
        raise
    except TurnerError:  # the model cannot be fitted without them
        return False


def _hidden(evidence: Evidence, jackknife: Jackknife, flagged: np.ndarray) -> None:
    """Errors that occur together hide each other: set the worst aside and look again. Adds to `flagged`."""
    suspects = _suspects(jackknife)
    if len(suspects) < 2:
        return
    # Row k leaves out the worst k + 1. A fresh run is spent only where the last of them still moves the estimate.
    subsets = suspects[np.minimum.outer(np.arange(len(suspects)), np.arange(len(suspects)))]
    nested = on_working_scale(evidence.terms, refit_without(evidence.model, evidence.sample, jackknife.units, subsets))
    se = np.sqrt(np.maximum(jackknife.squares.sum(axis=0) - np.nansum(jackknife.pulls[suspects] ** 2, axis=0), 0))
    steps = np.abs(np.diff(nested, axis=0))
    counts = np.flatnonzero((steps > 0.4 * se).any(axis=1) & np.isfinite(steps).all(axis=1))[::-1] + 2
    groups = (suspects[:count] for count in counts if _is_odd_alone(evidence, suspects[count - 1], suspects[:count]))
    for group in islice(groups, SECOND_LOOKS):
        # An innocent row can look bad beside the errors, so each must be odd in its own right.
        guilty = group[[_is_odd_alone(evidence, unit, group) for unit in group]]
        if len(guilty) < 2 or flagged[guilty].any(axis=1).all():
            return
        if (found := _look_again(evidence, jackknife, guilty[:-1]))[guilty[-1]].any():
            flagged |= found
            flagged[guilty] |= found[guilty[-1]]
            return


def to_review(evidence: Evidence, jackknife: Jackknife, after: AfterBootstrap) -> np.ndarray:
    """Units x terms. `jackknife` is on the working scale."""
    model, units, tracked = evidence.model, jackknife.units, jackknife.tracked
    flagged = np.zeros((len(units), len(evidence.terms)), bool)
    if len(units) >= MIN_UNITS and len(after.values) >= 50 and np.isfinite(jackknife.without).any():
        flagged[tracked] = _flagged(after, model, evidence.sample, units, tracked, only_odd=False)
        if model.smooth:
            _hidden(evidence, jackknife, flagged)
    return flagged
