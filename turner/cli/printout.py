"""What `turner run` prints."""

import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd

from turner.analysis.as_json import as_json, segments_as_json, strict
from turner.analysis.regression import explanation_of
from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.cli.replies import replies
from turner.cli.terminal import printable
from turner.inference.intervals import Request
from turner.inference.significance import Test
from turner.numbers import rounded
from turner.present import segments
from turner.present.answer import Told, tell
from turner.present.wording import chance, more_rows, tipping, words
from turner.present.wording.comparisons import comparison_grid
from turner.present.wording.effects import effects_grid
from turner.present.wording.expectations import expectation
from turner.text import row_list

WIDTH = 100
MOST_ROWS = 20


@dataclass(frozen=True)
class Extras:
    """What was asked for beyond the summary."""

    tests: list[Test] | None
    jackknife: pd.DataFrame | None
    qq: pd.DataFrame | None
    margin: float | None
    tipping: bool
    case: dict[str, str]  # to predict at
    caveats: list[str]

    @classmethod
    def requested(cls, result: Result, request: Request, options: dict[str, Any]) -> "Extras":
        found = []
        if options["tests"]:
            found.append(result.test_details(options["alternative"]))
        if options["fit_test"]:
            found.append(result.test_details("two-sided", *options["fit_test"]))
        caveats = [reason for each in found for reason in each.skipped]
        if found and not caveats and not any(each.done for each in found):
            caveats.append("This model has no test with these settings.")
        jackknife = None if options["jackknife"] is None else result.jackknife(options["jackknife"])
        caveats += [] if jackknife is None else jackknife.attrs["notes"]
        qq = result.qq(options["qq"], request.level) if options["qq"] else None
        return cls(
            [test for each in found for test in each.done] if found else None,
            jackknife,
            qq,
            margin=options.get("rows_needed"),
            tipping=options.get("tipping_point", False),
            case=options.get("predict", {}),
            caveats=caveats,
        )


def as_dict(result: Result | SegmentResults, request: Request, options: dict[str, Any]) -> dict[str, Any]:
    if isinstance(result, SegmentResults):
        each = {label: as_dict(segment, request, options) for label, segment in result.results.items()}
        return segments_as_json(result, request) | {"segments": each}
    content, extras = as_json(result, request), Extras.requested(result, request, options)
    if extras.margin is not None:
        content["rows_needed"] = result.rows_needed(extras.margin, level=request.level)
    if extras.tipping:
        point = result.tipping_point(level=request.level)
        content["tipping_point"] = point and point._asdict()
    if extras.case:
        table = explanation_of(result).predictions.at(extras.case, request.level)
        content["prediction"] = table.iloc[0].to_dict()
        content["notes"] += [
            {"code": "extrapolation", "level": "warning", "text": text} for text in table.attrs["notes"]
        ]
    if extras.tests is not None:
        content["tests"] = {test.name: {"statistic": test.statistic, "p_value": test.p_value} for test in extras.tests}
    if extras.jackknife is not None:
        content["jackknife"] = extras.jackknife.to_dict("index")
    if extras.qq is not None:
        content["qq"] = extras.qq.to_dict("records")
    content["notes"] += [{"code": "caveat", "level": "info", "text": text} for text in extras.caveats]
    return strict(content)


def _paragraph(text: str, bullet: str = "") -> str:
    return textwrap.fill(printable(text), WIDTH, initial_indent=bullet, subsequent_indent=" " * len(bullet))


def _table(frame: pd.DataFrame, **options: Any) -> str:
    safe = frame.map(lambda cell: printable(cell) if isinstance(cell, str) else cell)
    safe = safe.rename(index=lambda name: printable(str(name)), columns=printable)
    return safe.rename_axis(index=None, columns=frame.index.name).to_string(**options)


def _summary(result: Result, request: Request) -> str:
    summary = result.summary(request.level, request.method, scale=request.scale, side=request.side)
    shown = summary[["estimate", "se", "bias", "low", "high"]].apply(
        lambda row: row.map(lambda value: rounded(value, row["se"])), axis=1
    )
    return _table(shown.assign(method=summary["method"]))


def _answer(sentences: list[str]) -> str:
    return "\n".join(map(_paragraph, sentences))


