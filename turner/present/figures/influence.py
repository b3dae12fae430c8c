"""The jackknife-after-bootstrap plot."""

from collections.abc import Collection
from typing import Any

import numpy as np

from turner.analysis.findings.finding import Finding
from turner.analysis.result import Result
from turner.diagnostics.influence import Plot
from turner.numbers import percent
from turner.present.figures import figure as marks
from turner.present.figures.figure import Figure, Spec, axis, markers, term_axis
from turner.present.figures.rows import ends_trace, hover_cards, review_trace
from turner.present.wording.leaning import naming_column
from turner.present.wording.words import scope

MAX_POINTS = 160
MAX_DOTTED = 80  # beyond this, dots on the other lines only slow the sliders down
# Not in a warning's colour: some rows fall outside the band even in clean data.
OUTSIDE_MARKER = {"symbol": "circle-open", "size": 10, "color": marks.MUTED, "line": {"width": 1.5}}


def _thinned(plot: Plot, selected: Collection[int]) -> np.ndarray:
    """Positions among the plot's points: the notable ones, and others at even steps."""
    points, quarter = plot.points.reset_index(), MAX_POINTS // 4
    if len(points) <= MAX_POINTS:
        return np.arange(len(points))
    notable = [
        points.index[points["review"] | points["row"].isin(selected)][:MAX_POINTS],
        points["relative"].abs().nlargest(quarter).index,
        points["disruption"].nlargest(quarter).index,
    ]
    return np.unique(np.concatenate([*notable, np.linspace(0, len(points) - 1, 2 * quarter).astype(int)]))


def influence_figure(
    result: Result, plot: Plot, finding: Finding | None, quantile: float, selected: Collection[int] = ()
) -> Figure:
    """The plot of each unit's influence on the finding, or on all terms together if that is None."""
    finding = finding and marks.drawable(finding)
    kind, kept = result.plan.choice.units.kind, _thinned(plot, selected)
    points = plot.points.iloc[kept]
    x, rows = points["relative"].to_numpy(), points.index.to_numpy()
    review, outside = points["review"].to_numpy(), points["outside_band"].to_numpy()
    chosen = min(plot.lines, key=lambda each: abs(each.quantile - quantile))

    def shown(values: Any) -> Any:
        if finding is None:
            return np.asarray(values)
        return 10.0 ** np.asarray(values) if finding.display.term.shown_as == "log" else finding.display.scaled(values)

    traces: list[Spec] = []
    shapes, captions = [], []
    for each in plot.lines:
        color = marks.ACCENT if each is chosen else marks.POINTS
        trace = markers(x, shown(each.heights[kept]), {"color": color, "size": 6 if each is chosen else 4})
        trace |= {"customdata": rows}
        if finding:
            dotted = each is chosen or len(rows) <= MAX_DOTTED
            trace |= {"mode": "lines+markers" if dotted else "lines", "line": {"color": color, "width": 1}}
        traces.append(trace)
        if np.isfinite([each.low, each.high]).all():
            shapes.append(marks.shaded("y", shown(each.low), shown(each.high), "Usual band" if each is chosen else ""))
            if finding:
                height = np.log10(shown(each.full)) if finding.display.logarithmic else shown(each.full)
                place = {"xref": "paper", "x": 1, "xanchor": "left", "y": height, "showarrow": False}
                captions.append({**place, "text": percent(each.quantile)})
    heights = shown(chosen.heights[kept])
    if (only_outside := outside & ~review).any():
        where = x[only_outside], heights[only_outside]
        traces.append(markers(*where, OUTSIDE_MARKER, "Outside the band", customdata=rows[only_outside]))
    if review.any():
        traces.append(review_trace(result, x, heights, rows, review))
    elif naming_column(result):
        traces.append(ends_trace(result, x, heights, rows, [-1, 0] if finding else [-1]))
    if finding:
        caption = (
            f"Each {kind} has a place on every line. Across: how hard it pulls the estimate down or up. Up: where "
            f"the low end (5%), middle (50%) and high end (95%) of the resamples lie without that {kind}."
        )
    else:
        caption = (
            f"Each dot is one {kind}. Across: how hard it pulls on all the terms together. Up: how far the "
            f"{percent(quantile)} point of the resamples moves without it."
        )
    if len(rows) < (total := len(result.plan.choice.units)):
        caption += f" {len(rows):,} of {total:,} {kind}s are drawn, the most influential among them."
    layout = {
        "xaxis": axis("Relative influence"),
        "yaxis": term_axis(finding) if finding else axis("Shift in the resamples", rangemode="tozero"),
        "shapes": shapes,
        "annotations": captions,
        "margin": {"r": 44},
        "height": 420,
        "dragmode": "zoom",
    }
    title = f"Each {kind}'s influence"
    return Figure(title, caption, traces, layout, cards=hover_cards(result, rows), footnote=scope(result))


def leading_influence_figure(result: Result, finding: Finding) -> Figure:
    """The influence on a finding, at the middle of its resamples."""
    plot = result.influence_plot(finding)
    if not result.rows_to_review:  # then no row should look singled out
        plot = plot._replace(points=plot.points.assign(outside_band=False))
    return influence_figure(result, plot, finding, 0.5)
