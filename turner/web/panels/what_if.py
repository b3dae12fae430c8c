"""Leaving the selected rows out, comparing the answer with and without them, and undoing it."""

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, ui

from turner.present.tables import grids
from turner.present.wording import words
from turner.text import row_list
from turner.web import untrusted
from turner.web.state.visit import Visit
from turner.web.widgets import elements

MAX_UNFOLDED = 6  # rows; the card stands above every tab


@module.ui
def selection_ui() -> Tag:
    return ui.output_ui("selection", class_="selection result")


@module.ui
def comparison_ui() -> Tag:
    return ui.output_ui("comparison", class_="result")


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    untrusted.on(input, "leave_out")(lambda _: visit.leave_out(visit.selected()))
    untrusted.on(input, "clear")(lambda _: visit.selected.set(frozenset()))
    untrusted.on(input, "undo")(lambda extent: visit.put_back(everything=extent == "all"))

    @elements.live
    def selection() -> TagChild:
        if not (rows := sorted(visit.selected())):
            return None
        text = tags.p(tags.strong(f"Selected: {row_list(rows, 5)}."), f" {words.CHECK_FIRST}", role="status")
        leave_out = elements.button("Leave these rows out", "leave_out", primary=True)
        return tags.div(text, tags.div(leave_out, elements.button("Clear", "clear"), class_="actions"), class_="banner")

    @elements.live
    def comparison() -> TagChild:
        outcome, rows = visit.outcome(), visit.excluded()
        if not (outcome and rows and (answer := visit.answer())):
            return None
        table = elements.hint("The analysis cannot be run with these rows in, so there is nothing to compare with.")
        if answer.what_if:
            table = elements.grid(answer.what_if, class_="compared")
        left_out = elements.grid(grids.rows_grid(answer.result.prepared, rows, "The rows left out"), class_="rows")
        put_all_back = elements.button("Put all rows back", "undo", "all") if len(outcome.history) > 1 else None
        return elements.card(
            tags.p(f"{words.CHECK_FIRST} Everything below, and every download, now leaves the same rows out."),
            table,
            left_out if len(rows) <= MAX_UNFOLDED else elements.disclosure("rows", "Their values", left_out),
            tags.div(elements.button("Undo", "undo"), put_all_back, class_="actions"),
            title=f"What if we leave out {row_list(rows, 5)}?",
            class_="what-if",
        )
