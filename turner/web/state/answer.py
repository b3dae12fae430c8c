"""The answer that is on screen."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from turner.analysis.result import Result
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Request
from turner.present.answer import Told, tell
from turner.present.wording.words import Finding, findings, headlines
from turner.web.typed_numbers import typed_number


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


def case_of(result: Result, typed: Mapping[str, str | None]) -> dict[str, Any]:
    """The values that were typed to predict at, by column, with the numbers read."""
    predictors = result.explanation.fit.encoding.predictors if result.explanation else ()
    numeric = {each.column for each in predictors if not each.levels and each.first_date is None}
    return {
        name: typed_number(text, name, result.table) if text and name in numeric else text
        for name, text in typed.items()
    }


def answer_for(result: Result, request: Request, baseline: Result | None) -> Answer:
    try:
        if baseline:
            findings(baseline, request)
    except Cancelled:
        raise
    except TurnerError:  # that interval does not suit it, so there is nothing to compare with
        baseline = None
    return Answer(result, request, findings(result, request), baseline, tell(result, request))
