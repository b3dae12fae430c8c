"""The answer that is on screen."""

from typing import NamedTuple

from turner.analysis.result import Result
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Request
from turner.present.answer import Told, tell
from turner.present.wording.words import Finding, findings, headlines


class Answer(NamedTuple):
    """A result with the intervals that are on screen. Exports are made from this, so that they match."""

    result: Result
    request: Request
    findings: list[Finding]
    baseline: Result | None
    told: Told

    def finding(self, term: str | None) -> Finding:
        """By default the one that matters most, or the first main one."""
        main = {each.name: each for each in headlines(self.findings)}
        first = next((each.step.name for each in self.told.effects[:1] if each.step.name in main), next(iter(main)))
        return next((each for each in self.findings if each.name == term), main[first])


def answer_for(result: Result, request: Request, baseline: Result | None) -> Answer:
    try:
        if baseline:
            findings(baseline, request)
    except Cancelled:
        raise
    except TurnerError:  # that interval does not suit it, so there is nothing to compare with
        baseline = None
    return Answer(result, request, findings(result, request), baseline, tell(result, request))
