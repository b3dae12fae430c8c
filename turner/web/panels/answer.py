"""The first screen of an answer: its sentence, its verdict and one chart."""

from dataclasses import replace
from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.result import Result
from turner.present.answer import answer_to_forward
from turner.present.figures.figure import Figure
from turner.present.figures.main import main_figure
from turner.present.tables import grids
from turner.present.wording import glossary, methods, words
from turner.present.wording.comparisons import comparison_grid
from turner.present.wording.term_sentences import MOST_TERMS
from turner.web import untrusted
from turner.web.state import changes
from turner.web.state.answer import Answer
from turner.web.state.derived import Derived, fold_is_open, steady
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit, scratch_bytes
from turner.web.widgets import elements
from turner.web.widgets.chart import chart, fill_chart


@module.ui
def card_ui(report_button: Tag, more_rows: Tag) -> Tag:
    said = tags.div(
        ui.output_ui("details", aria_live="polite"),
        ui.output_ui("verdict", aria_live="polite"),
        tags.div(ui.output_ui("copy"), report_button, class_="actions"),
        ui.output_ui("confidence"),
    )
    drawn = tags.div(chart("main_chart", picks="pick"), ui.output_ui("chart_trouble"))
    title = ui.output_ui("table_title", inline=True)
    return elements.card(
        ui.output_ui("headline", aria_live="polite"),
        tags.div(said, drawn, class_="charts"),
        elements.disclosure("table", title, ui.output_ui("table"), sends=True, needs=".titled"),
        more_rows,
        class_="answer",
    )


def _verdict(result: Result) -> Tag:
    label, reasons = result.verdict
    review = elements.button("See the rows", "review").add_class("small") if result.rows_to_review else None
    heading = tags.p(tags.strong(f"{label.capitalize()}."), f" {words.verdict_advice(result.verdict)}")
    settled: list[TagChild] = [elements.hint(note.text) for note in words.replied_to(result)]
    if settled:
        settled.append(elements.button("Ask me again", "ask_again").add_class("small"))
    return tags.div(
        heading, elements.note_list(reasons, "remedy"), review, settled, class_="verdict", data_verdict=label
    )


def _table_title(answer: Answer) -> str:
    """Empty if the sentences have given every figure."""
    if answer.told.compared:
        return "Each one's figure and gap, as a table"
    if answer.told.effects:
        return "Odds ratios" if answer.result.plan.model.binary else "Coefficients"
    return "All the figures" if len(words.headlines(answer.findings)) > MOST_TERMS else ""


def _table(answer: Answer) -> TagChild:
    if answer.told.compared:
        return elements.grid(comparison_grid(answer.findings, answer.told.compared), class_="rows")
    main = words.headlines(answer.findings)
    if answer.told.effects:
        main = [each for each in answer.findings if each.null_is_plausible is not None]
    table = elements.grid(grids.headlines_grid(main), class_="headlines")
    return [table, elements.hint(glossary.reading_aid(main[0].display.term))]


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    _replies(input, visit)
    _chart(input, visit)
    shows_table = fold_is_open(input, "table")
    finding = steady(lambda: answer.told.sentences[0] if (answer := visit.answer()) else None)
    reading_aid = steady(lambda: answer.told.reading_aid if (answer := visit.answer()) else None)
    title_of_table = steady(lambda: _table_title(answer) if (answer := visit.answer()) else "")

    @untrusted.on(input, "level")
    def _level(value: Any) -> None:
        if level := untrusted.within(value, 50, 99.99):
            visit.request.set(replace(visit.request(), level=round(level / 100, 6)))

    @elements.live
    def headline() -> TagChild:
        if (result := visit.result()) is None or (text := finding()) is None:
            return elements.trouble(visit.answer.error()) or elements.waiting()
        return [tags.h2(words.question(result)), elements.finding(text, words.is_unsettled(result.verdict))]

    @elements.live
    def details() -> TagChild:
        answer = visit.answer()
        return answer and elements.statements(answer.told.sentences[1:], run_on=not answer.result.explanation)

    @elements.live
    def verdict() -> TagChild:
        if (result := visit.result()) is None or (aid := reading_aid()) is None:
            return None
        settings = tags.p(methods.settings_line(result.settings), class_="eyebrow")
        return [_verdict(result), elements.hint(f"{words.basis(result)} {aid}"), settings]

    @elements.live
    def copy() -> TagChild:
        answer = visit.answer()
        return answer and elements.copy_button("Copy the answer", answer_to_forward(answer.result, answer.told))

    @elements.live
    def confidence() -> Tag:
        visit.view_revision()  # not the request: redrawing a control would take it from under the user's hand
        with reactive.isolate():
            level = visit.request().level
        return elements.slider(
            "level", "Confidence", level, 50, 99, "More confidence takes a wider range. 95% is usual."
        )

    @elements.live
    def table_title() -> TagChild:
        return tags.span(title, class_="titled") if (title := title_of_table()) else None

    @elements.live
    def table() -> TagChild:
        return _table(answer) if shows_table() and title_of_table() and (answer := visit.answer()) else None


def apply_reply(visit: Visit, key: Any) -> None:
    if (answer := visit.answer()) and not visit.is_stale():
        for note in answer.result.notes_for(answer.request):
            if reply := elements.replies_to(note).get(untrusted.text(key)):
                return changes.apply_remedy(visit, reply)


def _replies(input: Inputs, visit: Visit) -> None:
    untrusted.on(input, "remedy")(partial(apply_reply, visit))

    @untrusted.on(input, "ask_again")
    def _ask_again(_: Any) -> None:
        if (whole := visit.whole()) and not visit.is_stale():
            visit.ask({**whole.settings.arguments(), "confirmed": None}, corrects=True)

    untrusted.on(input, "review")(lambda _: visit.go_to("rows"))


def _chart(input: Inputs, visit: Visit) -> None:
    def recipe(result: Result) -> Task[Figure] | None:
        if (answer := visit.answer()) is None:
            return None
        finding = answer.finding(visit.term())
        work = partial(main_figure, result, answer.told, finding)
        return Task("Drawing the charts", work, scratch_bytes(result), remembered_as=finding.name)

    drawn = Derived(visit.jobs, visit.result, recipe)
    is_drawing = steady(lambda: drawn.running() and not drawn())
    fill_chart("main_chart", lambda: (figure := drawn()) and figure.ringing(visit.selected()))
    untrusted.on(input, "pick")(visit.pick)

    @elements.live
    def chart_trouble() -> TagChild:
        return elements.waiting("Drawing your data…") if is_drawing() else elements.trouble(drawn.error())
