"""What an answer rests on: the resamples and each row's influence, with their figures and the checks folded away."""

from dataclasses import replace
from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.result import Result
from turner.inference.intervals import INTERVALS, SIDES
from turner.present.figures.estimates import resamples_figure
from turner.present.figures.figure import Figure
from turner.present.figures.influence import leading_influence_figure
from turner.present.tables import grids
from turner.present.wording import glossary, words
from turner.present.wording.leaning import review_summary
from turner.web import untrusted
from turner.web.panels.answer import apply_reply
from turner.web.panels.rows import unit_picker
from turner.web.state.derived import Derived, fold_is_open, steady
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit, scratch_bytes
from turner.web.widgets import elements
from turner.web.widgets.chart import chart, fill_chart

CHART_HEIGHT = 300


@module.ui
def card_ui() -> Tag:
    resamples = tags.div(tags.h2("How sure is it?"), ui.output_ui("term_menu"), chart("resamples_chart"))
    influence = tags.div(
        tags.h2("Which rows is it leaning on?"), ui.output_ui("leaning"), chart("leaning_chart", picks="pick_unit")
    )
    return elements.card(tags.div(resamples, influence, class_="charts"), ui.output_ui("trouble"), class_="basis")


@module.ui
def folds_ui() -> TagChild:
    charts = tags.div(chart("data_chart", picks="pick"), chart("intervals_chart"), class_="charts")
    more = [ui.output_ui("has_charts"), charts]
    method = [ui.output_ui("method_menus"), ui.output_ui("method_reason")]
    return [
        elements.disclosure("charts", "More charts of the data", *more, sends=True, needs=".has-charts"),
        elements.disclosure("checks", "Checks and notes", ui.output_ui("checks")),
        elements.disclosure("figures", "Standard error, bias and shape", ui.output_ui("figures"), sends=True),
        elements.disclosure("method", "Change the kind of interval", *method),
    ]


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    _charts(input, visit)
    _method(input, visit)
    shows_figures = fold_is_open(input, "figures")
    menu = steady(
        lambda: (answer.figure_names, answer.finding(visit.term()).name) if (answer := visit.answer()) else None
    )
    checked = steady(lambda: (answer.verdict, answer.other_notes) if (answer := visit.answer()) else None)
    untrusted.on(input, "term")(lambda name: visit.term.set(untrusted.text(name)))
    untrusted.on(input, "remedy")(partial(apply_reply, visit))
    untrusted.on(input, "explore")(lambda _: visit.go_to("rows"))

    @elements.live
    def term_menu() -> TagChild:
        if (found := menu()) is None or len(found[0]) == 1:
            return None
        return elements.select("term", "Details for", elements.options(*found), sends=True).add_class("inline")

    @elements.live
    def leaning() -> TagChild:
        if (result := visit.result()) is None:
            return None
        explore = elements.button("See each row", "explore").add_class("small")
        return tags.p(f"{review_summary(result)[0]} ", explore, class_="leaning")

    @elements.live
    def figures() -> TagChild:
        if not shows_figures() or (answer := visit.answer()) is None:
            return None
        one = elements.grid(grids.term_grid(answer.result, answer.term(visit.term())), class_="annotated")
        if len(answer.terms) == 1:
            return one
        return [one, elements.grid(grids.terms_grid(answer.result, answer.terms), class_="rows")]

    @elements.live
    def checks() -> TagChild:
        if (found := checked()) is None:
            return None
        verdict, notes = found
        notes = [note for note in notes if not note.code.startswith("interval")]
        return [tags.p(f"{glossary.CHECKS} {words.warning_count(verdict)}"), elements.note_list(notes, "remedy")]


def _method(input: Inputs, visit: Visit) -> None:
    def ask_for(**changes: Any) -> None:
        visit.request.set(replace(visit.request(), **changes))

    untrusted.on(input, "interval")(lambda name: ask_for(method=untrusted.among(name, INTERVALS) or "recommended"))
    untrusted.on(input, "side")(lambda name: ask_for(side=untrusted.among(name, SIDES) or "two-sided"))
    untrusted.on(input, "scale")(lambda name: ask_for(scale=untrusted.among(name, glossary.SCALES)))

    @elements.live
    def method_menus() -> Tag:
        visit.view_revision()
        with reactive.isolate():
            request, titles = visit.request(), {name: glossary.INTERVALS[name][0] for name in INTERVALS}
        scales = {"": "Automatic", **glossary.SCALES}
        return tags.div(
            elements.select("interval", "Interval method", elements.options(titles, request.method), sends=True),
            elements.select("side", "Ends", elements.options(glossary.SIDES, request.side), sends=True),
            elements.select("scale", "Scale", elements.options(scales, request.scale), sends=True),
            class_="fields",
        )

    @steady
    def why_this_interval() -> str | None:
        """Empty while another is being worked out."""
        if (answer := visit.answer()) is None:
            return None
        found = answer.result.intervals(answer.request)
        is_current = answer.request.method == visit.request().method
        return " ".join([found.reason, *(note.text for note in found.fallbacks)]) if is_current else ""

    @elements.live
    def method_reason() -> TagChild:
        if (text := why_this_interval()) is None:
            return None
        return elements.hint(text) if text else elements.waiting("Working out that interval…")


def _charts(input: Inputs, visit: Visit) -> None:
    shows_more = fold_is_open(input, "charts")
    untrusted.on(input, "pick")(visit.pick)
    untrusted.on(input, "pick_unit")(unit_picker(visit))

    def draw_resamples(result: Result) -> Task[Figure] | None:
        if (answer := visit.answer()) is None:
            return None
        finding = answer.finding(visit.term())
        return Task(
            "Drawing the charts",
            lambda: resamples_figure(result, finding).sized(CHART_HEIGHT),
            remembered_as=finding.name,
        )

    shown_name = steady(lambda: answer.finding(visit.term()).name if (answer := visit.answer()) else None)

    def draw_influence(result: Result) -> Task[Figure] | None:
        name = shown_name()  # and not the level, which does not move it
        with reactive.isolate():
            if (answer := visit.answer()) is None:
                return None
        return Task(
            "Drawing the charts", lambda: leading_influence_figure(result, answer.finding(name)).sized(CHART_HEIGHT)
        )

    def draw_more(result: Result) -> Task[list[Figure]] | None:
        if not (shows_more() and has_more()) or (answer := visit.answer()) is None:
            return None
        return Task("Drawing the charts", answer.more_charts, scratch_bytes(result), remembered_as="more")

    @steady
    def has_more() -> bool:
        """A regression's further charts have a card of their own."""
        if (answer := visit.answer()) is None or answer.result.explanation:
            return False
        return len(answer.findings) > 1 or bool(answer.tables())

    def further(place: int) -> Figure | None:
        return figures[place].ringing(visit.selected()) if place < len(figures := more() or []) else None

    resamples, influence = (Derived(visit.jobs, visit.result, draw) for draw in (draw_resamples, draw_influence))
    more = Derived(visit.jobs, visit.result, draw_more)
    fill_chart("resamples_chart", resamples)
    fill_chart("leaning_chart", lambda: (figure := influence()) and figure.ringing(visit.selected()))
    fill_chart("data_chart", partial(further, 0))
    fill_chart("intervals_chart", partial(further, 1))

    @elements.live
    def has_charts() -> TagChild:
        return tags.span(class_="has-charts") if has_more() else None

    @elements.live
    def trouble() -> TagChild:
        return elements.trouble(resamples.error() or influence.error() or more.error())
