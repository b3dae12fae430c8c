"""How much further the recommended interval reaches, for what a sample of real data may not have shown.

A sample that missed the long tail looks clean, and its resamples are too tame. benchmarks/real_coverage.py measures
these rules.
"""

import numpy as np
from scipy import special

from turner.inference.bootstrap import Bootstrap
from turner.inference.methods import SCALES, Draws, percentile
from turner.resampling.choice import WHITE_LEVEL

MAX_TEXTBOOK_SIZE = 1000  # observations. More seldom miss a tail, and the formula's assumptions then only cost width


def _resamples_rows(bootstrap: Bootstrap) -> bool:
    return bootstrap.preferred is bootstrap.case_run and bootstrap.choice.units.kind == "row"


def reaches_textbook(bootstrap: Bootstrap) -> bool:
    sample, white_p = bootstrap.sample, bootstrap.choice.white_p
    is_plain = sample.strata is None and sample.weight_of_row is None and (white_p is None or white_p > WHITE_LEVEL)
    is_small = sample.observation_count <= MAX_TEXTBOOK_SIZE
    return bootstrap.advice.at_least_textbook and _resamples_rows(bootstrap) and is_plain and is_small


def unseen_shift(bootstrap: Bootstrap, term: int) -> float:
    """What more rows like the most influential one would add to the estimate, if the influences are skewed."""
    return float(bootstrap.advice.unseen_rows * bootstrap.one_more_extreme[term]) if _resamples_rows(bootstrap) else 0.0


def _moved(end: float, shift: float, estimate: float, scale: str | None) -> float:
    """The end, moved on the interval's own scale: on the log scale by a factor, so that it stays above zero."""
    if not (shift and scale and SCALES[scale].holds(points := np.array([end, estimate, estimate + abs(shift)]))):
        return float(end + shift)
    place, start, stop = SCALES[scale].forward(points)
    return float(SCALES[scale].back(place + np.sign(shift) * (stop - start)))


def reached(
    bootstrap: Bootstrap,
    term: int,
    draws: Draws,
    levels: np.ndarray,
    ends: np.ndarray,
    scale: str | None,
    formula_tail: float,
) -> tuple[float, float]:
    others = [ends]
    if bootstrap.advice.unseen_rows and _resamples_rows(bootstrap):
        others.append(percentile(draws, levels))
    if reaches_textbook(bootstrap):
        with np.errstate(all="ignore"):
            found = bootstrap.sample.once(bootstrap.model.textbook, formula_tail)
        others += [] if found is None else [np.array([found.low[term], found.high[term]])]
    low, high = np.nanmin(others, axis=0)[0], np.nanmax(others, axis=0)[1]
    if (caution := bootstrap.model.caution) != 1:
        low, high = draws.estimate + caution * (np.array([low, high]) - draws.estimate)
    shift = unseen_shift(bootstrap, term) * min(1, special.ndtri(levels[1]) / special.ndtri(0.975))  # less below 95%
    return _moved(low, min(shift, 0), draws.estimate, scale), _moved(high, max(shift, 0), draws.estimate, scale)
