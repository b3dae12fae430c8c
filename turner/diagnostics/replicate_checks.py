"""Checks on the replicates: enough of them, varied, and centred on the estimate."""

from collections.abc import Iterator

import numpy as np

from turner.control import check_cancelled
from turner.diagnostics.findings import Findings
from turner.limits import MAX_RESAMPLES
from turner.notes import Note, Remedy
from turner.resampling.choice import schemes_for

MANY_FAILED = 0.02
FEW_VALUES = 25  # holding 95% of the replicates
COMMON_VALUE = 0.2  # the share of the replicates on one value
LARGE_BIAS = 0.5  # in standard errors
NOTICEABLE_ERROR, LARGE_ERROR = 0.03, 0.05  # of the interval's width


def failed_resamples(findings: Findings) -> Iterator[Note]:
    evidence = findings.evidence
    run = max(evidence.preferred, evidence.main, key=lambda each: each.failed)
    if run.failed:
        serious = run.failed_share > MANY_FAILED
        meaning = "So few hardly matter."
        if serious:
            meaning = (
                "The interval describes only the rest, and may be too narrow. Merge rare categories, simplify the "
                "model or add rows."
            )
        text = (
            f"{run.failed:,} of {run.job.resamples:,} resamples failed ({evidence.model.failure_cause}) and were "
            f"left out. {meaning}"
        )
        yield Note("failed-resamples", "warning" if serious else "info", text, severe=run.failed_share > 0.25)
    if evidence.choice.automatic and evidence.preferred is not evidence.of_units:
        text = (
            f"Resampling whole rows failed {evidence.of_units.failed_share:.0%} of the time, as happens with a rare "
            "category. "
            "The interval therefore assumes equal scatter around the fit, and the search for influential rows is rough."
        )
        yield Note("failed-resamples", "info", text)


def _commonest_share(values: np.ndarray) -> tuple[float, int]:
    """The share of the commonest value, and how many values hold 95% of the replicates."""
    check_cancelled()
    ascending = np.sort(values)
    changes = np.flatnonzero(np.diff(ascending) > 1e-7 * values.std() + 4 * np.spacing(np.abs(values).max()))
    shares = np.sort(np.diff([-1, *changes.tolist(), len(values) - 1]))[::-1] / len(values)
    return shares[0], int(np.searchsorted(shares.cumsum(), 0.95)) + 1


def discrete(findings: Findings) -> Iterator[Note]:
    evidence = findings.evidence
    sample = evidence.sample
    offered = schemes_for(evidence.model, sample.clusters is not None)
    can_smooth = "smoothed" in offered and evidence.choice.name == "case" and np.ptp(sample.y) > 0
    remedy = Remedy("Use the smoothed bootstrap", {"scheme": "smoothed"}) if can_smooth else None
    if findings.frozen_terms:
        text = (
            f"Nearly every resample gives the same value{findings.named(findings.frozen_terms)}, so the interval has "
            "no width. That may only mean that the data are too few or too coarse to show any uncertainty. "
            "Check the columns, or ask about an average."
        )
        yield Note("discrete", "warning", text, remedy, severe=not (can_smooth and len(sample) >= 100))
        return
    counts = {term: _commonest_share(findings.replicates[:, term]) for term in findings.resampled_terms}
    if found := [term for term, (_, values) in counts.items() if values <= FEW_VALUES]:
        share, values = max(counts[term] for term in found)
        cure = "The smoothed bootstrap fills in the gaps." if remedy else "More rows would help."
        text = (
            f"The resamples{findings.named(found)} land on only about {values} different values, so the interval's "
            f"ends move in steps. {cure}"
        )
        yield Note("discrete", "warning" if share > COMMON_VALUE else "info", text, remedy)


def bias(findings: Findings) -> Iterator[Note]:
    evidence, terms = findings.evidence, findings.resampled_terms
    errors = findings.replicates - findings.jackknife.estimate
    sizes = {term: abs(errors[:, term].mean()) / errors[:, term].std() for term in terms}
    slack = 1e-9 * evidence.preferred.se
    missed = [
        term
        for term, interval in enumerate(findings.recommended.by_term)
        if term in sizes and not interval.low - slack[term] <= evidence.estimate[term] <= interval.high + slack[term]
    ]
    # A statistic that jumps between values is lopsided by the luck of the gaps; that is not bias.
    limit = LARGE_BIAS * (1 if evidence.model.smooth else 2) + 2 / np.sqrt(len(errors))
    advice = (
        "The chosen family may not fit the data; try another."
        if evidence.choice.name == "parametric"
        else "Collect more rows, or use a simpler model."
    )
    if missed:
        text = (
            f"The interval{findings.named(missed)} does not contain the estimate itself, so resampling does not mimic "
            f"these data well. {advice}"
        )
        yield Note("bias", "warning", text, severe=True)
    elif found := [term for term in terms if sizes[term] > limit]:
        text = (
            f"The resamples{findings.named(found)} are centred {max(sizes[term] for term in found):.1f} standard "
            "errors away from the "
            f"estimate, so the estimate and its interval may be systematically off. {advice}"
        )
        yield Note("bias", "warning", text)


def simulation_error(findings: Findings) -> Iterator[Note]:
    resamples, errors = findings.evidence.main.job.resamples, findings.simulation_error
    shares = {}
    for term in findings.resampled_terms:
        interval = findings.recommended.by_term[term]
        # An end that hops between two data values is the `discrete` check's business.
        if interval.high > interval.low and (resamples < 1000 or findings.evidence.model.smooth):
            shares[term] = errors[term, 1:].max() / (interval.high - interval.low)
    if not shares:
        return
    worst = max(shares, key=lambda term: shares[term])
    if (shares[worst] > NOTICEABLE_ERROR or resamples < 1000) and resamples < MAX_RESAMPLES:
        se, low, high = errors[worst]
        text = (
            f"With {resamples:,} resamples, another seed would move the standard error{findings.named([worst])} by "
            f"about {se:.2g} "
            f"and the interval's ends by about {low:.2g} and {high:.2g}. More resamples make the last digits steadier."
        )
        serious = shares[worst] > LARGE_ERROR or resamples < 500
        remedy = Remedy("Resample until the digits are stable", {"resamples": "auto"})
        yield Note("simulation-error", "warning" if serious else "info", text, remedy)
