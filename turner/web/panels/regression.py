"""A regression's charts, and the form that asks what to expect."""

from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.regression import explanation_of
from turner.analysis.result import Result
from turner.numbers import cell
from turner.plugin.encoding import Predictor
from turner.present.answer import Estimate
from turner.present.families.regression import Regression
from turner.present.figures.figure import Figure
from turner.present.figures.regression import misses_figure
from turner.present.wording.expectations import Expectation, expectation
from turner.web import untrusted
from turner.web.panels.outputs import showing
from turner.web.state.answer import case_of
from turner.web.state.derived import fold_is_open, steady
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit, scratch_bytes
from turner.web.widgets import elements
from turner.web.widgets.chart import DRAWING, DRAWN, chart, fill_chart


@module.ui
def pictures_ui() -> Tag:
    along = tags.div(ui.output_ui("predictor_menu"), chart("predictor_chart", picks="pick"), data_needs=DRAWN)
    misses = elements.disclosure("misses", "What the fit misses", chart("misses_chart", picks="pick"), sends=True)
    return elements.card(along, ui.output_ui("trouble"), misses, class_="regression once-explained")


@module.ui
def expect_ui() -> Tag:
    sends = module.resolve_id("case")
    form = tags.form(ui.output_ui("case_fields"), novalidate=True, data_sends=sends, data_submits=sends)
    expected = ui.output_ui("expected", aria_live="polite")
    return elements.card(form, expected, title="What should I expect?", needs=".field", class_="expect")


def _predictors(result: Result | None) -> tuple[Predictor, ...]:
    return result.explanation.fit.encoding.predictors if result and result.explanation else ()


def _picture(answer: Regression, column: str) -> Figure | None:
    """The chart along this column, unless it is the answer's main chart already."""
    return answer.picture(column) if len(answer.effects) > 1 or len(answer.columns_by_size) > 1 else None


def _case_field(name: str, predictor: Predictor, value: Any) -> Tag:
    if predictor.levels:
        return elements.select(name, predictor.column, elements.options(predictor.levels, value))
    if predictor.first_date is None:
        return elements.entry(name, predictor.column, cell(value))
    return elements.entry(name, predictor.column, cell(value), placeholder="2024-01-31")


def _expected(result: Result, typical: dict[str, Any], typed: dict[str, str | None], level: float) -> Expectation:
    return expectation(explanation_of(result), typical | case_of(result, typed), level)


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    _charts(input, visit)
    _expectations(input, visit)


def _charts(input: Inputs, visit: Visit) -> None:
    chosen, shows_misses = untrusted.setting(input, "predictor", untrusted.text), fold_is_open(input, "misses")
    untrusted.on(input, "pick")(visit.pick)

    def column_among(columns: list[str]) -> str:
        return untrusted.among(chosen(), columns) or columns[0]

    @visit.from_answer
    def pictures(answer: Estimate) -> Task[Figure | None] | None:
        if not isinstance(answer, Regression):
            return None
        column = column_among(answer.columns_by_size)
        return Task(DRAWING, partial(_picture, answer, column), scratch_bytes(answer.result), remembered_as=column)

    @visit.from_result
    def misses(result: Result) -> Task[Figure] | None:
        if result.explanation is None or not shows_misses():
            return None
        return Task(DRAWING, partial(misses_figure, result, result.explanation.fit), scratch_bytes(result))

    fill_chart("predictor_chart", pictures, visit.selected)
    fill_chart("misses_chart", misses, visit.selected)
    on_the_menu = steady(lambda: answer.columns_by_size if isinstance(answer := visit.answer(), Regression) else [])

    @elements.live
    def predictor_menu() -> TagChild:
        if len(columns := on_the_menu() or []) < 2:
            return None
        with reactive.isolate():
            return elements.menu("predictor", "Draw the data for", columns, column_among(columns)).add_class("inline")

    @elements.live
    def trouble() -> TagChild:
        return elements.trouble(pictures.error() or misses.error())


def _expectations(input: Inputs, visit: Visit) -> None:
    def drawn_for() -> str:
        return repr([each.column for each in _predictors(visit.result())])

    @untrusted.on_form(input, "case")
    def _take_case(values: dict[str, Any]) -> None:
        if (case := typical()) and values.get("_for") == drawn_for():
            places = enumerate(_predictors(visit.result()))
            typed = {each.column: untrusted.text(values.get(f"value_{place}")) for place, each in places}
            # Only what was changed is kept, so that the rest follows the next answer's typical values.
            visit.case.set({name: text or None for name, text in typed.items() if text != cell(case[name])})

    @visit.from_result
    def typical(result: Result) -> Task[dict[str, Any]] | None:
        if (explanation := result.explanation) is None:
            return None
        return Task("Finding typical values", lambda: explanation.typical_case)

    @visit.from_result
    def found(result: Result) -> Task[Expectation] | None:
        if result.explanation is None or (case := typical()) is None:
            return None
        work = partial(_expected, result, case, visit.case(), visit.request().level)
        return Task("Predicting", work, scratch_bytes(result), remembered_as="a case")

    @showing(typical)
    def case_fields(case: dict[str, Any]) -> TagChild:
        with reactive.isolate():
            case, mark = case | visit.case(), tags.input(type="hidden", name="_for", value=drawn_for())
            places = enumerate(_predictors(visit.result()))
        fields = [_case_field(f"value_{place}", each, case[each.column]) for place, each in places]
        return [mark, elements.hint("These start at typical values. Change any."), tags.div(*fields, class_="fields")]

    @elements.live
    def expected() -> TagChild:
        if (current := found()) is None:
            return elements.trouble(found.error())
        warnings = [tags.p(tags.strong("Use with care. "), text) for text in current.warnings]
        caution = tags.div(*warnings, class_="verdict", data_verdict="use with care") if warnings else None
        return [*(tags.p(text, class_="statement") for text in current.sentences), caution]
