"""A figure, and the marks that all figures share. assets/figures.js draws it."""

import html
import json
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from turner.analysis.findings.finding import Finding
from turner.inference.summaries import Histogram
from turner.numbers import MAX_LOG_ODDS
from turner.text import counted

Spec = dict[str, Any]

# Resolved in the browser, so that a figure follows the light or dark theme without being sent again.
INK, MUTED, SURFACE, ACCENT = "var(--ink)", "var(--muted)", "var(--surface)", "var(--accent)"
BAND, BARS, POINTS = "var(--chart-band)", "var(--chart-bars)", "var(--chart-points)"
CAUTION, ALARM = "var(--caution)", "var(--alarm)"

LOG_AXIS: Spec = {"type": "log", "minorloglabels": "complete", "nticks": 6}
MAX_LABEL_LENGTH = 44  # characters, which fit along the side of a small chart
REVIEW_MARKER = {"symbol": "diamond", "size": 12, "color": ALARM, "line": {"width": 1, "color": SURFACE}}


@dataclass(frozen=True)
class Figure:
    """`title`, `caption` and `footnote` are plain text. A trace's `customdata` holds its points' row numbers."""

    title: str
    caption: str
    data: Sequence[Spec]
    layout: Spec
    cards: Mapping[int, str] = field(default_factory=dict)  # hover text by row number, sent once for all traces
    footnote: str = ""

    def adding(self, traces: Sequence[Spec] = (), shapes: Sequence[Spec] = (), caption: str = "") -> "Figure":
        layout = {**self.layout, "shapes": [*self.layout.get("shapes", ()), *shapes]}
        return replace(self, data=[*self.data, *traces], layout=layout, caption=f"{self.caption} {caption}".strip())

    def sized(self, height: int) -> "Figure":
        return replace(self, layout={**self.layout, "height": height})

    def ringing(self, rows: Collection[int]) -> "Figure":
        """The figure with a ring around every point of these rows."""
        chosen = [
            (x, y, trace.get("yaxis", "y"))
            for trace in self.data
            if rows and "customdata" in trace
            for x, y, row in zip(trace["x"], trace["y"], trace["customdata"], strict=True)
            if row in rows
        ]
        if not chosen:
            return self
        ring = {"symbol": "circle-open", "size": 20, "color": INK, "line": {"width": 2}}
        across, up, axes = zip(*chosen, strict=True)
        return self.adding([markers(across, up, ring, "Selected", hoverinfo="skip", yaxis=axes[0], cliponaxis=False)])

    def to_dict(self) -> Spec:
        spec = _strict(vars(self))
        for key in "xy":
            if (origin := spec["layout"].get(f"{key}axis", {}).pop("origin", None)) is not None:
                for trace in spec["data"]:
                    trace[key] = _dates(origin, trace[key])
        return spec

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), separators=(",", ":"), allow_nan=False)


def _dates(origin: Any, days: Sequence[float | None]) -> list[str | None]:
    steps = np.round(np.array(days, float) * 86_400_000).astype("timedelta64[ms]")
    texts = np.datetime_as_string(np.datetime64(origin, "ms") + steps, "auto").tolist()
    return [None if text == "NaT" else text for text in texts]


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def label(text: str, most: int = MAX_LABEL_LENGTH) -> str:
    """Users' text, cut to fit and made safe for Plotly, which would render its tags."""
    text = " ".join(text.split())
    if len(text) > most:
        text = f"{text[: most * 2 // 3]}…{text[-(most // 3) :]}"
    return html.escape(text, quote=False)


def axis(title: str, unit: str | None = None, **options: Any) -> Spec:
    """An axis whose title is cut to fit before the unit is added, so that the unit can still be read."""
    ending = f" ({label(unit, MAX_LABEL_LENGTH // 2)})" if unit else ""
    return {"title": {"text": label(title, max(MAX_LABEL_LENGTH - len(ending), 20)) + ending}, **options}


def date_axis(title: str, origin: Any) -> Spec:
    """An axis for traces that hold days since `origin`. They become dates as the figure is written out."""
    return axis(title, type="date", origin=origin)


