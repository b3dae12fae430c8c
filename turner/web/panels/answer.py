"""Step 3: the answer, its verdict and its charts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.result import Result
from turner.inference.intervals import INTERVALS, SIDES, Request
from turner.present import glossary, grids, methods, words
from turner.present.answer import answer_to_forward
from turner.present.figures.data import data_figure
from turner.present.figures.estimates import intervals_figure, resamples_figure
from turner.present.figures.figure import Figure
from turner.web import untrusted
from turner.web.state.derived import Derived, steady
from turner.web.state.jobs import Task
from turner.web.state.visit import Answer, Visit, scratch_bytes
from turner.web.widgets import elements
from turner.web.widgets.chart import DRAWN, chart, fill_chart

MOST_SENTENCES = 2  # more estimates than this are easier to read in a table


@module.ui
def headline_ui(report_button: Tag, more_rows: Tag) -> Tag:
    actions = tags.div(ui.output_ui("copy"), report_button, class_="actions")
    controls = tags.div(ui.output_ui("confidence"), actions, class_="answer-controls")
    return elements.card(
        ui.output_ui("headline", aria_live="polite"), controls, ui.output_ui("coefficients"), more_rows, class_="answer"
    )


@module.ui
def pictures_ui() -> Tag:
    charts = tags.div(chart("data_chart", picks="pick"), chart("intervals_chart"), class_="charts")
    return elements.card(ui.output_ui("term_menu"), charts, ui.output_ui("picture_trouble"), needs=f"{DRAWN}, p")


@module.ui
def uncertainty_ui() -> Tag:
    return elements.card(
        ui.output_ui("second_term_menu"),
        tags.div(chart("resamples_chart"), ui.output_ui("figures"), class_="charts"),
        ui.output_ui("all_terms"),
        ui.output_ui("method_menus"),
        ui.output_ui("method_reason"),
        title="How sure is it?",
    )


@module.ui
def checks_ui() -> Tag:
    return elements.card(ui.output_ui("checks"), title="Checks and notes")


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


def _statements(result: Result, main: list[words.Finding]) -> TagChild:
    if len(main) > MOST_SENTENCES:
        summary = tags.p(f"{words.overview(main)} {words.joint_remark(result)}", class_="statement")
        return [summary, elements.grid(grids.headlines_grid(main), class_="headlines")]
    sentences = [each.sentences for each in main] + [words.joint_remark(result)]
    return [tags.p(text, class_="statement") for text in sentences if text]


def _large_figure(main: list[words.Finding]) -> TagChild:
    if len(main) > 1:
        return None
    interval = tags.span(tags.strong(main[0].interval), f" with {words.confidence(main[0].request)}")
    return tags.p(tags.span(main[0].value, class_="estimate"), interval, class_="figure", aria_hidden="true")


def _headline(answer: Answer) -> TagChild:
    result, main, lead = answer.result, words.headlines(answer.findings), answer.lead
    reading_aid = "" if lead.replaces_terms else glossary.reading_aid(main[0].display.term)
    return [
        tags.p(methods.settings_line(result.settings), class_="eyebrow"),
        tags.h2(words.question(result)),
        [tags.p(text, class_="statement" if place else "statement finding") for place, text in enumerate(lead.before)],
        None if lead.replaces_terms else [_large_figure(main), _statements(result, main)],
        [tags.p(text, class_="statement") for text in lead.after],
        elements.hint(f"{reading_aid} {words.basis(result)}"),
        _verdict(result),
    ]


def _coefficients(answer: Answer) -> TagChild:
    """One click away, where the effects have taken their place."""
    if not answer.lead.effects:
        return None
    main = [each for each in answer.findings if each.null_is_plausible is not None]
    title = "Odds ratios" if main[0].display.term.shown_as == "odds" else "Coefficients"
    table = elements.grid(grids.headlines_grid(main), class_="headlines")
    return elements.disclosure("coefficients", title, table, elements.hint(glossary.reading_aid(main[0].display.term)))


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    _controls(input, visit)
    _charts(visit)

    @untrusted.on(input, "remedy")
    def _remedy(key: Any) -> None:
        if (answer := visit.answer()) and not visit.is_stale():
            for note in answer.result.notes_for(answer.request):
                if reply := elements.replies_to(note).get(untrusted.text(key)):
                    return visit.apply_remedy(note, reply)

    @untrusted.on(input, "ask_again")
    def _ask_again(_: Any) -> None:
        if (whole := visit.whole()) and not visit.is_stale():
            visit.ask({**whole.settings.arguments(), "confirmed": None}, then_run=True)

    @untrusted.on(input, "review")
    def _review(_: Any) -> None:
        visit.go_to("rows")

    untrusted.on(input, "pick")(visit.pick)

    @elements.live
    def headline() -> TagChild:
        answer = visit.answer()
        return _headline(answer) if answer else elements.trouble(visit.answer.error()) or elements.waiting()

    @elements.live
    def coefficients() -> TagChild:
        result = visit.result()
        return _coefficients(answer) if result and result.explanation and (answer := visit.answer()) else None

    @elements.live
    def copy() -> TagChild:
        answer = visit.answer()
        return answer and elements.copy_button(
            "Copy the answer", answer_to_forward(answer.result, answer.request, answer.lead)
        )

    @elements.live
    def figures() -> TagChild:
        answer = visit.answer()
        return answer and elements.grid(
            grids.term_grid(answer.result, answer.finding(visit.term())), class_="explained stacked"
        )

    @elements.live
    def all_terms() -> TagChild:
        if (answer := visit.answer()) and len(answer.findings) > 1:
            return elements.grid(grids.terms_grid(answer.result, answer.findings), class_="rows")
        return None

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

    @elements.live
    def checks() -> TagChild:
        if (result := visit.result()) is None:
            return None
        notes = [note for note in result.notes if note.level == "info" and not note.code.startswith("interval")]
        notes = [note for note in notes if note not in words.replied_to(result)]  # those stand with the verdict
        return [
            tags.p(f"{glossary.CHECKS} {words.warning_count(result)}"),
            elements.note_list(notes, "remedy"),
        ]


def _controls(input: Inputs, visit: Visit) -> None:
    def ask_for(**changes: Any) -> None:
        visit.request.set(replace(visit.request(), **changes))

    @untrusted.on(input, "level")
    def _level(value: Any) -> None:
        if level := untrusted.within(value, 50, 99.99):
            ask_for(level=round(level / 100, 6))

    untrusted.on(input, "method")(lambda name: ask_for(method=untrusted.among(name, INTERVALS) or "recommended"))
    untrusted.on(input, "side")(lambda name: ask_for(side=untrusted.among(name, SIDES) or "two-sided"))
    untrusted.on(input, "scale")(lambda name: ask_for(scale=untrusted.among(name, glossary.SCALES)))
    for menu in ("term", "same_term"):
        untrusted.on(input, menu)(lambda name: visit.term.set(untrusted.text(name)))

    def settled_request() -> Request:
        """Redrawing a control that the user is moving would take it from under their hand."""
        visit.view_revision()
        with reactive.isolate():
            return visit.request()

    @elements.live
    def confidence() -> Tag:
        help = "More confidence takes a wider range. 95% is usual."
        return elements.slider("level", "Confidence", settled_request().level, 50, 99, help)

    @elements.live
    def method_menus() -> Tag:
        request, titles = settled_request(), {name: glossary.INTERVALS[name][0] for name in INTERVALS}
        return tags.div(
            elements.select("method", "Interval method", elements.options(titles, request.method), sends=True),
            elements.select("side", "Ends", elements.options(glossary.SIDES, request.side), sends=True),
            elements.select(
                "scale", "Scale", elements.options({"": "Automatic", **glossary.SCALES}, request.scale), sends=True
            ),
            class_="fields",
        )

    shown_term = steady(lambda: answer.finding(visit.term()).name if (answer := visit.answer()) else None)

    def term_select(name: str, label: str) -> TagChild:
        if (result := visit.result()) is None or len(result.terms) == 1 or shown_term() is None:
            return None
        options = elements.options([term.name for term in result.terms], shown_term())
        return elements.select(name, label, options, sends=True).add_class("inline")

    @elements.live
    def term_menu() -> TagChild:
        result = visit.result()
        is_drawn_here = result and result.plan.model.picture == "scatter" and result.explanation is None
        predictors = result.plan.sample.columns.get("x") if result and is_drawn_here else None
        return (
            term_select("same_term", "Draw the data for") if predictors is not None and predictors[0].size > 1 else None
        )

    @elements.live
    def second_term_menu() -> TagChild:
        return term_select("term", "Details for")


def _charts(visit: Visit) -> None:
    def drawn(draw: Callable[[Answer, words.Finding], Figure | None], of_rows: bool = False) -> Derived[Figure | None]:
        def recipe(result: Result) -> Task[Figure | None] | None:
            if (of_rows and result.explanation) or (answer := visit.answer()) is None:
                return None
            finding = answer.finding(visit.term())
            size = scratch_bytes(result) if of_rows else 0
            return Task("Drawing the charts", partial(draw, answer, finding), size, remembered_as=finding.name)

        return Derived(visit.jobs, visit.result, recipe)

    data = drawn(lambda answer, finding: data_figure(answer.result, finding), of_rows=True)
    intervals = drawn(lambda answer, _: intervals_figure(answer.result, answer.findings))
    resamples = drawn(lambda answer, finding: resamples_figure(answer.result, finding))
    fill_chart("data_chart", lambda: (figure := data()) and figure.ringing(visit.selected()))
    fill_chart("intervals_chart", intervals)
    fill_chart("resamples_chart", resamples)

    is_drawing = steady(lambda: data.running() and not data())

    @elements.live
    def picture_trouble() -> TagChild:
        if is_drawing():
            return elements.waiting("Drawing your data…")
        return elements.trouble(data.error() or intervals.error() or resamples.error())
