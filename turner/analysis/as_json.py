"""A result as plain JSON values."""

import math
from typing import Any

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.inference.intervals import Request
from turner.numbers import cell
from turner.version import __version__


def strict(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _about_the_rows(result: Result) -> dict[str, Any]:
    """Only those that apply."""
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


def as_json(result: Result, request: Request) -> dict[str, Any]:
    summary = result.summary(request.level, request.method, scale=request.scale, side=request.side)
    settings = result.settings.arguments()
    return strict(
        {
            "version": __version__,
            "model": settings["model"],
            "terms": summary.to_dict("index"),
            **_of_a_regression(result, request.level),
            "level": request.level,
            "interval": request.method,
            "scale": request.scale,
            "side": request.side,
            "verdict": result.verdict.label,
            "scheme": result.scheme,
            "block_length": result.plan.choice.block_length,
            "resamples": result.resamples,
            "failed_resamples": result.bootstrap.main.failed,
            "seed": settings["seed"],
            "exclude": settings["exclude"],
            "rows_used": result.rows_used,
            **_about_the_rows(result),
            "rows_to_review": result.rows_to_review,
            "notes": [note.to_dict() for note in result.notes_for(request)],
            "settings": settings,
            "reading": dict(result.table.overrides),
        }
    )


def segments_as_json(segments: SegmentResults, request: Request) -> dict[str, Any]:
    settings = segments.settings.arguments()
    return strict(
        {
            "version": __version__,
            "model": settings["model"],
            "by": segments.by,
            "segments": {label: as_json(result, request) for label, result in segments.results.items()},
            "skipped": dict(segments.skipped),
            "tests": segments.tests().to_dict("index"),
            "level": request.level,
            "interval": request.method,
            "scale": request.scale,
            "side": request.side,
            "verdict": segments.verdict.label,
            "rows_used": segments.rows_used,
            "notes": [note.to_dict() for note in segments.notes_for(request)],
            "settings": settings,
            "reading": dict(segments.table.overrides),
        }
    )
