"""The answer for every segment at once, and the choice of the one that the rest of the page is about."""

from functools import partial
from typing import NamedTuple

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, ui

from turner.analysis.segments import SegmentResults
from turner.inference.intervals import Request
from turner.present import segments
from turner.present.figures.figure import Figure
from turner.present.grid import Grid
from turner.present.wording import words
from turner.web import untrusted
from turner.web.state.derived import Derived
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit, scratch_bytes
from turner.web.widgets import elements
from turner.web.widgets.chart import chart, fill_chart

MOST_REASONS = 4  # the rest are read one segment at a time


class _Overview(NamedTuple):
    sentences: list[str]
    figure: Figure
    grid: Grid
    to_forward: str


def _overview(results: SegmentResults, request: Request, term_name: str | None) -> _Overview:
    terms = [term for term, _ in results.shared_terms]
    term = next((each for each in terms if each.name == term_name), segments.main_terms(results)[0])
    return _Overview(
        sentences=segments.whether_they_differ(results),
        figure=segments.segments_figure(results, request, term),
        grid=segments.segments_grid(results, request, term),
        to_forward=segments.answer_to_forward(results, request),
    )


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


def _verdict(results: SegmentResults) -> Tag:
    label, reasons = results.verdict
    shown = [tags.li(note.text) for note in reasons[:MOST_REASONS]]
    if len(reasons) > MOST_REASONS:
        shown.append(tags.li(f"There are {len(reasons) - MOST_REASONS} more; choose a segment below to read its own."))
    heading = tags.p(tags.strong(f"{label.capitalize()}."), f" {words.verdict_advice(results.verdict)}")
    return tags.div(heading, tags.ul(*shown, class_="notes") if shown else None, class_="verdict", data_verdict=label)


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    def recipe(results: SegmentResults) -> Task[_Overview]:
        request = visit.request()
        size = 0 if request.method == "recommended" else max(map(scratch_bytes, results.results.values()))
        work = partial(_overview, results, request, visit.term())
        return Task("Comparing the segments", work, size, remembered_as=request.method)

    overview = Derived(visit.jobs, visit.segments, recipe)
    fill_chart("segments_chart", lambda: found.figure if (found := overview()) else None)
    untrusted.on(input, "term")(lambda name: visit.term.set(untrusted.text(name)))

    @elements.live
    def headline() -> TagChild:
        if (results := visit.segments()) is None:
            return None
        heading = tags.h2(words.question(results))
        if (found := overview()) is None:
            return [heading, elements.trouble(overview.error()) or elements.waiting()]
        finding, *details = found.sentences
        said = [elements.finding(finding, words.is_unsettled(results.verdict)), elements.statements(details)]
        return [heading, said, _verdict(results), elements.hint(segments.basis(results))]

    @elements.live
    def table() -> TagChild:
        return (found := overview()) and elements.grid(found.grid, class_="rows")

    @elements.live
    def copy() -> TagChild:
        return (found := overview()) and elements.copy_button("Copy all the answers", found.to_forward)

    @elements.live
    def term_menu() -> TagChild:
        if (results := visit.segments()) is None or len(results.shared_terms) == 1:
            return None
        names = [term.name for term, _ in results.shared_terms]
        chosen = untrusted.among(visit.term(), names) or segments.main_terms(results)[0].name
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
