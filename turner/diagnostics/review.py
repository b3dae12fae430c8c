"""Which units deserve a person's attention: those that are both unusual and important."""

from dataclasses import replace
from itertools import islice

import numpy as np
from scipy import special

from turner.diagnostics.after_bootstrap import LEVELS, AfterBootstrap, on_working_scale
from turner.diagnostics.jackknife import Jackknife, refit_without
from turner.diagnostics.outliers import in_ordinary_tail, outlying_units
from turner.errors import Cancelled, TurnerError
from turner.inference.bootstrap import Bootstrap
from turner.plugin import Model, Sample
from turner.resampling.blocks import Blocks
from turner.resampling.cases import Cases
from turner.resampling.engine import Stream
from turner.resampling.replicates import Replicates, bootstrap_job
from turner.resampling.units import Units, dense_codes

# These were tuned on benchmarks/alarms.py: to list one planted error nearly always, and a clean row seldom.
IMPORTANT = 2.5  # how far a quantile must move, in standard errors without the unit
IMPORTANT_IF_ODD = 0.75  # the same, for a unit whose own values are outlying
WORTH_A_LOOK = 0.2  # in standard errors; a unit that moves no quantile this far cannot cut the SE much
CHANCE_SIGMAS = 4.5  # for a quantile that hops a gap
SUSPECT_SIGMAS = 3  # of influence, for being set aside
STILL_MOVES = 0.4  # in standard errors, for the last of those set aside
FALSE_ALARMS = 0.05  # over all units, quantiles and terms
DF_PER_UNIT = 0.37  # the efficiency of the interquartile range, from which the band's width comes
NORMAL_ABSOLUTE_QUARTILE = 1.15  # the upper quartile of |z|
MIN_UNITS, MIN_REPLICATES = 6, 50
MAX_SET_ASIDE = 8
SECOND_LOOK_RESAMPLES = 1999
SECOND_LOOKS = 3


def _beyond_chance(without: np.ndarray, everything: np.ndarray, cuts: np.ndarray) -> bool:
    """Whether a quantile moved by more than luck. Beside a gross error the replicates clump, and any can hop a gap."""
    theirs, usual = ((values[:, None] <= cuts).mean(axis=0) for values in (without, everything))
    return bool((np.abs(theirs - usual) > CHANCE_SIGMAS * np.sqrt(usual * (1 - usual) / len(without))).any())


def _flagged(
    after: AfterBootstrap, model: Model, sample: Sample, units: Units, tracked: np.ndarray, only_odd: bool
) -> np.ndarray:
    """Whether each tracked unit moves each term unusually far, and far enough to matter."""
    terms, count = len(after.terms), units.total
    limit = -special.stdtrit(DF_PER_UNIT * count, FALSE_ALARMS / (2 * count * len(LEVELS) * terms))
    if_plain = np.inf if only_odd else IMPORTANT
    flagged, odd = np.zeros((len(tracked), terms), bool), None
    for term, deletion in enumerate(after.standard):
        shifts, spread = np.abs(np.nan_to_num(deletion.shift)), deletion.spread
        # A statistic that jumps between data values moves for many rows at once; none of them is unusual.
        if not model.smooth:
            spread = np.maximum(spread, np.sqrt((shifts[after.typical] ** 2).mean(axis=0)))
        unusual = shifts > limit * spread
        for position in np.flatnonzero((unusual & (shifts > WORTH_A_LOOK * after.se[term])).any(axis=1)).tolist():
            odd = outlying_units(model, sample, units) if odd is None else odd
            needed = IMPORTANT_IF_ODD if odd[tracked[position]] else if_plain
            without = after.replicates_without(position, term)
            if (unusual[position] & (shifts[position] / needed > without.std())).any():
                flagged[position, term] = _beyond_chance(without, after.values[:, term], deletion.full)
    return flagged


