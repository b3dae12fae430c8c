"""Questions to start from: for the whole table, and for the columns that were picked."""

from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.suggest.questions import Asker, Question
from turner.text import joined
from turner.web import untrusted
from turner.web.state import draft as drafts
from turner.web.state.dataset import Dataset
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit
from turner.web.widgets import elements


@module.ui
def suggested_ui() -> Tag:
    return tags.div(ui.output_ui("suggested"), class_="suggested")


@module.ui
def picked_ui() -> Tag:
    return ui.output_ui("picked", class_="selection picked", aria_live="polite")


def _key(question: Question) -> str:
    return elements.key_of(repr(question))


def _suggest(data: Dataset) -> list[Question]:
    return Asker(data.selection, data.roles).suggestions()


def _ask_about(data: Dataset, names: tuple[str, ...]) -> tuple[tuple[str, ...], list[Question]]:
    return names, Asker(data.selection, data.roles).about(names)


def _why_none(data: Dataset, names: tuple[str, ...]) -> str:
    for name in names:
        if data.roles.columns[name].role == "identifier":
            return f"{name} seems to name or number the rows, so Turner suggests nothing about it."
    return "Turner has no question to suggest for that."


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    @visit.from_data
    def fitting(data: Dataset) -> Task[tuple[tuple[str, ...], list[Question]]] | None:
        names = tuple(name for name in visit.picked() if name in data.roles.columns)
        return Task("Choosing the question", partial(_ask_about, data, names)) if names else None

    for_the_table = visit.from_data(lambda data: Task("Finding questions", partial(_suggest, data)))
    with reactive.isolate():
        in_the_form = reactive.value(visit.picked())  # a visit that comes back keeps its form

    @reactive.effect
    def _put_the_usual_question_in_the_form() -> None:
        picked, (names, questions) = visit.picked(), fitting() or ((), [])
        with reactive.isolate():
            if names == picked != in_the_form():
                in_the_form.set(names)
                if questions:
                    visit.show_in_form(drafts.from_arguments(questions[0].arguments))

    @untrusted.on(input, "ask")
    def _ask(key: Any) -> None:
        data, (_, about_the_picked) = visit.data(), fitting() or ((), [])
        question = next((each for each in (*about_the_picked, *(for_the_table() or ())) if _key(each) == key), None)
        if data and question:
            visit.ask(data.edits | question.arguments, then_run=True)

    untrusted.on(input, "clear")(lambda _: visit.picked.set(()))

    @elements.live
    def suggested() -> TagChild:
        if not (questions := for_the_table()):
            return elements.waiting("Finding questions…") if for_the_table.running() else None
        labels = [[tags.strong(each.text), tags.span(each.method)] for each in questions]
        buttons = [elements.button(label, "ask", _key(each)) for label, each in zip(labels, questions, strict=True)]
        return [
            tags.h3("Questions you could ask"),
            tags.ul(*(tags.li(each.add_class("question")) for each in buttons), class_="questions"),
        ]

    @elements.live
    def picked() -> TagChild:
        if (data := visit.data()) is None or (found := fitting()) is None:
            return None
        names, questions = found
        buttons = [
            elements.button(each.text, "ask", _key(each), primary=each is questions[0], title=each.method)
            for each in questions
        ]
        advice = " Pick a second column, or ask:" if len(names) == 1 else " Ask:"
        if not questions:
            advice = f" {_why_none(data, names)} The menu under “Your question” takes any columns."
        heading = tags.p(tags.strong(f"Picked: {joined(names)}."), advice)
        clear = elements.button("Clear", "clear", aria_label="Clear the picked columns").add_class("small quiet")
        return tags.div(heading, tags.div(*buttons, class_="actions"), clear, class_="banner")
