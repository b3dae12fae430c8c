"""The answer for every segment at once, and the choice of the one that the rest of the page is about."""

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, ui

from turner.present.wording import words
from turner.web import untrusted
from turner.web.panels.answer import copy_button, take_replies, verdict_buttons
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
    fill_chart("segments_chart", lambda: answer.chart(visit.term()) if (answer := overview()) else None)
    untrusted.on(input, "term")(lambda name: visit.term.set(untrusted.text(name)))

    @elements.live
    def headline() -> TagChild:
        if (results := visit.segments()) is None:
            return None
        heading = tags.h2(words.question(results))
        if (answer := overview()) is None:
            return [heading, elements.trouble(overview.error()) or elements.waiting()]
        return [
            heading,
            said(blocks_of(answer, "caution", "finding")),
            tags.div(said(blocks_of(answer, "statement")), class_="run-on"),
            said(blocks_of(answer, "verdict", "hint"), verdict_buttons(answer)),
        ]

    @elements.live
    def table() -> TagChild:
        return elements.grid(answer.table(visit.term()), class_="rows") if (answer := overview()) else None

    @elements.live
    def copy() -> TagChild:
        return copy_button("Copy all the answers", answer) if (answer := overview()) else None

    @elements.live
    def term_menu() -> TagChild:
        if (answer := overview()) is None or len(answer.result.shared_terms) == 1:
            return None
        names = [term.name for term, _ in answer.result.shared_terms]
        chosen = untrusted.among(visit.term(), names) or answer.main_terms[0].name
        return elements.select("term", "Chart", elements.options(names, chosen), sends=True).add_class("inline")

    def chooser(place: str) -> None:
        def drawn() -> TagChild:
            if (results := visit.segments()) is None:
                return None
            choices = {label: f"{results.by} = {label}" for label in results.results}
            options = elements.options(choices, visit.segment_label())
            return elements.select(place, "One segment in detail", options, sends=True).add_class("inline")

        drawn.__name__ = f"chooser_{place}"
        elements.live(drawn)
        untrusted.on(input, place)(lambda label: visit.choose_segment(untrusted.text(label)))

    for place in ("answer", "rows"):
        chooser(place)
