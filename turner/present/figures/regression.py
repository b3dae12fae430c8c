"""A regression's effects, its curve along each predictor, and what it misses."""

from dataclasses import replace
from itertools import cycle
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from turner.analysis.findings.effects import outcome_name, step_of, value_words
from turner.analysis.findings.finding import Finding
from turner.analysis.result import Result
from turner.numbers import percent
from turner.prediction.explanation import Explanation
from turner.prediction.fit import Fit
from turner.prediction.profiles import Profile, binned
from turner.present.figures import figure as marks
from turner.present.figures.estimates import MAX_TERMS_DRAWN, forest
from turner.present.figures.figure import Figure, Spec, axis, label, line, markers, named_ticks
from turner.present.figures.rows import hover_cards, jitter, row_traces, rows_to_draw, selection_caveat
from turner.present.wording import glossary
from turner.present.wording.words import scope
from turner.reading import shorten

MAX_STEP_LENGTH = 42  # characters, in the name of an effect
_SLICE_STYLES = ((marks.INK, "dash"), (marks.CAUTION, "dot"), (marks.MUTED, "dashdot"), (marks.INK, "longdash"))
_BIN_MARKER = {"color": marks.INK, "size": 9, "symbol": "square"}

_Data = tuple[list[Spec], dict[int, str], str]  # the traces, their hover cards, and what they are
# Picking the points costs a pass over every row, which a moving slider must not repeat.
_drawn_data: WeakKeyDictionary[Explanation, dict[int, _Data]] = WeakKeyDictionary()


def _short_name(effect: Finding) -> str:
    """The effect's name with each part cut by itself, since a cut across them would read as one label."""
    if len(effect.name) <= MAX_STEP_LENGTH:
        return effect.name
    step = step_of(effect)
    start, end = value_words(step.predictor, (step.start, step.end))
    return f"{shorten(step.predictor.column, 16)}: {shorten(end, 13)} vs {shorten(start, 9)}"


def effects_figure(result: Result, fit: Fit, effects: list[Finding]) -> Figure:
    shown = [replace(each, name=_short_name(each)) for each in effects[:MAX_TERMS_DRAWN]]
    unit = effects[0].display.unit
    caption = f"Each line is a {shown[0].interval_name}. {glossary.STEPS} {glossary.LINKS}"
    if len(effects) > MAX_TERMS_DRAWN:
        caption += f" The largest {MAX_TERMS_DRAWN} of {len(effects)} are drawn."
    title = f"Difference in {label(outcome_name(fit), 24)}" + (f" ({label(unit)})" if unit else "")
    traces, layout = forest(shown, {"title": {"text": title}}, longest_name=2 * MAX_STEP_LENGTH)
    return Figure("What matters most", caption, traces, layout, footnote=scope(result))


def _shown(fit: Fit, values: np.ndarray) -> np.ndarray:
    return 100 * np.clip(values, 0, 1) if fit.is_of_chances else fit.unlogged(values)


def _outcome_axis(fit: Fit, prefix: str = "") -> Spec:
    name = outcome_name(fit)
    if fit.is_of_chances:
        return axis(prefix + name, "%", rangemode="tozero")
    return axis(prefix + name, fit.table.units.get(name), **(marks.LOG_AXIS if fit.encoding.logs_outcome else {}))


def _along_a_number(profile: Profile, ends: np.ndarray, band: str) -> tuple[list[Spec], Spec]:
    predictor, grid = profile.predictor, profile.curves.grid
    traces = [marks.ribbon(grid, ends[:, 1], ends[:, 2], band), line(grid, ends[:, 0], name="Fit", width=2.5)]
    if predictor.first_date is not None:
        return traces, marks.date_axis(predictor.column, predictor.first_date)
    unit = profile.fit.table.units.get(predictor.column)
    return traces, axis(predictor.column, unit, **(marks.LOG_AXIS if predictor.is_logged else {}))


def _along_levels(profile: Profile, ends: np.ndarray, band: str) -> tuple[list[Spec], Spec]:
    places, names = np.arange(len(ends)), value_words(profile.predictor, profile.curves.grid)
    spans = np.column_stack([ends[:, 1:], np.full(len(ends), np.nan)]).ravel()
    dot = {"color": marks.ACCENT, "size": 12, "line": {"width": 1.5, "color": marks.SURFACE}}
    traces = [
        line(np.repeat(places, 3), spans, name=band, width=4),
        markers(places, ends[:, 0], dot, "Fit", hoverinfo="skip"),
    ]
    turning: Spec = {"autotickangles": [0, -45, -90], "ticklabeloverflow": "allow", "range": [-0.6, len(ends) - 0.4]}
    return traces, axis(profile.predictor.column, **named_ticks(names, 16), **turning)


