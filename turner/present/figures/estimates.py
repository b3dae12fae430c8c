"""The estimates with their intervals, and the resamples behind them."""

import math
from collections.abc import Sequence

import numpy as np

from turner.analysis.findings.finding import Finding
from turner.analysis.result import Result
from turner.inference.summaries import histogram
from turner.present.figures import figure as marks
from turner.present.figures.figure import Figure, label, line, markers, term_axis
from turner.present.wording.words import scope

MAX_TERMS_DRAWN = 30
MAX_ON_A_SCREEN = 8  # lines of a forest; under more, its axis would be out of sight
_READ_OFF_THE_BARS = ("percentile", "expanded", "bca", "double")


def _no_difference(place: float) -> marks.Spec:
    return marks.upright(place, "No difference", marks.MUTED, "dot")


def resamples_figure(result: Result, finding: Finding) -> Figure:
    """The histogram of the run behind the interval, which need not be the one that gave the standard error."""
    finding = marks.drawable(finding)
    display, values = finding.display, finding.quantity.replicates(finding.request)
    on_logs = display.term.shown_as == "log"
    binned = histogram(np.log(values) if on_logs else values)
    edges, curve_x = (np.exp(x) if on_logs else display.scaled(x) for x in (binned.edges, binned.curve_x))
    shapes = marks.interval_marks(finding, edges[0], edges[-1])
    low, high = marks.drawn_ends(finding, edges[0], edges[-1])
    reach = (edges[-1] - edges[0]) / 3
    if display.null is not None and min(low, edges[0]) - reach <= display.null <= max(high, edges[-1]) + reach:
        shapes.append(_no_difference(display.null))
    caption = (
        f"Turner worked the answer out again on {len(values):,} resamples: new versions of your data, drawn at random. "
        f"The wider they spread, the less sure the answer.{marks.beyond_the_edges(binned)}"
    )
    outside = np.mean((values < finding.low) | (values > finding.high))
    is_widened = outside < (1 - finding.request.level) / 2
    if is_widened or finding.method not in _READ_OFF_THE_BARS:
        caption += " This kind of interval is not read straight off the bars, so it may not line up with them."
    layout = {"xaxis": term_axis(finding), "yaxis": {"visible": False, "rangemode": "tozero"}, "shapes": shapes}
    traces = [marks.bars(edges, binned.heights), line(curve_x, binned.curve_y)]
    return Figure("How much it could vary", caption, traces, layout, footnote=scope(result))


def intervals_figure(result: Result, shown: list[Finding], on_one_scale: bool) -> Figure:
    """Several findings with their intervals. Gaps between groups can share a scale, and coefficients cannot."""
    caption = f"Each dot is an estimate, and its line the {shown[0].interval_name}."
    if len(shown) > MAX_TERMS_DRAWN:
        shown, caption = shown[:MAX_TERMS_DRAWN], f"{caption} The first {MAX_TERMS_DRAWN} terms are drawn."
    shared_axis = None
    if on_one_scale and not shown[0].display.logarithmic:
        kind = "Lift" if shown[0].display.term.shown_as == "lift" else "Difference"
        shared_axis = marks.axis(kind, shown[0].display.unit)
    else:
        caption += " Each line has its own scale, so compare their numbers, not their lengths."
    title = "How far apart the groups are" if on_one_scale else "Each term and its interval"
    return Figure(title, caption, *forest(shown, shared_axis), footnote=scope(result))


def compared_figure(result: Result, compared: list[Finding]) -> Figure:
    """Each group's own figure. The reference, which comes last, is always drawn."""
    shown = compared if len(compared) <= MAX_TERMS_DRAWN else [*compared[: MAX_TERMS_DRAWN - 1], compared[-1]]
    caption = f"Each line is a {shown[0].interval_name}. Two can overlap and the gap still be clear."
    if len(shown) < len(compared):
        caption += f" {len(shown)} of {len(compared)} groups are drawn."
    x_axis = marks.axis(shown[0].label, shown[0].display.unit)
    return Figure(shown[0].label, caption, *forest(shown, x_axis, longest_name=30), footnote=scope(result))


def forest(
    shown: list[Finding], shared_axis: marks.Spec | None, longest_name: int = 22, remarks: Sequence[str] = ()
) -> tuple[list[marks.Spec], marks.Spec]:
    """The traces and layout of a dot and a line for each finding. Without an axis, each has its own scale."""
    places = np.array([(each.low, each.estimate, each.high) for each in shown])
    null = shown[0].display.null
    if shared_axis:
        places, x_axis = shown[0].display.scaled(places), dict(shared_axis)
    else:
        places = np.array([_on_own_scale(each, row) for each, row in zip(shown, places, strict=True)])
        null = None if any(each.display.null is None for each in shown) else 0.0
        x_axis = {"showticklabels": False, "showgrid": False, "range": [-1.1, 1.1]}
    side = shown[0].request.side
    closed = places[:, {"two-sided": [0, 1, 2], "lower": [0, 1], "upper": [1, 2]}[side]].ravel()
    if null is not None:
        closed = np.append(closed, null)
    lowest, highest = closed[np.isfinite(closed)].min(), closed[np.isfinite(closed)].max()
    margin = (highest - lowest) / 5 or abs(highest) / 5 or 1
    lows = np.where((side == "upper") | np.isinf(places[:, 0]), lowest - margin, places[:, 0])
    highs = np.where((side == "lower") | np.isinf(places[:, 2]), highest + margin, places[:, 2])
    if shared_axis and side == "two-sided" and x_axis.get("type") != "log":
        x_axis["range"] = [lowest - margin / 2, highest + margin / 2]
    heights = np.arange(len(shown))
    ends = np.column_stack([lows, highs, np.full(len(shown), math.nan)])
    traces = [
        line(ends.ravel(), np.repeat(heights, 3), width=4),
        markers(places[:, 1], heights, {"color": marks.INK, "size": 11}, hoverinfo="skip"),
    ]
    captions = [
        {"xref": "paper", "x": 0, "xanchor": "left", "y": height, "yshift": 15, "showarrow": False}
        | {"text": _row_caption(each, longest_name) + (remarks[height] if remarks else ""), "bgcolor": marks.SURFACE}
        for height, each in enumerate(shown)
    ]
    layout = {
        "xaxis": x_axis,
        "yaxis": {"visible": False, "range": [len(shown) - 0.6, -0.8]},
        "annotations": captions,
        "height": max(210, 80 + 44 * len(shown)),
        "shapes": [] if null is None else [_no_difference(null) | {"layer": "below"}],
        "showlegend": True,
    }
    if shared_axis and len(shown) > MAX_ON_A_SCREEN:
        layout |= {"xaxis": x_axis | {"side": "top"}, "showlegend": False}
    return traces, layout


def _row_caption(finding: Finding, longest_name: int) -> str:
    display, side, low, high = finding.display, finding.request.side, finding.low, finding.high
    ends = f"{display.short(low, high)} to {display.short(high, low)}" if side == "two-sided" else finding.interval
    return f"<b>{label(finding.name, longest_name)}</b>  {label(display.short(finding.estimate))} ({label(ends)})"


def _on_own_scale(finding: Finding, places: np.ndarray) -> np.ndarray:
    """The places from -1 to 1, with "no difference" at 0, since slopes in different units cannot share an axis."""
    null = finding.display.term.null
    distances = places - (finding.estimate if null is None else null)
    return distances / (np.abs(distances[np.isfinite(distances)]).max() or 1)
