"""Does the statistic's spread depend on its value? Simple intervals assume that it does not."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turner.diagnostics.findings import Findings
from turner.inference.evidence import Evidence
from turner.inference.methods import SCALES
from turner.notes import Note

RESAMPLES = 400
MAX_WORK = 2e4  # rows x cost at which the check still runs unasked; the effect fades as rows grow
NOTABLE = 1.8  # the spread at one end of the replicates over that at the other


class Spread(NamedTuple):
    """Resamples' standard errors against their values."""

    values: np.ndarray
    errors: np.ndarray
    trend: np.ndarray  # a few (value, typical error) points
    ratio: float  # the typical error at one end over that at the other; at least 1
    mended_by: str | None  # a scale on which the ratio is near 1


def _trend(values: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, float]:
    parts = np.array_split(np.argsort(values), 8)
    trend = np.array([(np.median(values[part]), np.median(errors[part])) for part in parts])
    ends = trend[[0, -1], 1]
    return trend, float(ends.max() / ends.min())


def spreads(evidence: Evidence) -> list[Spread | None]:
    """For each term; None where the model has no formula for a resample's standard error."""
    if evidence.formula_error is None:
        return [None] * len(evidence.terms)
    run = evidence.preferred.with_errors(RESAMPLES)
    assert run.known_errors is not None
    found: list[Spread | None] = []
    for term, values, errors in zip(evidence.terms, run.values[:2000].T, run.known_errors[:2000].T, strict=True):
        values, errors = values[errors > 0], errors[errors > 0]
        if len(values) < 40:
            found.append(None)
            continue
        trend, ratio = _trend(values, errors)
        natural = "fisher" if (term.low, term.high) == (-1, 1) else "log" if term.low >= 0 else None
        mends = (
            natural
            and SCALES[natural].holds(values)
            and _trend(values, errors * SCALES[natural].slope(values))[1] < min(ratio, NOTABLE)
        )
        found.append(Spread(values, errors, trend, ratio, natural if mends else None))
    return found


def nonpivotal(findings: Findings) -> Iterator[Note]:
    evidence = findings.evidence
    if evidence.preferred.known_errors is None and len(evidence.sample) * evidence.main.job.cost > MAX_WORK:
        return
    by_term = spreads(evidence)
    notable = {term: each for term in findings.resampled_terms if (each := by_term[term]) and each.ratio > NOTABLE}
    if not notable:
        return
    worst = max(notable.values(), key=lambda each: each.ratio)
    cure = "The studentized interval allows for this."
    if worst.mended_by:
        cure = (
            f"The {'Fisher' if worst.mended_by == 'fisher' else 'log'} scale evens this out, and the studentized "
            "interval allows for it."
        )
    text = (
        f"The uncertainty{findings.named(list(notable))} depends on the value itself: it is {worst.ratio:.1f} times "
        "as large at one "
        f"end of the resamples as at the other. A basic or normal (plus-or-minus) interval would mislead. {cure}"
    )
    yield Note("nonpivotal", "info", text)
