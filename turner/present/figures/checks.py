"""Figures for the tests, the fit of a distribution and the check that the spread is steady."""

import numpy as np

from turner.analysis.findings.finding import Finding
from turner.analysis.result import Result
from turner.diagnostics.pivot import NOTABLE_RATIO, Spread
from turner.inference.significance import Test
from turner.inference.summaries import histogram
from turner.numbers import percent
from turner.present.figures import figure as marks
from turner.present.figures.data import group_names
from turner.present.figures.figure import Figure, axis, label, line, markers
from turner.present.wording.chance import test_title
from turner.present.wording.words import capitalised, scope


def null_figure(result: Result, test: Test) -> Figure:
    binned = histogram(test.null[np.isfinite(test.null)], 40)
    # A difference of shares is in percentage points everywhere else on the page.
    in_points = result.plan.model.binary and result.plan.sample.groups is not None and not test.is_standardised
    factor = 100 if in_points else 1
    measure = capitalised(test.measure.partition(" ")[2])
    if in_points:
        measure += " (percentage points)"
    caption = f"The bars show what chance alone would give if {test.claim}.{marks.beyond_the_edges(binned)}"
    if test.is_standardised:
        measure += " (standardised)"
    layout = {
        "xaxis": axis(measure),
        "yaxis": {"visible": False, "rangemode": "tozero"},
        "shapes": [marks.upright(test.statistic * factor, "Your data")],
        "height": 260,
    }
    traces = [marks.bars(binned.edges * factor, binned.heights, "By chance")]
    return Figure(test_title(test), caption, traces, layout, footnote=scope(result))


def tilted_figure(result: Result, test: Test) -> Figure | None:
    """The two groups, reweighted until their averages agree."""
    if test.chances is None:
        return None
    sample, model = result.plan.sample, result.plan.model
    edges = np.histogram_bin_edges(sample.y, 2 if model.binary else int(np.clip(np.sqrt(len(sample)) * 1.5, 6, 30)))
    styles = ((marks.ACCENT, "solid"), (marks.CAUTION, "dash"))
    traces = []
    for rows, name, (color, dash) in zip(sample.group_slices(), group_names(result), styles, strict=True):
        chances = 100 * np.histogram(sample.y[rows], edges, weights=test.chances[rows])[0]
        traces.append(line(np.repeat(edges, 2), [0, *np.repeat(chances, 2), 0], color, label(name, 20), dash=dash))
    x_axis = axis(name if isinstance(name := getattr(model, "y", ""), str) else "Value")
    if model.binary:
        x_axis |= {"tickvals": [0.25, 0.75], "ticktext": ["other", label(sample.labels["y"][0])]}
    layout = {"xaxis": x_axis, "yaxis": axis("Chance (%)", rangemode="tozero"), "height": 260}
    caption = "The test draws from these: each group's own values, reweighted just enough for the averages to agree."
    return Figure("The two tilted distributions", caption, traces, layout, footnote=scope(result))


def qq_figure(result: Result, family: str, level: float) -> Figure:
    """The values against those that the distribution expects. It resamples, to find the envelope."""
    points = result.qq(family, level)
    x, y, low, high, outside = (points[name].to_numpy() for name in ("expected", "observed", "low", "high", "outside"))
    traces = [
        marks.ribbon(x, low, high, f"{percent(level)} envelope"),
        line(x[[0, -1]], x[[0, -1]], marks.MUTED, dash="dot"),
        markers(x[~outside], y[~outside], {"color": marks.POINTS, "size": 7}, hoverinfo="x+y"),
    ]
    reading = f"All dots stay inside the envelope, so the data do not contradict the {family} distribution."
    if outside.any():
        traces.append(markers(x[outside], y[outside], marks.REVIEW_MARKER, "Outside", hoverinfo="x+y"))
        reading = f"The dots leave the envelope, which is evidence against the {family} distribution."
    layout = {"xaxis": axis(f"Expected if {family}"), "yaxis": axis("Your values, in order")}
    caption = f"If the distribution fits, the dots follow the dotted line. {reading}"
    return Figure(f"Q-Q plot against the {family} distribution", caption, traces, layout, footnote=scope(result))


def spread_figure(result: Result, finding: Finding, spread: Spread) -> Figure:
    finding = marks.drawable(finding)
    display = finding.display
    factor, step = 100 if display.in_hundredths else 1, 1 + len(spread.values) // 400
    dots = display.scaled(spread.values[::step]), spread.errors[::step] * factor
    traces = [
        markers(*dots, {"color": marks.POINTS, "size": 5}, "Resamples", hoverinfo="skip"),
        line(display.scaled(spread.trend[:, 0]), spread.trend[:, 1] * factor, name="Trend", width=3),
    ]
    reading = "That is steady enough to need no remedy."
    if spread.ratio > NOTABLE_RATIO:
        scale = {"log": "The log scale evens this out. ", "fisher": "The Fisher scale evens this out. "}
        reading = (
            f"{scale.get(spread.mended_by or '', '')}The studentized interval allows for it; basic and normal do not."
        )
    caption = f"The uncertainty at one end is {spread.ratio:.1f} times that at the other. {reading}"
    layout = {"xaxis": marks.term_axis(finding), "yaxis": axis("Standard error", rangemode="tozero")}
    return Figure("Each resample's standard error against its value", caption, traces, layout, footnote=scope(result))
