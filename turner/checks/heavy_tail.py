"""Do a few extreme units cause most of the uncertainty? Then the data may not have shown the worst."""

from collections.abc import Iterator

import numpy as np

from turner.checks.common import Inspection
from turner.control import check_cancelled
from turner.notes import Note
from turner.resampling.units import Units

MIN_UNITS_FOR_A_TAIL = 10
ONE_IN, MIN_TOP, MAX_TOP = 20, 2, 10  # how many of the units count as "a few"
MIN_TOP_SHARE = 0.5  # of the variance: the least that is ever worth a warning


def lumpy_share(units: int) -> float:
    """The share of the variance that the top few of so many normal values seldom reach (tuned)."""
    return max(MIN_TOP_SHARE, 0.42 + 4.5 / units)


def extreme_share(units: int) -> float:
    """The share that the top few seldom reach of a slope's variance, which is lumpier than a mean's (tuned)."""
    return max(MIN_TOP_SHARE, min(0.97, 0.45 + 3.5 / np.sqrt(units)))


def _top_share(squares: np.ndarray, units: Units, top: int, total: float) -> float:
    check_cancelled()
    if units.copies is not None:
        squares = np.repeat(squares, np.minimum(units.copies, top).astype(int))
    return float(np.partition(np.nan_to_num(squares), -top)[-top:].sum() / total) if total > 0 else 0.0


def _share_to_warn_at(inspection: Inspection, top: int) -> float:
    """The top few's share of the variance that earns a warning. It is lower if the residuals are lumpy too."""
    units, residuals = inspection.jackknife.units, inspection.residuals
    if residuals is not None and not inspection.bootstrap.model.binary:
        sample = inspection.bootstrap.sample
        weights = sample.weights_or_ones() if units.kind == "row" else sample.total_weights()
        squares = np.bincount(units.of_row, residuals * weights) ** 2
        total = squares.sum() if units.copies is None else squares @ units.copies
        if _top_share(squares, units, top, total) > lumpy_share(units.total):
            return lumpy_share(units.total)
    return extreme_share(units.total)


def _share_beyond_review(inspection: Inspection, term: int, top: int) -> float:
    """The top few's share of the variance without the rows to review, which have a warning of their own."""
    if not inspection.rows_to_review or inspection.jackknife.accuracy == "sampled":
        return 1.0
    units, squares = inspection.jackknife.units, np.nan_to_num(inspection.jackknife.deviations(terms=term) ** 2)
    squares[units.of_row[np.isin(inspection.sample.rows, inspection.rows_to_review)]] = 0
    return _top_share(squares, units, top, squares.sum() if units.copies is None else squares @ units.copies)


def _is_of_a_category(inspection: Inspection, term: int) -> bool:
    return len(inspection.sample.labels.get(f"x:{inspection.bootstrap.terms[term].name}", ())) > 1


def _is_wild(replicates: np.ndarray) -> bool:
    """Whether the replicates' middle 90% spans less than one standard deviation. A normal's spans 3.3."""
    check_cancelled()
    low, high = np.quantile(replicates, [0.05, 0.95])
    return bool(replicates.std() > high - low > 0)


def check(inspection: Inspection) -> Iterator[Note]:
    bootstrap, jackknife = inspection.bootstrap, inspection.jackknife
    units = jackknife.units
    if units.total < MIN_UNITS_FOR_A_TAIL or not bootstrap.model.smooth:
        return
    top = int(np.clip(round(units.total / ONE_IN), MIN_TOP, MAX_TOP))
    terms = [term for term in inspection.resampled_terms if bootstrap.terms[term].shown_as != "log"]
    totals, limit = jackknife.squares.sum(axis=0), _share_to_warn_at(inspection, top)
    if limit > lumpy_share(units.total):  # a small category's figure rests on its few rows, extreme or not
        terms = [term for term in terms if not _is_of_a_category(inspection, term)]
    shares = {term: _top_share(jackknife.deviations(terms=term) ** 2, units, top, totals[term]) for term in terms}
    if found := [term for term, share in shares.items() if share > limit]:
        share = max(shares[term] for term in found)
        text = (
            f"Just {top} of {units.total:,} {units.kind}s account for {share:.0%} of the uncertainty"
            f"{inspection.named(found)}. More extreme {units.kind}s may exist that the data have not shown, so the "
            "interval may be too narrow. Collect more if you can."
        )
        is_said = all(_share_beyond_review(inspection, term, top) <= limit for term in found)
        yield Note("heavy-tail", "info" if is_said else "warning", text)
    elif found := [term for term in terms if _is_wild(inspection.replicates[:, term])]:
        text = (
            f"A few resamples give wildly different answers{inspection.named(found)}, as when dividing by a number "
            "near zero. The standard error means little, and the truth may lie far outside the interval. "
            "Collect more rows."
        )
        yield Note("heavy-tail", "warning", text)
