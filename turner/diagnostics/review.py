"""Which units deserve a person's attention: those that are both unusual and important."""

from dataclasses import replace

import numpy as np
from scipy import special

from turner.diagnostics.after_bootstrap import LEVELS, AfterBootstrap, on_working_scale
from turner.diagnostics.jackknife import Jackknife, refit_without
from turner.inference.evidence import Evidence
from turner.resampling.blocks import Blocks
from turner.resampling.bootstrap import Bootstrap, bootstrap_job
from turner.resampling.cases import Cases
from turner.resampling.engine import Stream
from turner.resampling.units import Units, dense_codes

IMPORTANT = 1.5  # a quantile must move this many standard errors
GLARING = 2.0  # this many times past the limit for "unusual", half as large a move will do
MIN_UNITS = 6
MOST_SET_ASIDE = 8
SECOND_LOOK_RESAMPLES = 1999
SECOND_LOOKS = 3


def _beyond_chance(without: np.ndarray, everything: np.ndarray, cuts: np.ndarray) -> bool:
    """Beside a gross error the replicates fall in clumps, and any row's quantile can hop a gap by luck."""
    theirs, usual = ((values[:, None] <= cuts).mean(axis=0) for values in (without, everything))
    return bool((np.abs(theirs - usual) > 4.5 * np.sqrt(usual * (1 - usual) / len(without))).any())


def _flagged(after: AfterBootstrap, units: int, smooth: bool, strictness: float = 1.0) -> np.ndarray:
    """Tracked units x terms."""
    terms = len(after.terms)
    limit = -special.stdtrit(0.37 * units, 0.05 / (2 * units * len(LEVELS) * terms))
    flagged = np.zeros((len(after.typical), terms), bool)
    for term, deletion in enumerate(after.standard):
        shifts, spread = np.abs(np.nan_to_num(deletion.shift)), deletion.spread
        # A statistic that jumps between data values moves for many rows at once; none of them is unusual.
        if not smooth:
            spread = np.maximum(spread, np.sqrt((shifts[after.typical] ** 2).mean(axis=0)))
        with np.errstate(all="ignore"):
            excess = shifts / (limit * spread)
        unusual = excess > strictness
        # Dropping one unit cannot cut the SE much without moving a quantile by a fair part of it.
        for position in np.flatnonzero((unusual & (shifts > 0.2 * after.se[term])).any(axis=1)).tolist():
            without = after.replicates_without(position, term)
            needed = np.where(excess[position] > GLARING, IMPORTANT / 2, IMPORTANT) * without.std()
            if (unusual[position] & (shifts[position] > needed)).any():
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


def _look_again(evidence: Evidence, jackknife: Jackknife, aside: np.ndarray, suspect: int) -> np.ndarray:
    """Whether `suspect` is flagged, for each term, in a fresh run without the units set aside."""
    units, model = jackknife.units, evidence.model
    rows = units.without(aside)
    remaining = np.setdiff1d(np.arange(len(units)), aside)
    fewer = Units(units.kind, dense_codes(units.of_row[rows]), dense_codes(units.layer[remaining]))
    sample, first = evidence.sample.take(rows), evidence.choice.of_units
    scheme = replace(first, sample=sample, units=fewer) if isinstance(first, Blocks) else Cases(sample, fewer)
    kept = ~np.isin(jackknife.tracked, aside)
    tracked = np.searchsorted(remaining, jackknife.tracked[kept])
    job = bootstrap_job(model, scheme, SECOND_LOOK_RESAMPLES, evidence.main.job.seed, Stream.SECOND_LOOK, tracked)
    after = AfterBootstrap(evidence.terms, Bootstrap.run(model, job, len(evidence.terms)), jackknife.typical[kept])
    return _flagged(after, len(fewer), model.smooth, GLARING)[jackknife.tracked[kept] == suspect][0]


def _hidden(evidence: Evidence, jackknife: Jackknife, flagged: np.ndarray) -> None:
    """Errors that occur together hide each other: set the worst aside and look again. Adds to `flagged`."""
    suspects = _suspects(jackknife)
    if len(suspects) < 2:
        return

    def estimates(subsets: np.ndarray) -> np.ndarray:
        found = refit_without(evidence.model, evidence.sample, jackknife.units, subsets)
        return on_working_scale(evidence.terms, found)

    # Row k leaves out the worst k + 1. A fresh run is spent only where the last of them still moves the estimate.
    nested = estimates(suspects[np.minimum.outer(np.arange(len(suspects)), np.arange(len(suspects)))])
    others = np.nan_to_num(np.delete(jackknife.pulls, suspects, axis=0))
    se = np.sqrt((others**2).sum(axis=0)) if jackknife.accuracy != "sampled" else np.sqrt(jackknife.squares.sum(axis=0))
    steps = np.abs(np.diff(nested, axis=0))
    counts = np.flatnonzero((steps > 0.6 * se).any(axis=1) & np.isfinite(steps).all(axis=1))[::-1] + 2
    for count in counts[:SECOND_LOOKS]:
        group = suspects[:count]
        if flagged[group].any(axis=1).all():
            return
        if (terms := _look_again(evidence, jackknife, group[:-1], group[-1])).any():
            # An innocent row can look bad beside the errors: each must matter when it alone is put back.
            alone = estimates(np.array([np.delete(group, index) for index in range(count)]))
            moves = np.abs(alone - nested[count - 1])
            flagged[group] |= moves >= 0.5 * np.where(terms, moves[-1], np.inf)
            flagged[group] |= (moves > 2 * IMPORTANT * se) & (se > 0)
            return


def to_review(evidence: Evidence, jackknife: Jackknife, after: AfterBootstrap) -> np.ndarray:
    """Units x terms. `jackknife` is on the working scale."""
    units, smooth = jackknife.units, evidence.model.smooth
    flagged = np.zeros((len(units), len(evidence.terms)), bool)
    if len(units) >= MIN_UNITS and len(after.values) >= 50 and np.isfinite(jackknife.without).any():
        flagged[jackknife.tracked] = _flagged(after, len(units), smooth)
        if smooth:
            _hidden(evidence, jackknife, flagged)
    return flagged
