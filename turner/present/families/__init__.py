"""The families of answer. Each says its findings in its own sentences, chart and table."""

from collections.abc import Mapping
from typing import Any

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.errors import TurnerError, listing
from turner.inference.intervals import Request
from turner.present.answer import Answer, Estimate
from turner.present.families.comparison import Comparison
from turner.present.families.curve import Curve
from turner.present.families.regression import Regression
from turner.present.families.segments import BySegment

FAMILIES: dict[str, type[Estimate]] = {
    "estimate": Estimate,
    "comparison": Comparison,
    "regression": Regression,
    "curve": Curve,
}


def single_answer(
    result: Result, request: Request, baseline: Result | None = None, case: Mapping[str, Any] | None = None
) -> Estimate:
    if (family := FAMILIES.get(result.plan.family)) is None:
        raise TurnerError(f"There is no answer_family {result.plan.family!r}; name one of {listing(FAMILIES)}.")
    return (family if family.suits(result) else Estimate)(result, request, baseline, case or {})


def by_segment(result: SegmentResults, request: Request, case: Mapping[str, Any] | None = None) -> BySegment:
    each = {label: single_answer(segment, request, case=case) for label, segment in result.results.items()}
    return BySegment(result, request, segments=each)


def answer_for(result: Result | SegmentResults, request: Request, case: Mapping[str, Any] | None = None) -> Answer:
    return (
        single_answer(result, request, case=case) if isinstance(result, Result) else by_segment(result, request, case)
    )
