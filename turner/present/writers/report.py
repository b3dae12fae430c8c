"""One HTML file with no scripts, which opens offline, reads in a mail preview and prints well."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Request
from turner.notes import Note
from turner.present import segments
from turner.present.answer import Told, tell
from turner.present.chapters import Chapter
from turner.present.commands.reproduce import ways_to_repeat
from turner.present.figures.checks import null_figure, tilted_figure
from turner.present.figures.data import data_figure
from turner.present.figures.estimates import MOST_TERMS, intervals_figure, resamples_figure
from turner.present.figures.figure import Figure
from turner.present.figures.influence import overall_influence_figure
from turner.present.figures.main import main_figure
from turner.present.figures.regression import effects_figure, misses_figure, predictor_figure
from turner.present.figures.svg import as_svg
from turner.present.tables import grids
from turner.present.wording import chance, glossary, methods, more_rows, tipping, words
from turner.present.wording.comparisons import comparison_grid
from turner.present.wording.effects import effects_grid
from turner.present.wording.expectations import expectation
from turner.present.wording.leaning import review_summary
from turner.text import counted

ASSETS = Path(__file__).parents[1] / "assets"
MOST_DETAILED = 4
MOST_PREDICTORS_CHARTED = 6
MOST_SEGMENTS_CHARTED = 8  # each has two or three charts


def _render(template: str, **content: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.globals.update(words=words, chance=chance, methods=methods, glossary=glossary, as_svg=as_svg)
    environment.globals.update(review_summary=review_summary, ways_to_repeat=ways_to_repeat, other_notes=_other_notes)
    styles = "\n".join((ASSETS / name).read_text("utf-8") for name in ("theme.css", "report.css"))
    return environment.get_template(template).render(styles=styles, **content)


def _other_notes(result: Result | SegmentResults, request: Request) -> list[Note]:
    """Those that the verdict, the reading and the methods do not give."""
    said = {(note.code, note.text) for note in (*result.verdict.reasons, *result.table.notes)}
    notes = [note for note in result.notes_for(request) if (note.code, note.text) not in said]
    return [note for note in notes if note.code != "interval" or isinstance(result, SegmentResults)]


def _rows_to_review(result: Result) -> grids.Grid:
    return grids.rows_grid(result.prepared, result.rows_to_review, "Rows to review, the most influential first")


def _tipping(result: Result, found: list[words.Finding]) -> tuple[str, grids.Grid | None] | None:
    """Left out where it would take long, unless it has been asked for already."""
    if (finding := tipping.subject(found)) is None:
        return None
    if not (tipping.is_quick(result) or (finding.index, finding.request.level) in result.known_tipping_points):
        return None
    point = result.tipping_point(finding.name, finding.request.level)
    rows = grids.rows_grid(result.prepared, point.rows, "The rows of the tipping point") if point else None
    return tipping.sentences(result, finding), rows


def _regression(result: Result, told: Told, level: float, case: Mapping[str, Any] | None) -> dict[str, Any] | None:
    if (explanation := result.explanation) is None:
        return None
    fit, ranked = explanation.fit, told.effects
    columns = [each.column for each in ranked] or [each.column for each in fit.encoding.predictors]
    places = [fit.encoding.place_of(column) for column in dict.fromkeys(columns)][:MOST_PREDICTORS_CHARTED]
    along = [predictor_figure(result, explanation, place, level) for place in places]
    try:
        expected = expectation(explanation, explanation.typical_case | dict(case or {}), level)
    except Cancelled:
        raise
    except TurnerError:  # a half-typed value must not cost the report
        expected = expectation(explanation, explanation.typical_case, level)
    return {
        "figures": [*(along if len(ranked) > 1 else along[1:]), misses_figure(result, fit)],
        "grid": effects_grid(fit, ranked) if len(ranked) > MOST_TERMS else None,
        "expected": expected,
    }


def render_report(
    result: Result, request: Request, baseline: Result | None = None, case: Mapping[str, Any] | None = None
) -> str:
    """`baseline` is the same analysis with no rows left out, if there is one to compare with.

    `case` has any values to predict at that are not the typical ones.
    """
    found, tests = words.findings(result, request), result.test_details()
    main, told = words.headlines(found), tell(result, request)
    return _render(
        "report.html",
        result=result,
        request=request,
        methods_paragraph=methods.methods_paragraph(result, request),
        told=told,
        main_figure=main_figure(result, told, main[0]),
        compared=comparison_grid(found, told.compared) if told.compared else None,
        regression=_regression(result, told, request.level, case),
        pictures=filter(None, [told.compared and data_figure(result, main[0]), intervals_figure(result, found)]),
        details=[(resamples_figure(result, each), grids.term_grid(result, each)) for each in main[:MOST_DETAILED]],
        all_terms=grids.terms_grid(result, found) if len(found) > 1 else None,
        halving=more_rows.halving(result, main[0]),
        what_if=baseline and grids.what_if_grid(result, baseline, request),
        left_out=grids.rows_grid(result.prepared, result.settings.exclude, "The rows left out"),
        tests=tests,
        test_figures=filter(None, [draw(result, test) for test in tests.done for draw in (null_figure, tilted_figure)]),
        tipping=_tipping(result, found),
        to_review=_rows_to_review(result),
        influence=overall_influence_figure(result),
    )


def _segment(label: str, result: Result, request: Request, with_charts: bool) -> dict[str, Any]:
    first, told = words.headlines(words.findings(result, request))[0], tell(result, request)
    charts = []
    if with_charts:
        ranked = result.explanation and effects_figure(result, result.explanation.fit, told.effects)
        charts = [ranked, resamples_figure(result, first), overall_influence_figure(result)]
    return {
        "label": label,
        "result": result,
        "sentences": [*told.sentences, words.basis(result), more_rows.halving(result, first)],
        "to_review": _rows_to_review(result),
        "figures": list(filter(None, charts)),
    }


def _overviews(result: SegmentResults, request: Request) -> list[tuple[Figure, grids.Grid]]:
    return [
        (segments.segments_figure(result, request, term), segments.segments_grid(result, request, term))
        for term in segments.main_terms(result)[: segments.MOST_TERMS]
    ]


def render_segments_report(result: SegmentResults, request: Request) -> str:
    with_charts = len(result.results) <= MOST_SEGMENTS_CHARTED
    return _render(
        "segments.html",
        result=result,
        request=request,
        methods_paragraph=methods.segments_paragraph(result, request),
        whether_they_differ=segments.whether_they_differ(result),
        basis=segments.basis(result),
        overviews=_overviews(result, request),
        each=[_segment(label, each, request, with_charts) for label, each in result.results.items()],
    )


def _chapter(chapter: Chapter) -> dict[str, Any]:
    result, request = chapter.result, chapter.request
    shared = {"title": chapter.title, "result": result, "request": request, "sentences": chapter.sentences()}
    if isinstance(result, SegmentResults):
        figures, tables = zip(*_overviews(result, request), strict=True)
        rows = grids.rows_grid(result.selection.table, result.rows_to_review, "Rows to review")
        return shared | {
            "basis": segments.basis(result),
            "figures": figures,
            "tables": tables,
            "leaning": "",
            "to_review": rows,
            "methods": methods.segments_paragraph(result, request),
        }
    found, told = words.findings(result, request), tell(result, request)
    first = words.headlines(found)[0]
    return shared | {
        "basis": words.basis(result),
        "figures": [main_figure(result, told, first), resamples_figure(result, first)],
        "tables": [comparison_grid(found, told.compared)] if told.compared else [],
        "leaning": " ".join(review_summary(result)),
        "to_review": _rows_to_review(result),
        "methods": methods.methods_paragraph(result, request),
    }


def render_joint_report(chapters: Sequence[Chapter], unanswered: Mapping[str, str] | None = None) -> str:
    """Several answers under a summary. `unanswered` says why, by title, for those that could not be had."""
    tables = {id(chapter.result.table.frame): chapter.result.table for chapter in chapters}
    sources = list(dict.fromkeys(map(words.source_name, tables.values())))
    return _render(
        "joint.html",
        heading=f"{counted(len(chapters), 'answer')} from {words.joined(sources)}",
        chapters=list(map(_chapter, chapters)),
        unanswered=unanswered or {},
        tables=list(tables.values()),
    )
