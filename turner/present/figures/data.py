"""The user's own data, with the answer drawn on them. A model's `picture` says which form suits it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from turner.analysis.findings.finding import Finding
from turner.analysis.result import Result
from turner.numbers import cell, percent, significant
from turner.plugin import Counts, GroupsDrawn, formulas
from turner.plugin.model import estimate_or_nan
from turner.present.figures import figure as marks
from turner.present.figures.figure import Figure, Spec, axis, line, named_ticks
from turner.present.figures.rows import MAX_POINTS, hover_cards, jitter, row_traces, rows_to_draw, selection_caveat
from turner.present.wording.words import scope

TITLE = "Your data"
ZOOMABLE = {"dragmode": "zoom"}
STRIP_HEIGHT = 0.14  # the share of a histogram's height over which the dots under it are spread


class Variable(NamedTuple):
    values: np.ndarray
    name: str
    axis: Spec
    two_valued: bool = False


class _Drawn(NamedTuple):
    figure: Figure
    span: tuple[float, float] | None = None  # set if the estimate is a position along the horizontal axis


# Picking the points costs a pass over every row, which a moving slider must not repeat.
_remembered: WeakKeyDictionary[Result, dict[int, _Drawn | None]] = WeakKeyDictionary()


def data_figure(result: Result, finding: Finding) -> Figure | None:
    """The data's chart, unless there is no column to draw or it is a regression's. A curve's band may resample."""
    if result.explanation:
        return None
    by_term = _remembered.setdefault(result, {})
    if finding.index not in by_term:
        outcome = _outcome(result)
        by_term[finding.index] = outcome and _PICTURES[result.plan.model.picture](result, outcome, finding)
    if (drawn := by_term[finding.index]) is None:
        return None
    figure = replace(drawn.figure, footnote=scope(result))
    if drawn.span:
        caption = "The interval is for the estimate, not for single rows."
        return figure.adding(shapes=marks.interval_marks(finding, *drawn.span), caption=caption)
    return _with_curve(result, figure, finding.request.level) if result.plan.model.picture == "scatter" else figure


def _column_axis(result: Result, column: str, values: np.ndarray) -> Spec:
    """The axis for the column's `values` in the sample, where a date is a number of days."""
    if result.prepared.kinds.get(column) == "date":
        date = result.prepared.frame[column].iloc[result.plan.sample.rows[values.argmin()] - 1]
        return marks.date_axis(column, date - np.timedelta64(round(values.min() * 86_400e6), "us"))
    return axis(column, result.prepared.units.get(column))


def _outcome(result: Result) -> Variable | None:
    sample, table = result.plan.sample, result.prepared
    numeric = {
        parameter.name: (parameter.kind, names)
        for parameter, names in result.plan.model.column_parameters()
        if parameter.kind in ("number_column", "outcome_column") and parameter.name in sample.columns
    }
    if not numeric:
        return None
    key = "y" if "y" in numeric else next(iter(numeric))
    (kind, (column, *more_columns)), values = numeric[key], sample.columns[key]
    if kind == "outcome_column" and (more_columns or result.plan.model.trials_column_name):
        name = formulas.event(result.plan.model, sample)
        return Variable(values, name, axis(name, **named_ticks(["no", "yes"])), True)
    if more_columns:
        return Variable(values, "value", axis("Value"))
    if kind == "outcome_column":
        others = table.frame[column].iloc[sample.rows[values == 0] - 1].unique()
        ticks = named_ticks([cell(others[0]) if len(others) == 1 else "other", sample.labels[key][0]], 12)
        return Variable(values, f"{column} = {sample.labels[key][0]}", axis(column, **ticks), True)
    if table.kinds[column] == "number" and not np.array_equal(values, table.frame[column].to_numpy()[sample.rows - 1]):
        # The model has made its own values from the columns, such as each row's difference.
        term = result.terms[0]
        return Variable(values, term.name, axis(f"each row's {term.name}", table.units.get(term.unit_of or "")))
    return Variable(values, column, _column_axis(result, column, values))


def _is_position(result: Result, outcome: Variable, term: int) -> bool:
    """Whether the term moves with the values, as a mean or a median does, and a spread or a rate does not."""
    sample, step = result.plan.sample, float(np.ptp(outcome.values)) or 1.0
    moved = {name: values + step for name, values in sample.columns.items() if values is outcome.values}
    with np.errstate(all="ignore"):
        before, after = (
            np.broadcast_to(estimate_or_nan(result.plan.model, each), len(result.terms))
            for each in (sample, sample.with_columns(**moved))
        )
    return bool(np.isclose(after[term] - before[term], step, rtol=1e-4, atol=0))


