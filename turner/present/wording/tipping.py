"""The tipping point, in words."""

from turner.analysis.result import Result
from turner.analysis.settings import DEFAULT_RESAMPLES
from turner.analysis.tipping import most_rows
from turner.inference.intervals import Request
from turner.present.wording import words
from turner.text import counted

UNASKED_WORK = 3e8  # rows x cost x resamples of one rerun: about a third of a second


def subject(findings: list[words.Finding], term: str | None = None) -> words.Finding | None:
    """The term whose tipping point is told: the chosen one, or the first main one that could show no difference."""
    tested = [each for each in findings if each.null_is_plausible is not None]
    return next(iter([each for each in tested if each.name == term] or words.headlines(tested)), None)


def is_quick(result: Result) -> bool:
    plan = result.plan
    resamples = max(result.resamples, DEFAULT_RESAMPLES)  # fewer do not shorten the search between the reruns
    return len(plan.sample) * plan.model.cost(plan.sample) * resamples <= UNASKED_WORK


def sentences(result: Result, finding: words.Finding) -> str:
    """Of the recommended two-sided interval, at the finding's level."""
    finding = words.findings(result, Request(level=finding.request.level))[finding.index]
    point, total = result.tipping_point(finding.name, finding.request.level), result.rows_used
    it = finding.name if len(result.terms) > 1 else "it"
    outcome = f"make {it} {'a clear result' if finding.null_is_plausible else 'too close to call'}"
    if finding.request.level != 0.95:
        outcome += f" at {words.confidence(finding.request)}"
    if point is None:
        rows = "single row" if (most := most_rows(result.plan)) == 1 else f"set of up to {most:,} rows"
        return f"Turner found no {rows} among the {total:,} whose removal would {outcome}."
    if not finding.null_is_plausible and not point.low <= (finding.display.term.null or 0) <= point.high:
        outcome = f"turn {it} round"
    these = "this 1" if len(point.rows) == 1 else f"these {len(point.rows):,}"
    return (
        f"Leaving out {these} of {counted(total, 'row')} would {outcome}: {finding.display.full(point.estimate)} "
        f"({finding.display.between(point.low, point.high)}). Any answer can be moved by picking rows, so this is no "
        "reason to leave them out."
    )
