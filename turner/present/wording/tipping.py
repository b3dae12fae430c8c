"""The tipping point, in words."""

from turner.analysis.findings.finding import Finding
from turner.analysis.result import Result
from turner.analysis.settings import DEFAULT_RESAMPLES
from turner.analysis.tipping import most_rows, to_tip
from turner.inference.intervals import Request
from turner.present.wording import words
from turner.text import counted

UNASKED_WORK = 3e8  # rows x cost x resamples of one rerun: about a third of a second


def is_quick(result: Result) -> bool:
    plan = result.plan
    resamples = max(result.resamples, DEFAULT_RESAMPLES)  # fewer do not shorten the search between the reruns
    return len(plan.sample) * plan.model.cost(plan.sample) * resamples <= UNASKED_WORK


def is_at_hand(result: Result, findings: list[Finding]) -> bool:
    """Whether the findings have a tipping point that is quick to find, or has been found already."""
    if all(each.null_is_plausible is None for each in findings):
        return False
    return is_quick(result) or (to_tip(findings).name, findings[0].request.level) in result.known_tipping_points


def sentences(result: Result, finding: Finding) -> str:
    """The tipping point of the recommended two-sided interval, at the finding's level."""
    finding, total = finding.quantity.at(Request(level=finding.request.level)), result.rows_used
    found = result.tipping_of(finding)
    it = finding.name if len(result.terms) > 1 else "it"
    outcome = f"make {it} {'a clear result' if finding.null_is_plausible else 'too close to call'}"
    if finding.request.level != 0.95:
        outcome += f" at {words.confidence(finding.request)}"
    if found is None:
        rows = "single row" if (most := most_rows(result.plan)) == 1 else f"set of up to {most:,} rows"
        return f"Turner found no {rows} among the {total:,} whose removal would {outcome}."
    point, without = found
    if finding.is_clear and without.is_clear:
        outcome = f"turn {it} round"
    these = "this 1" if len(point.rows) == 1 else f"these {len(point.rows):,}"
    return (
        f"Leaving out {these} of {counted(total, 'row')} would {outcome}: {finding.display.full(without.estimate)} "
        f"({finding.display.between(without.low, without.high)}). Any answer can be moved by picking rows, so this is "
        "no reason to leave them out."
    )
