"""One self-contained HTML file that opens offline and prints well."""

from importlib.util import find_spec
from pathlib import Path

from turner.analysis.result import Result
from turner.inference.intervals import Request
from turner.present import glossary, grids, methods, words
from turner.present.figures.checks import null_figure, tilted_figure
from turner.present.figures.data import data_figure
from turner.present.figures.estimates import intervals_figure, resamples_figure
from turner.present.figures.influence import influence_figure
from turner.present.reproduce import ways_to_repeat

ASSETS = Path(__file__).with_name("assets")
MOST_DETAILED = 4


def plotly_script() -> Path:
    """Found without importing plotly, which is slow."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).with_name("package_data") / "plotly.min.js"


def render_report(result: Result, request: Request, baseline: Result | None = None) -> str:
    """`baseline` is the same analysis with no rows left out, if there is one to compare with."""
    import jinja2

    found, table = words.findings(result, request), result.table
    main = words.headlines(found)
    tests, plot = result.test_details(), result.influence_plot()
    test_figures = [draw(result, test) for test in tests.done for draw in (null_figure, tilted_figure)]
    said = {(note.code, note.text) for note in (*result.verdict.reasons, *table.notes)}
    notes = [note for note in result.notes_for(request) if (note.code, note.text) not in said]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    return environment.get_template("report.html").render(
        result=result,
        request=request,
        words=words,
        methods=methods,
        glossary=glossary,
        reading_aid=glossary.reading_aid(main[0].display.term),
        pictures=filter(None, [data_figure(result, main[0]), intervals_figure(result, found)]),
        details=[(resamples_figure(result, each), grids.term_grid(result, each)) for each in main[:MOST_DETAILED]],
        all_terms=grids.terms_grid(result, found) if len(found) > 1 else None,
        what_if=baseline and grids.what_if_grid(result, baseline, request),
        left_out=grids.rows_grid(table, result.settings.exclude, "The rows left out"),
        tests=tests,
        test_figures=filter(None, test_figures),
        notes=[note for note in notes if note.code != "interval"],
        to_review=grids.rows_grid(table, result.rows_to_review, "Rows to review, the most influential first"),
        influence=influence_figure(result, plot, found[0] if len(found) == 1 else None, 0.5),
        ways_to_repeat=ways_to_repeat(result, request),
        styles="\n".join((ASSETS / name).read_text("utf-8") for name in ("theme.css", "report.css")),
        scripts=[path.read_text("utf-8") for path in (plotly_script(), ASSETS / "figures.js")],
    )
