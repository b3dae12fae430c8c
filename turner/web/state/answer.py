"""The answer that is on screen. Exports are made from it, so that they match."""

from collections.abc import Mapping
from typing import Any, TypeVar

from turner.analysis.result import Result
from turner.inference.intervals import Request
from turner.present.answer import Answer, Estimate
from turner.present.document import document
from turner.present.document.blocks import Detail
from turner.present.families import single_answer
from turner.web.typed_numbers import typed_number

AnyAnswer = TypeVar("AnyAnswer", bound=Answer)


def worked_out(answer: AnyAnswer) -> AnyAnswer:
    """The answer with its words ready, so that drawing them takes no resampling. Call it in a thread."""
    document(answer, Detail.TABLES)
    return answer


def on_screen(result: Result, request: Request, baseline: Result | None) -> Estimate:
    answer = worked_out(single_answer(result, request, baseline))
    _ = answer.what_if
    return answer


def case_of(result: Result, typed: Mapping[str, str | None]) -> dict[str, Any]:
    """The values that were typed to predict at, by column, with the numbers read."""
    predictors = result.explanation.fit.encoding.predictors if result.explanation else ()
    numeric = {each.column for each in predictors if not each.levels and each.first_date is None}
    return {
        name: typed_number(text, name, result.table) if text and name in numeric else text
        for name, text in typed.items()
    }
