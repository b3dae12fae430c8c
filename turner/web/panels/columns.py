"""A card for each column: what it holds, its kind, and picking it to ask about."""

from functools import partial
from typing import Any, NamedTuple

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.present.tables.browsing import ROW_BYTES
from turner.present.wording.columns import ColumnProfile, profile
from turner.reading import KINDS
from turner.text import counted
from turner.web import untrusted
from turner.web.panels.searching import search_box
from turner.web.state import builders, changes, edits
from turner.web.state.dataset import Dataset
from turner.web.state.derived import steady
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit
from turner.web.widgets import elements

PER_PAGE = 24
MAX_PICKED = 2


class _Page(NamedTuple):
    profiles: list[ColumnProfile]
    first: int
    total: int


@module.ui
def card_ui() -> Tag:
    return elements.card(
        tags.div(tags.h2("Or pick one or two columns"), ui.output_ui("search_box"), class_="heading"),
        ui.output_ui("cards"),
    )


def _page(data: Dataset, search: str, first: int) -> _Page:
    names = [name for name in data.prepared.kinds if search.strip().casefold() in name.casefold()]
    first = first if first < len(names) else 0
    shown = [profile(data.prepared, name, data.selection.rows) for name in names[first : first + PER_PAGE]]
    return _Page(shown, first, len(names))


def _histogram(column: ColumnProfile) -> TagChild:
    tallest, (low, high) = max(column.bars), column.ends
    bars = [tags.i(style=f"height:{max(100 * rows / tallest, 5 if rows else 0):.0f}%") for rows in column.bars]
    return [
        tags.div(*bars, class_="bars", aria_hidden="true"),
        tags.p(tags.span(low), tags.span("to", class_="visually-hidden"), tags.span(high), class_="ends"),
    ]


def _labels(column: ColumnProfile, place: int, data: Dataset) -> TagChild:
    filled, can_filter = len(data.selection.rows) - column.blanks, column.distinct > 1
    can_filter &= builders.labels_to_tick(column.name, "in", data) is not None
    lines = []
    for label, rows in column.labels:
        only = elements.button(
            "only",
            "only",
            f"{place} {label}",
            aria_label=f"Keep only {column.name} = {label}",
            title="Keep only these rows",
        )
        share = f"--share:{100 * rows / filled:.0f}%"
        lines.append(
            tags.li(tags.span(label, title=label), tags.span(f"{rows:,}"), only if can_filter else None, style=share)
        )
    more = column.distinct - len(column.labels)
    return [tags.ul(*lines, class_="labels"), tags.p(f"and {more:,} more", class_="ends") if more else None]


def _kind(name: str, place: int, data: Dataset) -> Tag:
    if name not in data.table.kinds:
        return tags.span("New column")
    return tags.select(
        *elements.options(KINDS, data.table.kinds[name]),
        id=module.resolve_id(f"kind{place}"),
        aria_label=f"Kind of {name}",
        class_="form-select form-select-sm",
        data_sends=module.resolve_id("kind"),
        data_about=name,
    )


def _card(column: ColumnProfile, place: int, data: Dataset, is_picked: bool) -> Tag:
    name, unit = column.name, data.prepared.units.get(column.name)
    pick = tags.button(
        f"{name} ({unit})" if unit else name,
        type="button",
        id=module.resolve_id(f"pick{place}"),
        class_="pick",
        aria_pressed="true" if is_picked else "false",
        data_sends=module.resolve_id("pick"),
        data_value=name,
    )
    blanks = tags.strong(counted(column.blanks, "blank")) if column.blanks else tags.span("No blanks")
    return tags.li(
        pick,
        _histogram(column) if column.bars else _labels(column, place, data),
        tags.div(_kind(name, place, data), blanks, class_="foot"),
        class_="column picked-column" if is_picked else "column",
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    source = steady(visit.source)
    search, first = search_box(input, visit, "Find a column"), untrusted.setting(input, "page", untrusted.place)

    @reactive.effect(priority=2)
    def _start_at_the_first() -> None:
        search(), source()
        first.set(0)

    @untrusted.on(input, "pick")
    def _pick(name: Any) -> None:
        """A third column takes the place of the second, so that one outcome can be tried against several."""
        if (data := visit.data()) and untrusted.among(name, data.prepared.kinds):
            others = [each for each in visit.picked() if each != name and each in data.prepared.kinds]
            visit.picked.set(tuple(others) if name in visit.picked() else (*others[: MAX_PICKED - 1], name))

    @untrusted.on_form(input, "kind")
    def _change_kind(change: dict[str, Any]) -> None:
        changes.change_kind(visit, untrusted.text(change.get("about")), untrusted.text(change.get("value")))

    @untrusted.on(input, "only")
    def _keep_only(sent: Any) -> None:
        place, _, label = untrusted.text(sent).partition(" ")
        if (data := visit.data()) and (index := untrusted.whole(place, 0, len(data.prepared.kinds) - 1)) is not None:
            column = list(data.prepared.kinds)[index]
            form = {"filter_column": column, "filter_condition": "in", "filter_labels": [label]}
            visit.edit_table(lambda data: edits.with_filter(data, builders.filter_formula(form, data)))

    @visit.from_data
    def page(data: Dataset) -> Task[_Page]:
        work = partial(_page, data, search(), first())
        return Task("Looking at the columns", work, ROW_BYTES * len(data.table.frame))

    @elements.live
    def cards() -> TagChild:
        visit.message()  # after a refused change, the kinds are drawn again as they really are
        if (data := visit.data()) is None or (shown := page()) is None:
            return elements.trouble(page.error()) or elements.waiting()
        if not shown.total:
            return elements.hint("No column has that in its name.")
        places = {name: place for place, name in enumerate(data.prepared.kinds)}
        drawn = [_card(each, places[each.name], data, each.name in visit.picked()) for each in shown.profiles]
        kept = f"These are the {counted(len(data.selection.rows), 'row')} where {data.selection.condition}."
        return [
            elements.hint(kept) if data.selection.condition else None,
            tags.ul(*drawn, class_="columns"),
            elements.pager("page", shown.first, PER_PAGE, shown.total, "columns"),
        ]
