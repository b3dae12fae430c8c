"""The fewest rows that would change the conclusion, and the answer without them."""

from functools import partial
from typing import Any, NamedTuple

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.findings.finding import Finding
from turner.analysis.forecast import size_of
from turner.analysis.result import Result
from turner.present.wording import tipping
from turner.web import untrusted
from turner.web.panels.outputs import showing
from turner.web.state.derived import Derived, steady
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit
from turner.web.widgets import elements


class _Subject(NamedTuple):
    result: Result
    finding: Finding


class _Found(NamedTuple):
    text: str
    rows: list[int]


def _find(result: Result, finding: Finding) -> _Found:
    found = result.tipping_of(finding)
    return _Found(tipping.sentences(result, finding), found.point.rows if found else [])


@module.ui
def point_ui() -> Tag:
    return ui.output_ui("point", aria_live="polite", class_="tipping")


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    asked_for = reactive.value[Result | None](None)  # a slow search waits to be asked
    untrusted.on(input, "search")(lambda _: asked_for.set(visit.result()))

    @steady
    def subject() -> _Subject | None:
        """The finding to tip over. It is steady, or each move of the plot's sliders would start the search again."""
        if visit.step() != "rows" or (answer := visit.answer()) is None:
            return None
        candidates = filter(None, [visit.influence_view().subject(answer), answer.finding(), *answer.findings])
        return next((_Subject(answer.result, each) for each in candidates if each.null_is_plausible is not None), None)

    def is_wanted(result: Result) -> bool:
        return tipping.is_quick(result) or asked_for() is result

    def recipe(about: _Subject) -> Task[_Found] | None:
        if not is_wanted(about.result):
            return None
        return Task("Finding the tipping point", partial(_find, *about), size_of(about.result.plan).peak_bytes)

    found = Derived(visit.jobs, subject, recipe)

    @untrusted.on(input, "see")
    def _see(_: Any) -> None:
        if (point := found()) and not found.running():
            visit.leave_out(point.rows)

    @showing(subject)
    def point(about: _Subject) -> TagChild:
        if not is_wanted(about.result):
            return tags.p(elements.button("Find the fewest rows that would change the conclusion", "search"))
        if (current := found()) is None or found.running():
            return elements.trouble(found.error()) or elements.waiting("Looking for the tipping point…")
        see = elements.button("See these rows, and the answer without them", "see").add_class("small")
        return tags.p(tags.strong("Tipping point. "), f"{current.text} ", see if current.rows else None)
