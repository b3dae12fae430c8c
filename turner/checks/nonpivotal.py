"""Does the statistic's spread depend on its value? Simple intervals assume that it does not."""

from collections.abc import Iterator

from turner.checks.common import Inspection
from turner.diagnostics.pivot import NOTABLE_RATIO, spreads
from turner.notes import Note

MAX_UNASKED_WORK = 2e4  # rows x cost at which the check still resamples unasked; the effect fades as rows grow
_SCALES = {"fisher": "Fisher", "log": "log"}


def check(inspection: Inspection) -> Iterator[Note]:
    bootstrap = inspection.bootstrap
    if bootstrap.preferred.known_errors is None and len(bootstrap.sample) * bootstrap.main.job.cost > MAX_UNASKED_WORK:
        return
    by_term = spreads(bootstrap)
    notable = {
        term: spread
        for term in inspection.resampled_terms
        if (spread := by_term[term]) and spread.ratio > NOTABLE_RATIO
    }
    if not notable:
        return
    worst = max(notable.values(), key=lambda each: each.ratio)
    cure = "The studentized interval allows for this."
    if worst.mended_by:
        cure = f"The {_SCALES[worst.mended_by]} scale evens this out, and the studentized interval allows for it."
    text = (
        f"The uncertainty{inspection.named(list(notable))} depends on the value itself: it is {worst.ratio:.1f} times "
        "as large at one end of the resamples as at the other. A basic or normal (plus-or-minus) interval would "
        f"mislead. {cure}"
    )
    yield Note("nonpivotal", "info", text)
