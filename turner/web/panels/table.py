"""All the rows, a page at a time. The server searches and sorts them, and sends only that page."""

from functools import partial
from typing import Any

import numpy as np
from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.present.tables.browsing import ROW_BYTES, rows_in_view
from turner.present.tables.grids import rows_grid
from turner.web import untrusted
from turner.web.panels.searching import search_box
from turner.web.state.dataset import Dataset
from turner.web.state.derived import steady
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit
from turner.web.widgets import elements

ROWS_PER_PAGE = 10
COLUMNS_PER_PAGE = 30


@module.ui
def card_ui() -> Tag:
    heading = tags.div(tags.h2("The rows"), ui.output_ui("search_box"), class_="heading")
    return elements.card(heading, ui.output_ui("rows"))


def _heading(name: str, place: int, way: str | None) -> Tag:
    arrow = tags.span({"ascending": "▲", "descending": "▼", None: "↕"}[way], aria_hidden="true")
    sort = elements.button(
        [name, arrow], "sort", name, id=module.resolve_id(f"sort{place}"), aria_label=f"Sort by {name}"
    )
    return tags.th(sort, scope="col", aria_sort=way)


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    search, source = search_box(input, visit, "Search the rows"), steady(visit.source)
    first_row, first_column = (untrusted.setting(input, name, untrusted.place) for name in ("page", "across"))
    order = reactive.value[tuple[str | None, bool]]((None, False))  # the column, and whether it descends

    @untrusted.on(input, "sort")
    def _sort(name: Any) -> None:
        """Each click on a heading moves on: ascending, descending, then as in the file."""
        name = untrusted.text(name)
        order.set({(name, False): (name, True), (name, True): (None, False)}.get(order(), (name, False)))

    @reactive.effect(priority=3)
    def _show_other_data_as_they_are() -> None:
        source()
        order.set((None, False))
        first_column.set(0)

    @reactive.effect(priority=2)
    def _start_at_the_top() -> None:
        visit.data(), search(), order()
        first_row.set(0)

    @visit.from_data
    def in_view(data: Dataset) -> Task[np.ndarray]:
        column, descending = untrusted.among(order()[0], data.prepared.kinds), order()[1]
        work = partial(rows_in_view, data.prepared, data.selection.rows, search(), column, descending)
        is_as_it_is = not (column or search())
        return Task("Going through the rows", work, 0 if is_as_it_is else ROW_BYTES * len(data.table.frame))

    @elements.live
    def rows() -> TagChild:
        if (data := visit.data()) is None or (found := in_view()) is None:
            return elements.trouble(in_view.error()) or elements.waiting()
        if not len(found):
            return elements.hint("No row has that. Text may match in part; a number must match in full.")
        names, (sorted_by, descending) = list(data.prepared.kinds), order()
        top, left = (at if at < count else 0 for at, count in ((first_row(), len(found)), (first_column(), len(names))))
        columns = names[left : left + COLUMNS_PER_PAGE]
        content = rows_grid(data.prepared, (found[top : top + ROWS_PER_PAGE] + 1).tolist(), "The rows", columns)
        head = [tags.th(name, scope="col") for name in content.header[: -len(columns)]]
        ways = {sorted_by: "descending" if descending else "ascending"}
        head += [_heading(name, left + place, ways.get(name)) for place, name in enumerate(columns)]
        return [
            elements.grid(content, head=head, class_="preview rows"),
            elements.pager("page", top, ROWS_PER_PAGE, len(found), "rows"),
            elements.pager("across", left, COLUMNS_PER_PAGE, len(names), "table columns"),
        ]
