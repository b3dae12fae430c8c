"""What an answer rests on: the resamples and each row's influence, with their figures and the checks folded away."""

from functools import partial

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.result import Result
from turner.inference.intervals import INTERVALS, SIDES
from turner.present.answer import Estimate
from turner.present.figures.estimates import resamples_figure
from turner.present.figures.figure import Figure
from turner.present.figures.influence import leading_influence_figure
from turner.present.tables import grids
from turner.present.wording import glossary, words
from turner.present.wording.leaning import review_summary
from turner.web import untrusted
from turner.web.panels.answer import apply_reply
from turner.web.panels.outputs import showing
from turner.web.panels.rows import unit_picker
from turner.web.state.derived import fold_is_open, given, steady
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit, scratch_bytes
from turner.web.widgets import elements
from turner.web.widgets.chart import DRAWING, chart, fill_chart

HEIGHT = 300  # of the two charts, in pixels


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
    untrusted.on(input, "term")(lambda name: visit.term.set(untrusted.text(name)))
    untrusted.on(input, "remedy")(partial(apply_reply, visit))
    untrusted.on(input, "explore")(lambda _: visit.go_to("rows"))

    @showing(visit.answer)
    def term_menu(answer: Estimate) -> TagChild:
        names, chosen = answer.figure_names, answer.finding(visit.term()).name
        return elements.menu("term", "Details for", names, chosen).add_class("inline") if len(names) > 1 else None

    @showing(visit.result)
    def leaning(result: Result) -> Tag:
        explore = elements.button("See each row", "explore").add_class("small")
        return tags.p(f"{review_summary(result)[0]} ", explore, class_="leaning")

    @showing(lambda: visit.answer() if shows_figures() else None)
    def figures(answer: Estimate) -> TagChild:
        one = elements.grid(grids.term_grid(answer.result, answer.term(visit.term())), class_="annotated")
        if len(answer.terms) == 1:
            return one
        return [one, elements.grid(grids.terms_grid(answer.result, answer.terms), class_="rows")]

    @showing(visit.answer)
    def checks(answer: Estimate) -> TagChild:
        notes = [note for note in answer.other_notes if not note.code.startswith("interval")]
        return [tags.p(f"{glossary.CHECKS} {words.warning_count(answer.verdict)}"), elements.note_list(notes, "remedy")]


def _method(input: Inputs, visit: Visit) -> None:
    ask_for = visit.change_request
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
            elements.menu("interval", "Interval method", titles, request.method),
            elements.menu("side", "Ends", glossary.SIDES, request.side),
            elements.menu("scale", "Scale", scales, request.scale),
            class_="fields",
        )

    @showing(visit.answer)
    def method_reason(answer: Estimate) -> Tag:
        if answer.request.method != visit.request().method:
            return elements.waiting("Working out that interval…")
        found = answer.result.intervals(answer.request)
        return elements.hint(" ".join([found.reason, *(note.text for note in found.fallbacks)]))


def _has_more_charts(answer: Estimate) -> bool:
    """Whether the fold of further charts has any. A regression's have a card of their own."""
    return not answer.result.explanation and (len(answer.findings) > 1 or bool(answer.tables()))


def _charts(input: Inputs, visit: Visit) -> None:
    shows_more = fold_is_open(input, "charts")
    untrusted.on(input, "pick")(visit.pick)
    untrusted.on(input, "pick_unit")(unit_picker(visit))
    shown_name = steady(given(visit.answer, lambda answer: answer.finding(visit.term()).name))

    @visit.from_answer
    def resamples(answer: Estimate) -> Task[Figure]:
        shown = answer.finding(visit.term())
        return Task(DRAWING, lambda: resamples_figure(answer.result, shown).sized(HEIGHT), remembered_as=shown.name)

    @visit.from_result
    def influence(result: Result) -> Task[Figure] | None:
        name = shown_name()  # and not the level, which does not move it
        with reactive.isolate():
            if (answer := visit.answer()) is None:
                return None
        return Task(DRAWING, lambda: leading_influence_figure(result, answer.finding(name)).sized(HEIGHT))

    @visit.from_answer
    def more(answer: Estimate) -> Task[list[Figure]] | None:
        if not (shows_more() and _has_more_charts(answer)):
            return None
        return Task(DRAWING, answer.more_charts, scratch_bytes(answer.result), remembered_as="more")

    def further(place: int) -> Figure | None:
        return figures[place] if place < len(figures := more() or []) else None

    fill_chart("resamples_chart", resamples)
    fill_chart("leaning_chart", influence, visit.selected)
    fill_chart("data_chart", partial(further, 0), visit.selected)
    fill_chart("intervals_chart", partial(further, 1), visit.selected)

    @showing(visit.answer)
    def has_charts(answer: Estimate) -> TagChild:
        return tags.span(class_="has-charts") if _has_more_charts(answer) else None

    @elements.live
    def trouble() -> TagChild:
        return elements.trouble(resamples.error() or influence.error() or more.error())
