"""Would another seed move the interval's ends?"""

from collections.abc import Iterator

from turner.checks.common import Inspection
from turner.inference.simulation_error import simulation_error
from turner.limits import MAX_RESAMPLES
from turner.notes import Note, Remedy

NOTICEABLE_ERROR, LARGE_ERROR = 0.03, 0.05  # of the interval's width; the default resamples give about 0.01
FEW_RESAMPLES, TOO_FEW_RESAMPLES = 1000, 500  # a 95% interval's end then rests on 25, or 12, replicates


def check(inspection: Inspection) -> Iterator[Note]:
    resamples = inspection.bootstrap.main.job.resamples
    are_few = resamples < FEW_RESAMPLES
    # An end that hops between two data values is the `discrete` check's business.
    if resamples >= MAX_RESAMPLES or not (are_few or inspection.bootstrap.model.smooth):
        return
    errors = simulation_error(inspection.bootstrap, inspection.recommended)
    widths = [interval.high - interval.low for interval in inspection.recommended.by_term]
    shares = {term: errors[term, 1:].max() / widths[term] for term in inspection.resampled_terms if widths[term] > 0}
    if not shares:
        return
    worst = max(shares, key=lambda term: shares[term])
    if are_few or shares[worst] > NOTICEABLE_ERROR:
        se, low, high = errors[worst]
        text = (
            f"With {resamples:,} resamples, another seed would move the standard error{inspection.named([worst])} by "
            f"about {se:.2g} and the interval's ends by about {low:.2g} and {high:.2g}. "
            "More resamples make the last digits steadier."
        )
        serious = shares[worst] > LARGE_ERROR or resamples < TOO_FEW_RESAMPLES
        remedy = Remedy("Resample until the digits are stable", {"resamples": "auto"})
        yield Note("simulation-error", "warning" if serious else "info", text, remedy)