def _figures_told(result: Result, request: Request, told: Told) -> list[str]:
    if told.compared:
        grid = comparison_grid(words.findings(result, request), told.compared)
    elif result.explanation and len(told.effects) > 1:
        grid = effects_grid(result.explanation.fit, told.effects)
    else:
        return []
    frame = pd.DataFrame([row[1:] for row in grid.rows], [row[0] for row in grid.rows], grid.header[1:])
    with pd.option_context("display.max_colwidth", None):
        return [f"{printable(grid.title)}:\n{_table(frame)}"]


def _rows_to_review(result: Result) -> str:
    table, index = result.prepared, [row - 1 for row in result.rows_to_review[:MOST_ROWS]]
    rows = table.frame.iloc[index].set_axis(pd.Index(result.rows_to_review[:MOST_ROWS], name="row"))
    if table.lines is not None:
        rows.insert(0, "(line)", table.lines[index], allow_duplicates=True)
    text = f"Rows to review:\n{_table(rows, max_cols=14)}"
    if more := len(result.rows_to_review) - len(index):
        text += f"\nand {more:,} more"
    return text


def _verdict(result: Result | SegmentResults, request: Request) -> str:
    lines = [f"Verdict: {result.verdict.label}"]
    for note in result.verdict.reasons:
        lines += [_paragraph(note.text, "  ! "), *(f"      {reply}" for reply in replies(result, request, note))]
    return "\n".join(lines)


def _details(texts: list[str]) -> str:
    return "\n".join(_paragraph(text, "  - ") for text in texts)


def _extras(result: Result, request: Request, extras: Extras) -> list[str]:
    parts = [_paragraph(f"{test.name}: {chance.test_sentence(test)}") for test in extras.tests or []]
    if extras.jackknife is not None:
        parts.append("Jackknife:\n" + _table(extras.jackknife, float_format="{:.6g}".format, na_rep="-"))
    if extras.qq is not None:
        parts.append("Q-Q plot:\n" + _table(extras.qq, index=False, float_format="{:.6g}".format))
    if extras.margin is not None:
        main = words.headlines(words.findings(result, request))
        parts += [_paragraph(more_rows.rows_needed(result, finding, extras.margin)) for finding in main]
    if extras.case:
        expected = expectation(explanation_of(result), extras.case, request.level)
        warnings = [_paragraph(text, "  ! ") for text in expected.warnings]
        parts.append("\n".join([_paragraph(" ".join([expected.case, *expected.sentences])), *warnings]))
    if extras.tipping:
        point, finding = result.tipping_point(level=request.level), tipping.subject(words.findings(result, request))
        assert finding is not None
        listed = f" That is {row_list(point.rows, 100)}." if point else ""
        parts.append(_paragraph(f"Tipping point: {tipping.sentences(result, finding)}{listed}"))
    return parts


def as_text(result: Result | SegmentResults, request: Request, options: dict[str, Any]) -> str:
    information = [note.text for note in result.notes_for(request) if note.level == "info"]
    if isinstance(result, SegmentResults):
        return "\n\n".join([*_segments(result, request, options), _details(information)])
    extras, told = Extras.requested(result, request, options), tell(result, request)
    footer = f"{result.rows_used:,} rows, {result.resamples:,} resamples, seed {result.settings.seed}."
    parts = [
        _answer(told.sentences),
        *([_paragraph(words.basis(result))] if result.settings.rows.arguments() or result.is_counted else []),
        _verdict(result, request),
        *_figures_told(result, request, told),
        _summary(result, request),
        _rows_to_review(result) if result.rows_to_review else "Rows to review: none",
        *_extras(result, request, extras),
        _details([*extras.caveats, *information, footer]),
    ]
    return "\n\n".join(parts)


def _segments(result: SegmentResults, request: Request, options: dict[str, Any]) -> list[str]:
    parts = [
        _answer(segments.whether_they_differ(result)),
        _paragraph(segments.basis(result)),
        _verdict(result, request),
    ]
    for label, segment in result.results.items():
        extras, told = Extras.requested(segment, request, options), tell(segment, request)
        parts.append(printable(f"== {result.by} = {label} =="))
        parts += [
            _answer(told.sentences),
            *_figures_told(segment, request, told),
            _summary(segment, request),
        ]
        if segment.rows_to_review:
            parts.append(_rows_to_review(segment))
        parts += [*_extras(segment, request, extras), *map(_paragraph, extras.caveats)]
    return parts
