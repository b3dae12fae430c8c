"""A Plotly chart through shinywidgets. Plotly's own widget would send 5 MB of script with every chart."""

from collections.abc import Callable, Collection

import anywidget
import traitlets
from htmltools import Tag, tags
from shiny import reactive
from shiny.module import resolve_id
from shinywidgets import output_widget, render_widget

from turner.present.figures.figure import Figure
from turner.web import faults
from turner.web.widgets.elements import register

DRAWING = "Drawing the charts"  # what the page says while that is slow
DRAWN = "figure:not([hidden])"


class _Chart(anywidget.AnyWidget):
    _esm = "export default { render: ({ model, el }) => window.TurnerChart(model, el) };"  # static/chart.js
    figure = traitlets.Unicode("").tag(sync=True)


def chart(name: str, picks: str | None = None) -> Tag:
    """The place for a chart. A click on a point sends its row number to the input `picks`."""
    output = output_widget(name, fill=False, fillable=False)
    # Nothing reads these, and to report them Shiny would restyle every chart after each change to the page.
    output.remove_class("shiny-report-size").remove_class("shiny-report-theme")
    return tags.div(output, class_="chart", data_needs=DRAWN, data_picks=picks and resolve_id(picks))


def fill_chart(name: str, figure: Callable[[], Figure | None], ringed: Callable[[], Collection[int]] = tuple) -> None:
    """Keeps one widget up to date with the figure and its `ringed` rows, and hides it while there is no figure."""
    widget = _Chart()
    register(name, render_widget, lambda: widget)

    @reactive.effect
    def _update() -> None:
        text = ""
        with faults.contained():
            current = figure()
            text = current.ringing(ringed()).to_json() if current else ""
        widget.figure = text