def _slices(profile: Profile) -> list[Spec]:
    if (slices := profile.slices) is None:
        return []
    grid, names = profile.curves.grid, value_words(slices.partner, slices.points)
    across = grid if profile.is_continuous else np.arange(len(grid))
    return [
        line(across, _shown(profile.fit, curve), color, label(f"{slices.partner.column} = {name}", 30), dash=dash)
        for name, curve, (color, dash) in zip(names, slices.curves, cycle(_SLICE_STYLES))
    ]


def _data_beside(result: Result, profile: Profile) -> _Data:
    fit, values = profile.fit, profile.fit.values_of(profile.predictor)
    allowed = ", with the other predictors allowed for" if len(fit.encoding.predictors) > 1 else ""
    if fit.is_of_chances and not profile.is_continuous:
        return [], {}, ""
    heights = profile.partial_residuals(values)
    if fit.is_of_chances:
        bins = binned(fit, values, heights)
        squares = markers(bins.places, _shown(fit, bins.means), _BIN_MARKER, "Observed", hoverinfo="skip")
        return [squares], {}, f"Each square is the share in a band of rows{allowed}."
    index = rows_to_draw(result, heights, values)
    rows = fit.sample.rows[index]
    across = values[index]
    if not profile.is_continuous:
        across = np.searchsorted(profile.curves.grid, values[index]) + jitter(rows, 0.45)
    caption = f"Each small dot is one row{allowed}.{selection_caveat(len(rows), len(values))}"
    return row_traces(result, across, _shown(fit, heights[index]), rows), hover_cards(result, rows), caption


def predictor_figure(result: Result, explanation: Explanation, place: int, level: float) -> Figure:
    fit, profile = explanation.fit, explanation.profile(place)
    along, band = (_along_a_number, "band") if profile.is_continuous else (_along_levels, "interval")
    fitted, x_axis = along(profile, _shown(fit, profile.uncertainty.at(level)), f"{percent(level)} {band}")
    if place not in (known := _drawn_data.setdefault(explanation, {})):
        known[place] = _data_beside(result, profile)
    data, cards, about_the_data = known[place]
    held = ", the other columns as they are" if len(fit.encoding.predictors) > 1 else ""
    caption = f"The prediction for each value{held}. The {band} is for the fit, not for single rows."
    layout: dict[str, Any] = {"xaxis": x_axis, "yaxis": _outcome_axis(fit), "dragmode": "zoom"}
    title = f"{outcome_name(fit)} against {profile.predictor.column}"
    traces = [*data, *fitted, *_slices(profile)]
    return Figure(title, f"{caption} {about_the_data}".strip(), traces, layout, cards, footnote=scope(result))


def misses_figure(result: Result, fit: Fit) -> Figure:
    """The residuals against the predictions."""
    residuals, predictions = fit.residuals, fit.predictions
    bins = binned(fit, predictions, residuals)
    y_axis = axis("Observed less predicted (points)" if fit.is_of_chances else "Observed less predicted")
    if fit.encoding.logs_outcome:
        y_axis = axis("Observed over predicted", **marks.LOG_AXIS)

    def heights(values: np.ndarray) -> np.ndarray:
        return 100 * values if fit.is_of_chances else fit.unlogged(values)

    across, span = _shown(fit, bins.places), _shown(fit, np.array([predictions.min(), predictions.max()]))
    reach = bins.means[:, None] + bins.errors[:, None] * [-2, 2, np.nan]
    traces = [
        line(span, heights(np.zeros(2)), marks.MUTED, dash="dot"),
        line(np.repeat(across, 3), heights(reach.ravel()), marks.INK, width=1.5),
        markers(across, heights(bins.means), _BIN_MARKER, hoverinfo="skip"),
    ]
    caption = (
        "Each square is the average miss in a band of rows, and its line how far chance could move it. If the fit "
        "suits the data, most lines cross the dotted one."
    )
    cards: dict[int, str] = {}
    if not fit.is_of_chances:
        index = rows_to_draw(result, residuals, predictions)
        rows = fit.sample.rows[index]
        traces = [*row_traces(result, _shown(fit, predictions[index]), heights(residuals[index]), rows), *traces]
        cards = hover_cards(result, rows)
        caption = f"Each dot is one row. {caption}{selection_caveat(len(rows), len(residuals))}"
    layout = {"xaxis": _outcome_axis(fit, "Predicted "), "yaxis": y_axis, "dragmode": "zoom"}
    return Figure("What the fit misses", caption, traces, layout, cards, footnote=scope(result))