def _values(result: Result, outcome: Variable, finding: Finding) -> _Drawn:
    sample, y, index = result.plan.sample, outcome.values, rows_to_draw(result, outcome.values)
    rows, distinct = sample.rows[index], np.unique(y)
    edges = np.histogram_bin_edges(y, int(np.clip(2 * np.sqrt(len(y)), 6, 40)))
    if 1 < len(distinct) <= 40 and np.ptp(distinct) <= 40 and (distinct % 1 == 0).all():
        edges = np.arange(distinct[0] - 0.5, distinct[-1] + 1)
    counts = np.histogram(y, edges, weights=sample.total_weights() if sample.is_weighted else None)[0]
    dots = [trace | {"yaxis": "y2"} for trace in row_traces(result, y[index], jitter(rows, 1), rows, STRIP_HEIGHT)]
    y_axis = axis("Observations" if result.is_counted else "Rows", domain=[0.3, 1], rangemode="tozero")
    layout = {
        "xaxis": {**outcome.axis, "anchor": "y2"},
        "yaxis": y_axis | ({"dtick": 1} if counts.max() < 6 else {}),
        "yaxis2": {"domain": [0, 0.27], "visible": False, "range": [-0.8, 1.1]},
    }
    caption = "The bars count the rows, and each dot is one row." + selection_caveat(len(rows), len(y))
    figure = Figure(TITLE, caption, [marks.bars(edges, counts), *dots], layout, hover_cards(result, rows))
    on_this_axis = finding.display.term.shown_as == "number" and _is_position(result, outcome, finding.index)
    return _Drawn(figure, (edges[0], edges[-1]) if on_this_axis else None)


def _shares(result: Result, outcome: Variable, finding: Finding) -> _Drawn:
    sample = result.plan.sample
    groups = sample.group_slices()
    names = ["All rows"] if sample.groups is None else group_names(result)
    shares, sizes = 100 * sample.group_means(outcome.values), sample.group_observations()
    counts = [
        f"{significant(share)}% ({share * size / 100:,.0f} of {size:,.0f})"
        for share, size in zip(shares, sizes, strict=True)
    ]
    if sample.weight_of_row is not None:
        counts = [f"{significant(share)}%, weighted" for share in shares]
    trace = {"type": "bar", "orientation": "h", "x": shares, "y": list(range(len(groups))), "width": 0.5}
    trace |= {"text": counts, "textposition": "auto", "insidetextanchor": "start", "textfont": {"color": marks.INK}}
    trace |= {"marker": {"color": marks.BARS}, "hoverinfo": "skip", "showlegend": False}
    layout = {
        "xaxis": axis(outcome.name, "%", rangemode="tozero"),
        "yaxis": {**named_ticks(names), "range": [len(groups) - 0.4, -0.6]},
        "height": int(np.clip(130 + 40 * len(groups), 260, 900)),
    }
    trials = result.plan.model.trials_column_name
    caption = f"The rate of {outcome.name} out of {trials}." if trials else f"The share of rows with {outcome.name}."
    if not result.plan.model.y_stands_alone:
        caption += " These are as observed; the answer compares like with like."
    figure = Figure(TITLE, caption, [trace], layout)
    return _Drawn(figure, (0, 100) if finding.display.term.shown_as == "percent" and len(groups) == 1 else None)


def group_names(result: Result) -> tuple[str, ...]:
    key = next(each.name for each in result.plan.model.parameters() if each.kind == "group_column")
    return result.plan.sample.labels[key]


def _plain_groups(result: Result, y: np.ndarray) -> GroupsDrawn:
    sample = result.plan.sample
    if result.plan.model.smooth:
        return GroupsDrawn("", y, "Group average", sample.group_means(y))
    return GroupsDrawn("", y, "Group median", Counts.everything(sample.with_columns(y=y)).quantile(0.5)[0])


def _groups(result: Result, outcome: Variable, finding: Finding) -> _Drawn:
    sample, y = result.plan.sample, outcome.values
    if outcome.two_valued:
        return _shares(result, outcome, finding)
    if sample.groups is None:
        return _values(result, outcome, finding)
    drawn = result.plan.model.groups_drawn(sample) or _plain_groups(result, y)
    y, y_axis = drawn.dots, axis(drawn.name) if drawn.name else outcome.axis
    index, names = rows_to_draw(result, np.nan_to_num(y)), group_names(result)
    rows = sample.rows[index]
    across = [place for code in range(len(names)) for place in (code - 0.32, code + 0.32, None)]
    traces = row_traces(result, sample.groups[index] + jitter(rows, 0.45), y[index], rows)
    traces.append(line(across, np.repeat(drawn.lines, 3), name=drawn.line_name, width=3))
    layout = {
        "xaxis": {**named_ticks(names, 14), "autotickangles": [0, -45, -90], "ticklabeloverflow": "allow"},
        "yaxis": y_axis,
        **ZOOMABLE,
    }
    caption = "Each dot is one row." + selection_caveat(len(rows), len(y))
    return _Drawn(Figure(TITLE, caption, traces, layout, hover_cards(result, rows)))