def _suspects(jackknife: Jackknife) -> np.ndarray:
    """The few tracked units whose influence is far beyond the others', worst first."""
    deviations = np.nan_to_num(jackknife.deviations(jackknife.tracked))
    deviations = np.abs(deviations - np.median(deviations[jackknife.typical], axis=0))
    usual = np.quantile(deviations[jackknife.typical], 0.75, axis=0) / NORMAL_ABSOLUTE_QUARTILE
    with np.errstate(all="ignore"):
        scores = np.nan_to_num(deviations / usual, posinf=0).max(axis=1)
    worst = np.argsort(-scores)[: min(MAX_SET_ASIDE, len(jackknife.units) // 5)]
    return jackknife.tracked[worst[scores[worst] > SUSPECT_SIGMAS]]


def _without(bootstrap: Bootstrap, aside: np.ndarray) -> tuple[Sample, Units, np.ndarray]:
    """The sample and its units without some of them, and the old numbers of those that remain."""
    units = bootstrap.choice.units
    rows, remaining = units.without(aside), np.delete(np.arange(len(units)), aside)
    fewer = Units(units.kind, dense_codes(units.of_row[rows]), dense_codes(units.stratum[remaining]))
    return bootstrap.sample.take(rows), fewer, remaining


def _look_again(bootstrap: Bootstrap, jackknife: Jackknife, aside: np.ndarray) -> np.ndarray:
    """Which outlying units a fresh run flags once others are set aside, as units x terms."""
    model, first = bootstrap.model, bootstrap.choice.cases
    sample, fewer, remaining = _without(bootstrap, aside)
    scheme = replace(first, sample=sample, units=fewer) if isinstance(first, Blocks) else Cases(sample, fewer)
    kept = ~np.isin(jackknife.tracked, aside)
    tracked = np.searchsorted(remaining, jackknife.tracked[kept])
    job = bootstrap_job(
        model,
        scheme,
        SECOND_LOOK_RESAMPLES,
        seed=bootstrap.main.job.seed,
        stream=Stream.SECOND_LOOK,
        tracked=tracked,
        steps=bootstrap.case_steps,
    )
    after = AfterBootstrap(bootstrap.terms, Replicates.run(model, job, len(bootstrap.terms)), jackknife.typical[kept])
    flagged = np.zeros((len(jackknife.units), len(bootstrap.terms)), bool)
    flagged[jackknife.tracked[kept]] = _flagged(after, model, sample, fewer, tracked, only_odd=True)
    return flagged


def _is_odd_alone(bootstrap: Bootstrap, unit: int, aside: np.ndarray) -> bool:
    """Whether a unit stands out once the others under suspicion no longer distort the fit."""
    sample, fewer, remaining = _without(bootstrap, aside[aside != unit])
    try:
        return bool(outlying_units(bootstrap.model, sample, fewer)[np.searchsorted(remaining, unit)])
    except Cancelled:
        raise
    except TurnerError:  # the model cannot be fitted without them
        return False


def _flag_masked(bootstrap: Bootstrap, jackknife: Jackknife, flagged: np.ndarray) -> None:
    """Add to `flagged` the errors that mask each other, found by setting the worst aside and looking again."""
    suspects = _suspects(jackknife)
    if len(suspects) < 2:
        return
    # Row k leaves out the worst k + 1. A fresh run is spent only where the last of them still moves the estimate.
    subsets = suspects[np.minimum.outer(np.arange(len(suspects)), np.arange(len(suspects)))]
    nested = on_working_scale(
        bootstrap.terms, refit_without(bootstrap.model, bootstrap.sample, jackknife.units, subsets)
    )
    se = np.sqrt(np.maximum(jackknife.squares.sum(axis=0) - np.nansum(jackknife.deviations(suspects) ** 2, axis=0), 0))
    steps = np.abs(np.diff(nested, axis=0))
    counts = np.flatnonzero((steps > STILL_MOVES * se).any(axis=1) & np.isfinite(steps).all(axis=1))[::-1] + 2
    groups = (suspects[:count] for count in counts if _is_odd_alone(bootstrap, suspects[count - 1], suspects[:count]))
    for group in islice(groups, SECOND_LOOKS):
        # An innocent row can look bad beside the errors, so each must be odd in its own right.
        guilty = group[[_is_odd_alone(bootstrap, unit, group) for unit in group]]
        if len(guilty) < 2 or flagged[guilty].any(axis=1).all():
            return
        if (found := _look_again(bootstrap, jackknife, guilty[:-1]))[guilty[-1]].any():
            flagged |= found
            flagged[guilty] |= found[guilty[-1]]
            return


def to_review(bootstrap: Bootstrap, jackknife: Jackknife, after: AfterBootstrap) -> np.ndarray:
    """Which units to review, as units x terms. `jackknife` is on the working scale."""
    model, units, tracked = bootstrap.model, jackknife.units, jackknife.tracked
    flagged = np.zeros((len(units), len(bootstrap.terms)), bool)
    # Rounding noise is no mistake, and nor are the few rows that have a rare outcome.
    if bootstrap.fits_exactly or bootstrap.advice.method == "textbook":
        return flagged
    if units.total >= MIN_UNITS and len(after.values) >= MIN_REPLICATES and np.isfinite(jackknife.without).any():
        flagged[tracked] = _flagged(after, model, bootstrap.sample, units, tracked, only_odd=False)
        if model.smooth and units.copies is None:
            _flag_masked(bootstrap, jackknife, flagged)
    if flagged.any():
        flagged[in_ordinary_tail(model, bootstrap.sample, units, doubted=flagged.max(axis=1))] = False
    return flagged
