"""An answer as plain JSON values. Its keys are public, so they are written out here one by one."""

import math
from typing import Any

from turner.analysis.regression import explanation_of
from turner.analysis.result import Result
from turner.notes import Note
from turner.numbers import cell
from turner.present.answer import Answer, Estimate
from turner.present.document import NOTHING_MORE
from turner.present.document.blocks import Asked
from turner.present.families.segments import BySegment
from turner.present.wording.chance import NO_TEST
from turner.version import __version__


def strict(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _about_the_rows(result: Result) -> dict[str, Any]:
    """The keys about counts and weights, where they apply."""
    found: dict[str, Any] = {}
    if result.is_counted:
        found["observations"] = result.observations
    if result.settings.rows.weights:
        found["effective_sample_size"] = result.plan.sample.effective_size()
    return found


def _of_a_regression(result: Result, level: float) -> dict[str, Any]:
    if (explanation := result.explanation) is None:
        return {}
    effects, quality = explanation.effects.table(level), explanation.quality
    return {
        "effects": effects.map(lambda each: cell(each) if hasattr(each, "isoformat") else each).to_dict("index"),
        "fit_quality": {quality.name: {"apparent": quality.apparent, "corrected": quality.corrected}},
    }


def _of_one_result(answer: Estimate) -> dict[str, Any]:
    result, request = answer.result, answer.request
    summary = result.summary(request.level, request.method, scale=request.scale, side=request.side)
    return {
        "terms": summary.to_dict("index"),
        "findings": {
            each.name: {"estimate": each.estimate, "low": each.low, "high": each.high} for each in answer.findings
        },
        **_of_a_regression(result, request.level),
        "scheme": result.scheme,
        "block_length": result.plan.choice.block_length,
        "resamples": result.resamples,
        "failed_resamples": result.bootstrap.main.failed,
        "seed": result.settings.seed,
        "exclude": list(result.settings.exclude),
        **_about_the_rows(result),
        "rows_to_review": result.rows_to_review,
    }


def _of_segments(answer: BySegment, asked: Asked) -> dict[str, Any]:
    return {
        "by": answer.result.by,
        "segments": {label: as_json(each, asked) for label, each in answer.segments.items()},
        "skipped": dict(answer.result.skipped),
        "tests": answer.result.tests().to_dict("index"),
    }


def _add_extras(content: dict[str, Any], answer: Estimate, asked: Asked) -> None:
    result, level, caveats = answer.result, answer.request.level, list[str]()
    if asked.margin is not None:
        content["rows_needed"] = result.rows_needed(asked.margin, level=level)
        for each in answer.findings:
            content["findings"][each.name]["rows_needed"] = result.rows_for(each, asked.margin)
    if asked.tipping_point:
        content["tipping_point"] = (point := result.tipping_point(level=level)) and point._asdict()
    if asked.prediction:
        table = explanation_of(result).predictions.at(answer.case, level)
        content["prediction"] = table.iloc[0].to_dict()
        content["notes"] += [Note("extrapolation", "warning", text).to_dict() for text in table.attrs["notes"]]
    found = [result.test_details(asked.alternative)] if asked.tests else []
    if found := found + ([result.test_details("two-sided", *asked.fit_test)] if asked.fit_test else []):
        done = [test for each in found for test in each.done]
        content["tests"] = {test.name: {"statistic": test.statistic, "p_value": test.p_value} for test in done}
        caveats += [reason for each in found for reason in each.skipped] or ([] if done else [NO_TEST])
    if asked.jackknife is not None:
        content["jackknife"] = (frame := result.jackknife(asked.jackknife)).to_dict("index")
        caveats += frame.attrs["notes"]
    if asked.qq:
        content["qq"] = result.qq(asked.qq, level).to_dict("records")
    content["notes"] += [Note("caveat", "info", text).to_dict() for text in caveats]


def as_json(answer: Answer, asked: Asked = NOTHING_MORE) -> dict[str, Any]:
    result, request, settings = answer.result, answer.request, answer.result.settings.arguments()
    content = {
        "version": __version__,
        "model": settings["model"],
        "sentences": answer.sentences,
        "caveats": answer.caveats,
        "verdict": answer.verdict.label,
        "level": request.level,
        "interval": request.method,
        "scale": request.scale,
        "side": request.side,
        "rows_used": result.rows_used,
        "notes": [note.to_dict() for note in answer.notes],
        "settings": settings,
        "reading": dict(result.table.overrides),
    }
    if isinstance(answer, BySegment):
        content |= _of_segments(answer, asked)
    elif isinstance(answer, Estimate):
        content |= _of_one_result(answer)
        _add_extras(content, answer, asked)
    return strict(content)