def named_ticks(names: Sequence[str], most: int = 22) -> Spec:
    """Names at 0, 1, 2 and so on. On a category axis Plotly would take "2024" for a number and merge equal names."""
    return {"tickvals": list(range(len(names))), "ticktext": [label(name, most) for name in names], "showgrid": False}


def drawable(finding: Finding) -> Finding:
    """The finding, in log odds if it is an odds ratio whose resamples may be too far from 1 to write out."""
    display = finding.display
    if display.term.shown_as != "odds" or abs(finding.estimate) + 3 * display.precision < MAX_LOG_ODDS:
        return finding
    in_logs = replace(display, term=replace(display.term, shown_as="number"), column_unit="log odds")
    return replace(finding, display=in_logs)


def term_axis(finding: Finding) -> Spec:
    display = finding.display
    title = finding.name
    if display.term.shown_as == "odds":
        title = f"Odds ratio for {title}"
    elif display.term.null is not None and display.term.unit_of:
        title = f"Estimate for {title}"  # a slope's name alone would read as the column's own values
    unit = "lift in %" if display.term.shown_as == "lift" else display.unit
    return axis(title, unit, **(LOG_AXIS if display.logarithmic else {}))


def _named(name: str) -> Spec:
    return {"name": name, "showlegend": bool(name)}


def markers(x: Any, y: Any, marker: Spec, name: str = "", **options: Any) -> Spec:
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker, **_named(name), **options}


def line(x: Any, y: Any, color: str = ACCENT, name: str = "", *, width: float = 2, dash: str = "solid") -> Spec:
    style = {"color": color, "width": width, "dash": dash}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": style, "hoverinfo": "skip", **_named(name)}


def ribbon(x: np.ndarray, low: np.ndarray, high: np.ndarray, name: str) -> Spec:
    """The area between two curves, broken where either is unknown."""
    across: list[float] = []
    up: list[float] = []
    known = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        across += [*x[run], *x[run][::-1], math.nan]
        up += [*low[run], *high[run][::-1], math.nan]
    return {**line(across, up, name=name, width=0), "fill": "toself", "fillcolor": BAND}


def bars(edges: np.ndarray, heights: np.ndarray, name: str = "") -> Spec:
    """A histogram's bars, as one outline rather than a bar trace, whose widths go wrong on a log axis."""
    floor = np.zeros(len(heights))
    across = np.column_stack([edges[:-1], edges[:-1], edges[1:], edges[1:]]).ravel()
    up = np.column_stack([floor, heights, heights, floor]).ravel()
    return {**line(across, up, SURFACE, name, width=1), "fill": "tozeroy", "fillcolor": BARS}


def upright(x: float, name: str = "", color: str = INK, dash: str = "solid") -> Spec:
    style = {"color": color, "width": 2, "dash": dash}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style, **_named(name)}


def shaded(along: str, low: float, high: float, name: str = "") -> Spec:
    """A band from low to high along the "x" or the "y" axis, across the whole of the other."""
    other = "y" if along == "x" else "x"
    extent = {f"{along}0": low, f"{along}1": high, f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    return {"type": "rect", **extent, "fillcolor": BAND, "line": {"width": 0}, "layer": "below", **_named(name)}


def drawn_ends(finding: Finding, lowest: float, highest: float) -> tuple[float, float]:
    """The interval as shown. The open end of a one-sided bound runs to the edge of what is drawn."""
    low, high = (float(finding.display.scaled(end)) for end in (finding.low, finding.high))
    if finding.request.side == "upper" or not math.isfinite(low) or (finding.display.logarithmic and low <= 0):
        low = min(lowest, high)
    if finding.request.side == "lower" or not math.isfinite(high):
        high = max(highest, low)
    return low, high


def interval_marks(finding: Finding, lowest: float, highest: float) -> list[Spec]:
    estimate = float(finding.display.scaled(finding.estimate))
    return [upright(estimate, "Estimate"), shaded("x", *drawn_ends(finding, lowest, highest), finding.interval_name)]


def beyond_the_edges(binned: Histogram) -> str:
    return f" Off the chart: {counted(binned.hidden, 'far-out value')}." if binned.hidden else ""
