"""The Data tab: how the file was read, and the controls that overrule it."""

from collections.abc import Mapping
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.present.grids import rows_grid
from turner.present.methods import reading_summary
from turner.present.words import source_name
from turner.reading import KINDS, ColumnSummary, Table
from turner.text import counted
from turner.web import untrusted
from turner.web.state.visit import Visit
from turner.web.widgets import elements
from turner.web.widgets.reading_form import override_form, overrides_from

ROWS_SHOWN = 10
COLUMNS_PER_PAGE = 30
MOST_LISTED = 30


@module.ui
def tab_ui() -> Tag:
    return elements.card(ui.output_ui("summary"), ui.output_ui("table"), ui.output_ui("override_controls"))


def _column_heading(position: int, column: ColumnSummary) -> Tag:
    kind = tags.select(
        *elements.options(KINDS, column.kind),
        id=module.resolve_id(f"kind{position}"),
        aria_label=f"Kind of {column.name}",
        class_="form-select form-select-sm",
        data_sends=module.resolve_id("kind"),
        data_about=column.name,
    )
    missing = f"{column.missing:,} missing" if column.missing else "none missing"
    name = f"{column.name} ({column.unit})" if column.unit else column.name
    return tags.th(tags.span(name, class_="column-name"), kind, tags.span(missing), scope="col")


def _left_out_lines(table: Table) -> TagChild:
    lines = [each for each in table.decisions.left_out if each.reason != "title"]
    items = [
        tags.li(
            tags.span(f"Line {each.line} ({each.reason}): {each.text[:120]}"),
            elements.button(f"Keep line {each.line}", "keep", each.line).add_class("small"),
        )
        for each in lines[:MOST_LISTED]
    ]
    return [tags.h3(f"{counted(len(lines), 'line')} left out"), tags.ul(*items, class_="notes")] if lines else None


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    page = reactive.value(0)

    def overrides() -> Mapping[str, Any]:
        data = visit.data()
        return data.table.overrides if data else {}

    @untrusted.on(input, "read")
    def _read(form: Any) -> None:
        if isinstance(form, dict):
            visit.read_again(overrides_from(form, overrides()))

    @untrusted.on(input, "reset")
    def _reset(_: Any) -> None:
        visit.read_again({})

    @untrusted.on(input, "kind")
    def _kind(change: Any) -> None:
        if isinstance(change, dict):
            kinds = {
                **overrides().get("kinds", {}),
                untrusted.text(change.get("about")): untrusted.text(change.get("value")),
            }
            visit.read_again({**overrides(), "kinds": kinds})

    @untrusted.on(input, "keep")
    def _keep(line: Any) -> None:
        if number := untrusted.whole(line, 1, 10**8):
            visit.read_again({**overrides(), "keep_lines": [*overrides().get("keep_lines", ()), number]})

    @untrusted.on(input, "remedy")
    def _remedy(key: Any) -> None:
        data = visit.data()
        for note in data.table.notes if data else ():
            if note.remedy and elements.note_key(note) == key:
                visit.read_again(note.remedy.changes)

    @untrusted.on(input, "page")
    def _page(first: Any) -> None:
        page.set(untrusted.whole(first, 0, 10**6) or 0)

    @elements.live
    def summary() -> TagChild:
        if (data := visit.data()) is None:
            return None
        example = data.origin.example
        return [
            tags.h2(source_name(data.table)),
            tags.p(reading_summary(data.table)),
            elements.hint(f"Source: {example.credit}") if example else None,
            elements.note_list(data.table.notes, "remedy", mark_warnings=True),
        ]

    @elements.live
    def table() -> TagChild:
        visit.message()  # after a refused change, the kinds are drawn again as they really are
        if (data := visit.data()) is None:
            return None
        total = len(data.columns)
        first = page() if page() < total else 0
        columns = data.columns[first : first + COLUMNS_PER_PAGE]
        rows = range(1, min(ROWS_SHOWN, len(data.table.frame)) + 1)
        content = rows_grid(data.table, rows, f"The first {counted(len(rows), 'row')}", [each.name for each in columns])
        head = [tags.th(name, scope="col") for name in content.header[: -len(columns)]]
        head += [_column_heading(first + place, column) for place, column in enumerate(columns)]
        pages = {
            str(at): f"{at + 1} to {min(at + COLUMNS_PER_PAGE, total)}" for at in range(0, total, COLUMNS_PER_PAGE)
        }
        pager = (
            elements.select("page", "Columns shown", elements.options(pages, first), sends=True)
            if len(pages) > 1
            else None
        )
        return [pager, elements.grid(content, head=head, class_="preview rows")]

    @elements.live
    def override_controls() -> TagChild:
        if (data := visit.data()) is None:
            return None
        given = data.table.overrides
        form = override_form(
            data.table.decisions, given, elements.button("Back to automatic", "reset") if given else None
        )
        return elements.disclosure("reading", "Change how the file is read", form, _left_out_lines(data.table))
