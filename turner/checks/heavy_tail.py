"""Do a few extreme units cause most of the uncertainty? Then the data may not have shown the worst."""

from collections.abc import Iterator

import numpy as np

from turner.checks.inspection import Inspection
from turner.control import check_cancelled
from turner.notes import Note

MIN_UNITS = 10
ONE_IN, FEWEST_TOP, MOST_TOP = 20, 2, 10  # how many of the units count as "a few"
MOST = 0.5  # of the variance: the least that is ever worth a warning


def lumpy_share(units: int) -> float:
    """Tuned: the share of the variance that the top few of so many normal values seldom reach."""
    return max(MOST, 0.42 + 4.5 / units)


def extreme_share(units: int) -> float:
    """Tuned: the same for a slope's influence, which is lumpier than a mean's even on normal data."""
    return max(MOST, min(0.97, 0.45 + 3.5 / np.sqrt(units)))


def _top_share(squares: np.ndarray, top: int, total: float) -> float:
    check_cancelled()
    return float(np.partition(np.nan_to_num(squares), -top)[-top:].sum() / total) if total > 0 else 0.0


def _share_to_warn_at(inspection: Inspection, top: int) -> float:
    """Either the residuals must be lumpy too, or the share must be extreme."""
    units, residuals = inspection.jackknife.units, inspection.residuals
    if residuals is not None and not inspection.bootstrap.model.binary:
        squares = np.bincount(units.of_row, residuals) ** 2
        if _top_share(squares, top, squares.sum()) > lumpy_share(len(units)):
            return lumpy_share(len(units))
    return extreme_share(len(units))


def _is_wild(replicates: np.ndarray) -> bool:
    """A normal distribution's middle 90% spans 3.3 standard deviations; here it spans less than one."""
    check_cancelled()
    low, high = np.quantile(replicates, [0.05, 0.95])
    return bool(replicates.std() > high - low > 0)


def check(inspection: Inspection) -> Iterator[Note]:
    bootstrap, jackknife = inspection.bootstrap, inspection.jackknife
    units = jackknife.units
    if len(units) < MIN_UNITS or not bootstrap.model.smooth:
        return
    top = int(np.clip(round(len(units) / ONE_IN), FEWEST_TOP, MOST_TOP))
    terms = [term for term in inspection.resampled_terms if bootstrap.terms[term].shown_as != "log"]
    totals, limit = jackknife.squares.sum(axis=0), _share_to_warn_at(inspection, top)
    shares = {term: _top_share(jackknife.deviations[:, term] ** 2, top, totals[term]) for term in terms}
    if found := [term for term, share in shares.items() if share > limit]:
        share = max(shares[term] for term in found)
        text = (
            f"Just {top} of {len(units):,} {units.kind}s cause {share:.0%} of the uncertainty"
            f"{inspection.named(found)}. More extreme {units.kind}s may exist that the data have not shown, so the "
            "interval may be too narrow. Check the most extreme ones, and collect more if you can."
        )
        yield Note("heavy-tail", "warning", text)
    elif found := [term for term in terms if _is_wild(inspection.replicates[:, term])]:
        text = (
            f"A few resamples give wildly different answers{inspection.named(found)}, as when dividing by a number "
            "near zero. The standard error means little, and the truth may lie far outside the interval. "
            "Collect more rows."
        )
        yield Note("heavy-tail", "warning", text)
