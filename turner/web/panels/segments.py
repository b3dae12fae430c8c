"""The answer for every segment at once, and the choice of the one that the rest of the page is about."""

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, ui

from turner.analysis.segments import SegmentResults
from turner.present.families.segments import BySegment
from turner.present.wording import words
from turner.web import untrusted
from turner.web.panels.answer import ask_again_button, copy_button, take_replies
from turner.web.panels.outputs import showing
from turner.web.state.derived import given
from turner.web.state.visit import Visit
from turner.web.widgets import elements
from turner.web.widgets.chart import chart, fill_chart
from turner.web.widgets.said import blocks_of, said


@module.ui
def card_ui(report_button: Tag) -> Tag:
    return elements.card(
        ui.output_ui("headline", aria_live="polite"),
        ui.output_ui("term_menu"),
        tags.div(chart("segments_chart"), ui.output_ui("table"), class_="charts"),
        tags.div(ui.output_ui("copy"), report_button, class_="actions"),
        class_="segments",
        needs="h2",
    )


@module.ui
def chooser_ui(place: str) -> Tag:
    return ui.output_ui(f"chooser_{place}", class_="segment-chooser")


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    overview = visit.overview
    take_replies(input, visit)
    fill_chart("segments_chart", given(overview, lambda answer: answer.chart(visit.term())))
    untrusted.on(input, "term")(lambda name: visit.term.set(untrusted.text(name)))

    @showing(visit.segments)
    def headline(results: SegmentResults) -> TagChild:
        heading = tags.h2(words.question(results))
        if (answer := overview()) is None:
            return [heading, elements.trouble(overview.error()) or elements.waiting()]
        return [
            heading,
            said(blocks_of(answer, "caution", "finding")),
            tags.div(said(blocks_of(answer, "statement")), class_="run-on"),
            said(blocks_of(answer, "verdict", "hint"), ask_again_button(answer)),
        ]

    @showing(overview)
    def table(answer: BySegment) -> Tag:
        return elements.grid(answer.table(visit.term()), class_="rows")

    @showing(overview)
    def copy(answer: BySegment) -> Tag:
        return copy_button("Copy all the answers", answer)

    @showing(overview)
    def term_menu(answer: BySegment) -> TagChild:
        names = [term.name for term, _ in answer.result.shared_terms]
        chosen = untrusted.among(visit.term(), names) or answer.main_terms[0].name
        return elements.menu("term", "Chart", names, chosen).add_class("inline") if len(names) > 1 else None

    def chooser(place: str, results: SegmentResults) -> Tag:
        choices = {label: f"{results.by} = {label}" for label in results.results}
        return elements.menu(place, "One segment in detail", choices, visit.segment_label()).add_class("inline")

    @showing(visit.segments)
    def chooser_answer(results: SegmentResults) -> Tag:
        return chooser("answer", results)

    @showing(visit.segments)
    def chooser_rows(results: SegmentResults) -> Tag:
        return chooser("rows", results)

    for place in ("answer", "rows"):
        untrusted.on(input, place)(lambda label: visit.choose_segment(untrusted.text(label)))
