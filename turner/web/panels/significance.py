"""The tests under the answer, for the models that offer any."""

from functools import partial
from typing import Any, NamedTuple

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.result import Result
from turner.inference.significance import Test, Tests
from turner.plugin import Model
from turner.present.figures.checks import null_figure, tilted_figure
from turner.present.figures.figure import Figure
from turner.present.wording import chance, glossary
from turner.web import untrusted
from turner.web.state.derived import Derived, fold_is_open
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit, scratch_bytes
from turner.web.widgets import elements
from turner.web.widgets.chart import chart, fill_chart

ALTERNATIVES = {"two-sided": "Either way", "greater": "Only above zero", "less": "Only below zero"}


class _Tested(NamedTuple):
    tests: Tests
    chosen: Test | None = None
    null: Figure | None = None
    tilted: Figure | None = None


def _offers_tests(result: Result) -> bool:
    return type(result.plan.model).hypotheses is not Model.hypotheses


def _test(result: Result, name: str, alternative: str) -> _Tested:
    tests = result.test_details(alternative)
    if not tests.done:
        return _Tested(tests)
    chosen = next((test for test in tests.done if test.name == name), tests.done[0])
    return _Tested(tests, chosen, null_figure(result, chosen), tilted_figure(result, chosen))


@module.ui
def fold_ui() -> Tag:
    charts = tags.div(chart("null_chart"), chart("tilted_chart"), class_="charts")
    content = [ui.output_ui("offered"), ui.output_ui("reading"), charts, ui.output_ui("menus")]
    fold = elements.disclosure("testing", "Could it be chance? (p-values)", *content, sends=True, needs=".has-tests")
    return fold.add_class("tests")


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    name, alternative = reactive.value(""), reactive.value("two-sided")
    is_open = fold_is_open(input, "testing")

    @reactive.effect(priority=2)
    def _start_two_sided() -> None:
        visit.data()
        alternative.set("two-sided")

    untrusted.on(input, "test")(lambda value: name.set(untrusted.text(value)))

    @untrusted.on(input, "alternative")
    def _alternative(value: Any) -> None:
        alternative.set(untrusted.among(value, ALTERNATIVES) or "two-sided")

    def recipe(result: Result) -> Task[_Tested] | None:
        if not (is_open() and _offers_tests(result)):
            return None
        return Task("Running the tests", partial(_test, result, name(), alternative()), scratch_bytes(result))

    tested = Derived(visit.jobs, visit.result, recipe)
    fill_chart("null_chart", lambda: found.null if (found := tested()) else None)
    fill_chart("tilted_chart", lambda: found.tilted if (found := tested()) else None)

    @elements.live
    def offered() -> TagChild:
        return tags.span(class_="has-tests") if (result := visit.result()) and _offers_tests(result) else None

    @elements.live
    def reading() -> TagChild:
        if (found := tested()) is None:
            return elements.trouble(tested.error()) or elements.waiting("Running the tests…")
        if not (found.tests.done or found.tests.skipped):
            return elements.hint("Turner has no test for these settings; go by the ranges.")
        others = [chance.test_in_brief(test) for test in found.tests.done if test is not found.chosen]
        return [
            tags.p(chance.test_sentence(found.chosen), class_="test-sentence") if found.chosen else None,
            elements.hint(" ".join([*others, *found.tests.skipped, glossary.P_VALUE if found.chosen else ""])),
        ]

    @elements.live
    def menus() -> TagChild:
        if (found := tested()) is None or found.chosen is None:
            return None
        titles = {test.name: chance.test_title(test) for test in found.tests.done}
        fields = []
        if len(titles) > 1:
            fields.append(elements.select("test", "Test", elements.options(titles, found.chosen.name), sends=True))
        if found.chosen.has_direction:
            fields.append(
                elements.select(
                    "alternative",
                    "Direction",
                    elements.options(ALTERNATIVES, alternative()),
                    "Choose one only if you had decided on it before seeing the data.",
                    sends=True,
                )
            )
        return tags.div(*fields, class_="fields")
