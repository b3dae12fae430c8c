"""One self-contained HTML file that opens offline and prints well."""

from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Request
from turner.present import chance, glossary, grids, methods, more_rows, segments, tipping, words
from turner.present.answer import Lead, answer, lead
from turner.present.effects import effects_grid
from turner.present.expectations import expectation
from turner.present.figures.checks import null_figure, tilted_figure
from turner.present.figures.data import data_figure
from turner.present.figures.estimates import MOST_TERMS, intervals_figure, resamples_figure
from turner.present.figures.figure import Figure
from turner.present.figures.influence import influence_figure
from turner.present.figures.regression import effects_figure, misses_figure, predictor_figure
from turner.present.reproduce import ways_to_repeat

ASSETS = Path(__file__).with_name("assets")
MOST_DETAILED = 4
MOST_PREDICTORS_CHARTED = 6
MOST_SEGMENTS_CHARTED = 8  # each has two or three charts, which the reader's browser has to draw


def plotly_script() -> Path:
    """Found without importing plotly, which is slow."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).with_name("package_data") / "plotly.min.js"


def _render(template: str, result: Result | SegmentResults, request: Request, **content: Any) -> str:
    import jinja2

    said = {(note.code, note.text) for note in (*result.verdict.reasons, *result.table.notes)}
    notes = [note for note in result.notes_for(request) if (note.code, note.text) not in said]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    return environment.get_template(template).render(
        result=result,
        request=request,
        words=words,
        chance=chance,
        methods=methods,
        glossary=glossary,
        notes=[note for note in notes if note.code != "interval" or isinstance(result, SegmentResults)],
        ways_to_repeat=ways_to_repeat(result, request),
        styles="\n".join((ASSETS / name).read_text("utf-8") for name in ("theme.css", "report.css")),
        scripts=[path.read_text("utf-8") for path in (plotly_script(), ASSETS / "figures.js")],
        **content,
    )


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


def _influence(result: Result, found: list[words.Finding]) -> Figure:
    return influence_figure(result, result.influence_plot(), found[0] if len(found) == 1 else None, 0.5)


def _regression(result: Result, opening: Lead, level: float, case: Mapping[str, Any] | None) -> dict[str, Any] | None:
    if (explanation := result.explanation) is None:
        return None
    fit, ranked = explanation.fit, opening.effects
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
        "figures": filter(None, [effects_figure(result, fit, ranked), *along, misses_figure(result, fit)]),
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
    main, opening = words.headlines(found), lead(result, request)
    return _render(
        "report.html",
        result,
        request,
        methods_paragraph=methods.methods_paragraph(result, request),
        answer=answer(result, request, opening),
        regression=_regression(result, opening, request.level, case),
        reading_aid="" if opening.replaces_terms else glossary.reading_aid(main[0].display.term),
        pictures=filter(None, [data_figure(result, main[0]), intervals_figure(result, found)]),
        details=[(resamples_figure(result, each), grids.term_grid(result, each)) for each in main[:MOST_DETAILED]],
        all_terms=grids.terms_grid(result, found) if len(found) > 1 else None,
        halving=more_rows.halving(result, main[0]),
        what_if=baseline and grids.what_if_grid(result, baseline, request),
        left_out=grids.rows_grid(result.prepared, result.settings.exclude, "The rows left out"),
        tests=tests,
        test_figures=filter(None, [draw(result, test) for test in tests.done for draw in (null_figure, tilted_figure)]),
        tipping=_tipping(result, found),
        to_review=_rows_to_review(result),
        influence=_influence(result, found),
    )


def _segment(label: str, result: Result, request: Request, with_charts: bool) -> dict[str, Any]:
    found = words.findings(result, request)
    first, opening = words.headlines(found)[0], lead(result, request)
    ranked = result.explanation and effects_figure(result, result.explanation.fit, opening.effects)
    charts = [ranked, resamples_figure(result, first), _influence(result, found)] if with_charts else []
    return {
        "label": label,
        "result": result,
        "sentences": [
            *answer(result, request, opening),
            words.basis(result),
            more_rows.halving(result, first),
        ],
        "to_review": _rows_to_review(result),
        "figures": list(filter(None, charts)),
    }


def render_segments_report(result: SegmentResults, request: Request) -> str:
    with_charts = len(result.results) <= MOST_SEGMENTS_CHARTED
    return _render(
        "segments.html",
        result,
        request,
        methods_paragraph=methods.segments_paragraph(result, request),
        whether_they_differ=segments.whether_they_differ(result),
        basis=segments.basis(result),
        overviews=[
            (segments.segments_figure(result, request, term), segments.segments_grid(result, request, term))
            for term in segments.main_terms(result)[: segments.MOST_TERMS]
        ],
        each=[_segment(label, each, request, with_charts) for label, each in result.results.items()],
    )
