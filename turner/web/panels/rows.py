"""The rows that the answer leans on."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.result import Result
from turner.present.answer import Estimate
from turner.present.document.blocks import Text
from turner.present.figures.figure import Figure
from turner.present.figures.influence import influence_figure
from turner.present.tables import grids
from turner.present.wording import glossary, words
from turner.present.wording.leaning import review_summary
from turner.web import untrusted
from turner.web.panels.outputs import live_when_changed, showing
from turner.web.state.derived import given, steady
from turner.web.state.jobs import Job, Task
from turner.web.state.visit import ALL_TERMS, InfluenceView, Visit, scratch_bytes
from turner.web.widgets import elements
from turner.web.widgets.chart import chart, fill_chart
from turner.web.widgets.said import said


class _Influence(NamedTuple):
    figure: Figure
    listed: grids.InfluentialRows
    selected: frozenset[int]  # by the rows that stand for clusters and blocks


def _whole_unit(result: Result, row: int) -> list[int]:
    """The rows of that row's cluster or block."""
    rows, of_row = result.plan.sample.rows, result.plan.choice.units.of_row
    return rows[np.isin(of_row, of_row[rows == row])].tolist()


def _first_rows(result: Result, selected: frozenset[int]) -> frozenset[int]:
    rows, units = result.plan.sample.rows, result.plan.choice.units
    if units.kind == "row" or not selected:
        return selected
    return frozenset(result.diagnostics.first_rows[units.of_row[np.isin(rows, list(selected))]].tolist())


def _influence(answer: Estimate, view: InfluenceView, selected: frozenset[int]) -> _Influence:
    result, subject = answer.result, view.subject(answer)
    plot, selected = result.influence_plot(subject, view.quantile, view.threshold), _first_rows(result, selected)
    figure = influence_figure(result, plot, subject, view.quantile, selected)
    listed = grids.influential_rows(result, plot, subject or answer.finding(), selected)
    return _Influence(figure.ringing(selected), listed, selected)


def unit_picker(visit: Visit) -> Callable[[Any], None]:
    """The handler of clicks on an influence plot, which selects the row, or all of its cluster or block."""
    finding_the_unit = Job(visit.jobs)

    def pick(row: Any) -> None:
        if (result := visit.result()) is None or not (number := untrusted.whole(row, 1, len(result.table.frame))):
            return

        def toggle(rows: list[int]) -> None:
            if visit.result() is result:
                visit.toggle(rows)

        if result.plan.choice.units.kind == "row":
            toggle([number])
        else:
            task = Task("Finding its rows", partial(_whole_unit, result, number), scratch_bytes(result))
            finding_the_unit.start(task, toggle, visit.show_error)

    return pick


@module.ui
def tab_ui(tipping_point: Tag) -> Tag:
    return elements.card(
        ui.output_ui("summary"),
        tipping_point,
        chart("influence_chart", picks="pick"),
        tags.div(*map(ui.output_ui, ("term_menu", "quantile_slider", "threshold_slider")), class_="fields"),
        elements.hint("Click a dot or a table row to select it, then see what the answer would be without it."),
        ui.output_ui("table"),
        ui.output_ui("key"),
        title="Which rows is the answer leaning on?",
    )


def _table_row(row: int, flag: str, cells: list[str], selected: bool) -> Tag:
    box = tags.input(
        type="checkbox", checked=selected, id=module.resolve_id(f"row{row}"), aria_label=f"Select row {row}"
    )
    return tags.tr(
        tags.th(box, cells[0], scope="row"),
        tags.td(cells[1], class_=flag),
        *map(tags.td, cells[2:]),
        class_="selected" if selected else None,
        data_sends=module.resolve_id("pick"),
        data_value=row,
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    def change_view(**changes: Any) -> None:
        visit.influence_view.set(visit.influence_view()._replace(**changes))

    def slide(name: str, low: float, value: Any) -> None:
        if percent := untrusted.within(value, low, 99.9):
            change_view(**{name: round(percent / 100, 6)})

    untrusted.on(input, "quantile")(partial(slide, "quantile", 0.1))
    untrusted.on(input, "threshold")(partial(slide, "threshold", 50))
    untrusted.on(input, "term")(lambda name: change_view(term=untrusted.text(name)))
    untrusted.on(input, "pick")(unit_picker(visit))

    @visit.from_answer
    def influence(answer: Estimate) -> Task[_Influence] | None:
        if visit.step() != "rows":
            return None
        work = partial(_influence, answer, visit.influence_view(), visit.selected())
        # The plot follows a fixed number of units. Only finding the rows of a cluster or block goes through all.
        size = 0 if answer.result.plan.choice.units.kind == "row" else scratch_bytes(answer.result)
        return Task("Drawing the rows' influence", work, size, remembered_as=visit.selected())

    fill_chart("influence_chart", given(influence, lambda found: found.figure))

    @showing(visit.result)
    def summary(result: Result) -> TagChild:
        finding, remark = review_summary(result)
        return [elements.hint(words.question(result)), said([Text(finding, "finding"), Text(remark, "statement")])]

    @showing(visit.result)
    def key(result: Result) -> Tag:
        meanings = {"review": glossary.REVIEW, "outside": glossary.OUTSIDE_BAND}
        if not result.rows_to_review:
            del meanings["review"]
        items = [
            tags.div(tags.dt(grids.FLAG_LABELS[flag], class_=flag), tags.dd(text)) for flag, text in meanings.items()
        ]
        return tags.dl(
            *items, tags.div(tags.dt("Relative influence"), tags.dd(glossary.RELATIVE_INFLUENCE)), class_="key"
        )

    on_the_menu = steady(given(visit.answer, lambda answer: answer.figure_names))

    @elements.live
    def term_menu() -> TagChild:
        names = on_the_menu() or []
        with reactive.isolate():
            if len(names) < 2 or (answer := visit.answer()) is None:
                return None
            subject = visit.influence_view().subject(answer)
        choices = {name: name for name in names} | {ALL_TERMS: "All terms together"}
        return elements.menu("term", "Influence on", choices, subject.name if subject else ALL_TERMS)

    with reactive.isolate():
        at_first = visit.influence_view()

    @elements.live
    def quantile_slider() -> Tag:
        help = "Which part of the resamples to watch: 50% is their middle."
        return elements.slider("quantile", "Quantile", at_first.quantile, 1, 99, help)

    @elements.live
    def threshold_slider() -> Tag:
        help = "A higher one widens the band, so fewer rows fall outside."
        return elements.slider("threshold", "Threshold", at_first.threshold, 50, 99.5, help, step=0.5)

    @live_when_changed
    def table() -> TagChild:
        if (found := influence()) is None:
            return elements.trouble(influence.error()) or elements.waiting()
        listed = found.listed
        rows = [
            _table_row(row, flag, list(cells), row in found.selected)
            for row, flag, cells in zip(listed.numbers, listed.flags, listed.grid.rows, strict=True)
        ]
        return elements.grid(listed.grid, rows=rows, class_="rows flagged")
