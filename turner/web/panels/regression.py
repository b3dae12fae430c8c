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
from turner.web.state.answer import case_of
from turner.web.state.derived import Derived, fold_is_open, steady
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit, scratch_bytes
from turner.web.widgets import elements
from turner.web.widgets.chart import DRAWN, chart, fill_chart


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


def _columns_by_size(answer: Estimate | None) -> list[str]:
    return answer.columns_by_size if isinstance(answer, Regression) else []


def _picture(answer: Regression, column: str) -> Figure | None:
    """None where it is the answer's main chart already."""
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
    chosen, shows_misses = reactive.value(""), fold_is_open(input, "misses")
    untrusted.on(input, "predictor")(lambda name: chosen.set(untrusted.text(name)))
    untrusted.on(input, "pick")(visit.pick)

    def column_among(columns: list[str]) -> str:
        return untrusted.among(chosen(), columns) or columns[0]

    def draw_pictures(result: Result) -> Task[Figure | None] | None:
        if not isinstance(answer := visit.answer(), Regression):
            return None
        column = column_among(_columns_by_size(answer))
        return Task(
            "Drawing the charts", partial(_picture, answer, column), scratch_bytes(result), remembered_as=column
        )

    def draw_misses(result: Result) -> Task[Figure] | None:
        if result.explanation is None or not shows_misses():
            return None
        return Task("Drawing the charts", partial(misses_figure, result, result.explanation.fit), scratch_bytes(result))

    pictures, misses = Derived(visit.jobs, visit.result, draw_pictures), Derived(visit.jobs, visit.result, draw_misses)
    fill_chart("predictor_chart", lambda: (figure := pictures()) and figure.ringing(visit.selected()))
    fill_chart("misses_chart", lambda: (figure := misses()) and figure.ringing(visit.selected()))

    on_the_menu = steady(lambda: _columns_by_size(visit.answer()))

    @elements.live
    def predictor_menu() -> TagChild:
        if len(columns := on_the_menu() or []) < 2:
            return None
        with reactive.isolate():
            options = elements.options(columns, column_among(columns))
        return elements.select("predictor", "Draw the data for", options, sends=True).add_class("inline")

    @elements.live
    def trouble() -> TagChild:
        return elements.trouble(pictures.error() or misses.error())


def _expectations(input: Inputs, visit: Visit) -> None:
    def drawn_for() -> str:
        return repr([each.column for each in _predictors(visit.result())])

    @untrusted.on(input, "case")
    def _take_case(values: Any) -> None:
        if (case := typical()) and isinstance(values, dict) and values.get("_for") == drawn_for():
            places = enumerate(_predictors(visit.result()))
            typed = {each.column: untrusted.text(values.get(f"value_{place}")) for place, each in places}
            # Only what was changed is kept, so that the rest follows the next answer's typical values.
            visit.case.set({name: text or None for name, text in typed.items() if text != cell(case[name])})

    def find_typical(result: Result) -> Task[dict[str, Any]] | None:
        if (explanation := result.explanation) is None:
            return None
        return Task("Finding typical values", lambda: explanation.typical_case)

    typical = Derived(visit.jobs, visit.result, find_typical)

    def predict(result: Result) -> Task[Expectation] | None:
        if result.explanation is None or (case := typical()) is None:
            return None
        work = partial(_expected, result, case, visit.case(), visit.request().level)
        return Task("Predicting", work, scratch_bytes(result), remembered_as="a case")

    found = Derived(visit.jobs, visit.result, predict)

    @elements.live
    def case_fields() -> TagChild:
        if (case := typical()) is None:
            return None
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