def _predictor(result: Result, finding: Finding) -> Variable | None:
    """The predictor to draw along: the term's own column if it has one, or else the first."""
    sample = result.plan.sample
    if (x := sample.columns.get("x")) is None:
        return None
    if x.ndim == 1:
        name = str(getattr(result.plan.model, "x", "x"))
        return Variable(x, name, _column_axis(result, name, x))
    names = sample.labels["x"]
    name = finding.name if finding.name in names else names[0]
    column, *levels = sample.labels.get(f"x:{name}", (name,))
    values = x[:, names.index(name)]
    if not levels:
        return Variable(values, column, _column_axis(result, column, values))
    only_two = sum(sample.labels[f"x:{other}"][0] == column for other in names) == 1 and len(levels) == 2
    return Variable(values, column, axis(column, **named_ticks([levels[1] if only_two else "other", levels[0]])), True)


def _scatter(result: Result, outcome: Variable, finding: Finding) -> _Drawn:
    if (predictor := _predictor(result, finding)) is None:
        return _values(result, outcome, finding)
    sample, index = result.plan.sample, rows_to_draw(result, outcome.values, predictor.values)
    rows = sample.rows[index]
    x = predictor.values[index] + jitter(rows, 0.3) * predictor.two_valued
    y = outcome.values[index] + jitter(rows * 7, 0.08) * outcome.two_valued
    caption = "Each dot is one row." + selection_caveat(len(rows), len(sample))
    if outcome.two_valued or predictor.two_valued:
        caption += " Dots are spread out a little so that they can be told apart."
    if sample.x.ndim > 1 and sample.x.shape[1] > 1:
        caption += " This shows one predictor alone; the answer also allows for the others."
    layout = {"xaxis": predictor.axis, "yaxis": outcome.axis, **ZOOMABLE}
    return _Drawn(Figure(TITLE, caption, row_traces(result, x, y, rows), layout, hover_cards(result, rows)))


def _with_curve(result: Result, figure: Figure, level: float) -> Figure:
    if (curve := result.curve(level)) is None:
        return figure
    x, fitted, low, high = (curve[name].to_numpy() for name in ("x", "fitted", "low", "high"))
    name = "Fitted chance" if result.plan.model.binary else "Fit"
    under = [marks.ribbon(x, low, high, f"{percent(level)} band"), line(x, fitted, name=name, width=2.5)]
    caption = "The band shows how sure the fit is at each point, not where single rows fall."
    return replace(figure, data=[*under, *figure.data]).adding(caption=caption)


def _series(result: Result, outcome: Variable, finding: Finding) -> _Drawn:
    sample = result.plan.sample
    index = np.argsort(sample.positions, kind="stable")
    caption = "The rows that the answer uses, in time order."
    if len(index) > MAX_POINTS:
        stretches = np.array_split(index, MAX_POINTS // 2)
        peaks = [part[[outcome.values[part].argmin(), outcome.values[part].argmax()]] for part in stretches]
        marked = np.flatnonzero(np.isin(sample.rows, result.rows_to_review[:100]))
        index = index[np.isin(index, np.concatenate([*peaks, marked]))]
        caption += " Only the highest and lowest value of each short stretch is drawn."
    rows, y = sample.rows[index], outcome.values[index]
    times, time_axis = rows, axis("Row")
    for parameter, (column, *_) in result.plan.model.column_parameters():
        if parameter.kind == "time_column":
            values = result.prepared.frame[column].iloc[sample.rows - 1]
            if result.prepared.kinds[column] == "date":
                values = (values - values.min()) / np.timedelta64(1, "D")
            times, time_axis = values.to_numpy(float)[index], _column_axis(result, column, values.to_numpy(float))
    traces = [line(times, y, width=1.5), *row_traces(result, times, y, rows)]
    layout = {"xaxis": time_axis, "yaxis": outcome.axis, **ZOOMABLE}
    return _Drawn(Figure(TITLE, caption, traces, layout, hover_cards(result, rows)))


_PICTURES: dict[str, Callable[[Result, Variable, Finding], _Drawn]] = {
    "values": _values,
    "shares": _shares,
    "groups": _groups,
    "scatter": _scatter,
    "series": _series,
}
