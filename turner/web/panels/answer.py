"""The first screen of an answer: its sentence, its verdict and one chart."""

from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.findings.finding import Finding
from turner.analysis.findings.terms import OwnTerm
from turner.present.answer import Answer, Estimate
from turner.present.document import document
from turner.present.document.blocks import Detail
from turner.present.figures.figure import Figure
from turner.present.tables import grids
from turner.present.wording import glossary, methods, words
from turner.present.writers.text import for_the_clipboard
from turner.web import untrusted
from turner.web.panels.outputs import live_when_changed, showing
from turner.web.state import changes
from turner.web.state.derived import fold_is_open
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit, scratch_bytes
from turner.web.widgets import elements
from turner.web.widgets.chart import DRAWING, chart, fill_chart
from turner.web.widgets.said import blocks_of, said


@module.ui
def card_ui(report_button: Tag, more_rows: Tag) -> Tag:
    told = tags.div(
        ui.output_ui("details", aria_live="polite"),
        ui.output_ui("verdict", aria_live="polite"),
        tags.div(ui.output_ui("copy"), report_button, class_="actions"),
        ui.output_ui("confidence"),
    )
    drawn = tags.div(chart("main_chart", picks="pick"), ui.output_ui("chart_trouble"))
    title = ui.output_ui("table_title", inline=True)
    return elements.card(
        ui.output_ui("headline", aria_live="polite"),
        tags.div(told, drawn, class_="charts"),
        elements.disclosure("table", title, ui.output_ui("table"), sends=True, needs=".titled"),
        more_rows,
        class_="answer",
    )


def ask_again_button(answer: Answer) -> Tag | None:
    return elements.button("Ask me again", "ask_again").add_class("small") if answer.replies else None


def copy_button(label: str, answer: Answer) -> Tag:
    return elements.copy_button(label, for_the_clipboard(document(answer, Detail.SAID)))


def _coefficients(answer: Estimate) -> list[Finding]:
    """The terms behind findings that are not terms themselves."""
    is_own = isinstance(answer.finding().quantity, OwnTerm)
    return [] if is_own else [each for each in answer.terms if each.null_is_plausible is not None]


def _table_title(answer: Estimate) -> str:
    if _coefficients(answer):
        return "The figures, and odds ratios" if answer.result.plan.model.binary else "The figures, and coefficients"
    return "All the figures, as a table" if answer.tables() else ""


def _table(answer: Estimate) -> TagChild:
    tables: list[TagChild] = [elements.grid(grid, class_="rows") for grid in answer.tables()]
    if terms := _coefficients(answer):
        tables.append(elements.grid(grids.findings_grid(terms), class_="headlines"))
        tables.append(elements.hint(glossary.reading_aid(terms[0].display.term)))
    return tables


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    take_replies(input, visit)
    _chart(input, visit)
    shows_table = fold_is_open(input, "table")

    @untrusted.on(input, "level")
    def _level(value: Any) -> None:
        if level := untrusted.within(value, 50, 99.99):
            visit.change_request(level=round(level / 100, 6))

    @live_when_changed
    def headline() -> TagChild:
        if (answer := visit.answer()) is None:
            return elements.trouble(visit.answer.error()) or elements.waiting()
        finding = said(blocks_of(answer, "caution", "finding"), asks=visit.segments() is None)
        return [tags.h2(words.question(answer.result)), finding]

    @showing(visit.answer)
    def details(answer: Estimate) -> Tag:
        # Sentences that begin with a column's name are easier to read on lines of their own.
        layout = "listed" if answer.result.explanation else "run-on"
        return tags.div(said(blocks_of(answer, "statement")), class_=layout)

    @showing(visit.answer)
    def verdict(answer: Estimate) -> TagChild:
        result, is_alone = answer.result, visit.segments() is None
        review = elements.button("See the rows", "review").add_class("small") if result.rows_to_review else None
        again = ask_again_button(answer) if is_alone else None
        settings = tags.p(methods.settings_line(result.settings), class_="eyebrow")
        return [said(blocks_of(answer, "verdict", "hint"), review, again, asks=is_alone), settings]

    @showing(visit.answer)
    def copy(answer: Estimate) -> Tag:
        return copy_button("Copy the answer", answer)

    @elements.live
    def confidence() -> Tag:
        visit.view_revision()  # not the request: redrawing a control would take it from under the user's hand
        with reactive.isolate():
            level = visit.request().level
        help = "More confidence takes a wider range. 95% is usual."
        return elements.slider("level", "Confidence", level, 50, 99, help)

    @showing(visit.answer)
    def table_title(answer: Estimate) -> TagChild:
        return tags.span(title, class_="titled") if (title := _table_title(answer)) else None

    @showing(visit.answer)
    def table(answer: Estimate) -> TagChild:
        return _table(answer) if shows_table() else None


def apply_reply(visit: Visit, key: Any) -> None:
    """Acts on the reply whose button sent this key. A segment's own remedy changes the whole question too."""
    answer, overview = visit.answer(), visit.overview()
    notes = [*overview.notes] if overview else []
    for note in [] if answer is None or visit.is_stale() else notes + answer.notes:
        if reply := elements.replies_to(note).get(untrusted.text(key)):
            for_all = overview.result.for_all(reply, visit.segment_label()) if overview else None
            return changes.apply_remedy(visit, for_all or reply)


def take_replies(input: Inputs, visit: Visit) -> None:
    untrusted.on(input, "remedy")(partial(apply_reply, visit))

    @untrusted.on(input, "ask_again")
    def _ask_again(_: Any) -> None:
        if (analysis := visit.analysis()) and not visit.is_stale():
            visit.ask({**analysis.settings.arguments(), "confirmed": None}, corrects=True)

    untrusted.on(input, "review")(lambda _: visit.go_to("rows"))


def _chart(input: Inputs, visit: Visit) -> None:
    @visit.from_answer
    def drawn(answer: Estimate) -> Task[Figure]:
        name = answer.finding(visit.term()).name
        return Task(DRAWING, partial(answer.chart, name), scratch_bytes(answer.result), remembered_as=name)

    fill_chart("main_chart", drawn, visit.selected)
    untrusted.on(input, "pick")(visit.pick)

    @live_when_changed
    def chart_trouble() -> TagChild:
        is_drawing = drawn.running() and not drawn()
        return elements.waiting("Drawing your data…") if is_drawing else elements.trouble(drawn.error())
