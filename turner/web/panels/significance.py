"""The tests under the answer, for the models that offer any."""

from functools import partial
from typing import NamedTuple

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.result import Result
from turner.inference.significance import Test, Tests
from turner.plugin import Model
from turner.present.figures.checks import null_figure, tilted_figure
from turner.present.figures.figure import Figure
from turner.present.wording import chance, glossary
from turner.web import untrusted
from turner.web.panels.outputs import showing
from turner.web.state.derived import fold_is_open, given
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
    name, is_open = untrusted.setting(input, "test", untrusted.text), fold_is_open(input, "testing")
    alternative = untrusted.setting(input, "direction", lambda sent: untrusted.among(sent, ALTERNATIVES) or "two-sided")

    @reactive.effect(priority=2)
    def _start_two_sided() -> None:
        visit.data()
        alternative.set("two-sided")

    @visit.from_result
    def tested(result: Result) -> Task[_Tested] | None:
        if not (is_open() and _offers_tests(result)):
            return None
        return Task("Running the tests", partial(_test, result, name(), alternative()), scratch_bytes(result))

    fill_chart("null_chart", given(tested, lambda found: found.null))
    fill_chart("tilted_chart", given(tested, lambda found: found.tilted))

    @showing(visit.result)
    def offered(result: Result) -> TagChild:
        return tags.span(class_="has-tests") if _offers_tests(result) else None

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

    @showing(tested)
    def menus(found: _Tested) -> TagChild:
        if found.chosen is None:
            return None
        titles = {test.name: chance.test_title(test) for test in found.tests.done}
        test = elements.menu("test", "Test", titles, found.chosen.name) if len(titles) > 1 else None
        help = "Choose one only if you had decided on it before seeing the data."
        direction = elements.menu("direction", "Direction", ALTERNATIVES, alternative(), help)
        return tags.div(test, direction if found.chosen.has_direction else None, class_="fields")
