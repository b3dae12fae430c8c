"""How the file was read, and the controls that overrule it."""

from collections.abc import Mapping
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, ui

from turner.present.wording.methods import reading_summary
from turner.present.wording.words import source_name
from turner.reading import Table
from turner.text import counted
from turner.web import untrusted
from turner.web.panels.outputs import showing
from turner.web.state import changes
from turner.web.state.dataset import Dataset
from turner.web.state.derived import steady
from turner.web.state.visit import Visit
from turner.web.widgets import elements
from turner.web.widgets.reading_form import override_form, overrides_from

MAX_LISTED = 30


@module.ui
def summary_ui(suggestions: Tag) -> Tag:
    reading = [ui.output_ui("summary"), ui.output_ui("override_controls")]
    return elements.card(ui.output_ui("heading"), *reading, suggestions, class_="file")


def _left_out_lines(table: Table) -> TagChild:
    lines = [each for each in table.decisions.left_out if each.reason != "title"]
    items = [
        tags.li(
            tags.span(f"Line {each.line} ({each.reason}): {each.text[:120]}"),
            elements.button(f"Keep line {each.line}", "keep", each.line).add_class("small"),
        )
        for each in lines[:MAX_LISTED]
    ]
    return [tags.h3(f"{counted(len(lines), 'line')} left out"), tags.ul(*items, class_="notes")] if lines else None


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    def overrides() -> Mapping[str, Any]:
        data = visit.data()
        return data.table.overrides if data else {}

    untrusted.on_form(input, "read")(lambda form: changes.read_again(visit, overrides_from(form, overrides())))
    untrusted.on(input, "reset")(lambda _: changes.read_again(visit, {}))

    @untrusted.on(input, "keep")
    def _keep(line: Any) -> None:
        if number := untrusted.whole(line, 1, 10**8):
            kept, skipped = (overrides().get(name, ()) for name in ("keep_lines", "skip_lines"))
            still_skipped = [line for line in skipped if line != number]
            changes.read_again(visit, {**overrides(), "keep_lines": [*kept, number], "skip_lines": still_skipped})

    @untrusted.on(input, "remedy")
    def _remedy(key: Any) -> None:
        data = visit.data()
        for note in data.table.notes if data else ():
            if reply := elements.replies_to(note).get(untrusted.text(key)):
                changes.apply_remedy(visit, reply, step=None)

    source = steady(lambda: data.table if (data := visit.data()) else None)

    @elements.live
    def heading() -> TagChild:
        return tags.h2(source_name(table)) if (table := source()) else None

    @showing(visit.data)
    def summary(data: Dataset) -> TagChild:
        example = data.origin.example
        return [
            elements.hint(reading_summary(data.table), f" Source: {example.credit}" if example else ""),
            elements.note_list(data.table.notes, "remedy", mark_warnings=True),
        ]

    @elements.live
    def override_controls() -> TagChild:
        if (data := visit.data()) is None:
            return None
        given = data.table.overrides
        reset = elements.button("Back to automatic", "reset") if given else None
        form = override_form(data.table.decisions, given, reset)
        return elements.disclosure("reading", "Change how the file is read", form, _left_out_lines(data.table))
