"""Are the replicates centred on the estimate?"""

from collections.abc import Iterator

import numpy as np

from turner.checks.common import Inspection
from turner.notes import Note

LARGE_BIAS = 0.5  # in standard errors; it takes a normal interval's coverage from 95% to 92%
# A statistic that jumps between values is lopsided by the luck of the gaps, which is not bias.
LARGE_BIAS_IF_JUMPY = 1.0


def _terms_missed(inspection: Inspection) -> list[int]:
    """The terms whose interval does not hold their estimate."""
    estimate, rounding = inspection.bootstrap.estimate, 1e-9 * inspection.bootstrap.preferred.se
    by_term = inspection.recommended.by_term
    return [
        term
        for term in inspection.resampled_terms
        if not by_term[term].low - rounding[term] <= estimate[term] <= by_term[term].high + rounding[term]
    ]


def check(inspection: Inspection) -> Iterator[Note]:
    bootstrap = inspection.bootstrap
    advice = "Collect more rows, or use a simpler model."
    if bootstrap.choice.name == "parametric":
        advice = "The chosen family may not fit the data; try another."
    if missed := _terms_missed(inspection):
        text = (
            f"The interval{inspection.named(missed)} does not contain the estimate itself, so resampling does not "
            f"mimic these data well. {advice}"
        )
        yield Note("bias", "warning", text, severe=True)
        return
    errors = inspection.replicates - inspection.jackknife.estimate
    sizes = {term: abs(errors[:, term].mean()) / errors[:, term].std() for term in inspection.resampled_terms}
    simulation_error = 2 / np.sqrt(len(errors))
    limit = (LARGE_BIAS if bootstrap.model.smooth else LARGE_BIAS_IF_JUMPY) + simulation_error
    if found := [term for term, size in sizes.items() if size > limit]:
        text = (
            f"The resamples{inspection.named(found)} are centred {max(sizes.values()):.1f} standard errors away from "
            f"the estimate, so the estimate and its interval may be systematically off. {advice}"
        )
        yield Note("bias", "warning", text)
