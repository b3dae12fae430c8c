import json
import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import turner
from tests.helpers import label, mixed_frame
from turner.analysis.findings.terms import term_findings
from turner.inference.intervals import Request
from turner.present.families import answer_for
from turner.present.figures.checks import null_figure, tilted_figure
from turner.present.figures.data import data_figure
from turner.present.figures.estimates import resamples_figure
from turner.present.figures.figure import axis
from turner.present.figures.influence import influence_figure
from turner.present.figures.svg import as_svg
from turner.present.tables import grids
from turner.present.writers import exports
from turner.reading import examples

AWKWARD = {
    "constant": ({"y": [3.0] * 9}, "mean", {}),
    "three rows": ({"y": [1.0, 2, 9]}, "median", {}),
    "no successes": ({"y": ["no"] * 20}, "proportion", {}),
    "huge offset": ({"y": 1e15 + np.arange(12) ** 2 / 8}, "mean", {}),
    "tiny": ({"y": np.arange(12) ** 2 * 1e-60}, "sd", {}),
    "exact line": ({"y": np.arange(12) * 2.0, "x": np.arange(12)}, "linear", {"x": "x"}),
    "perfect link": ({"y": np.arange(12) * 2.0, "x": np.arange(12)}, "correlation", {"x": "x"}),
    "constant groups": ({"y": [1.0] * 5 + [2.0] * 5, "g": list("aaaaabbbbb")}, "compare", {"group": "g"}),
    "dates": (
        {"y": np.sin(np.arange(900)) + np.arange(900) % 7, "t": pd.date_range("2020", periods=900)},
        "autoregression",
        {"time": "t"},
    ),
    "equal medians": (
        {"y": [4, 5, 5, 5, 5, 5, 5, 6] * 20, "g": ["a"] * 80 + ["b"] * 80},
        "compare",
        {"group": "g", "statistic": "median"},
    ),
    "no influence is known": (
        {"y": [1.0, 4, 2, 8, 5, 7], "x": [1.0, 2, 4, 7, 11, 16], "who": list("abcdef")},
        "loess",
        {"x": "x"},
    ),
    "huge odds ratio": (
        {"y": np.arange(60) % 7 < np.arange(60) / 10, "x": np.arange(60) / 1e5},
        "logistic",
        {"x": "x"},
    ),
    "formula": ({"y": np.sin(np.arange(30)), "x": np.arange(30)}, "linear", {"x": "x", "derived": "-Intercept / x"}),
}


def all_figures(analysis, request):
    found = term_findings(analysis, request)
    figures = [(answer := answer_for(analysis, request)).chart(found[-1].name), *answer.more_charts()]
    if len(found) > 1:
        figures.append(influence_figure(analysis, analysis.influence_plot(), None, 0.5))
    for each in found:
        figures += [data_figure(analysis, each), resamples_figure(analysis, each)]
        figures.append(influence_figure(analysis, analysis.influence_plot(each, 0.3), each, 0.3))
    figures += [draw(analysis, test) for test in analysis.test_details().done for draw in (null_figure, tilted_figure)]
    return [figure.ringing({1, 2}) for figure in figures if figure]


def check_everything(analysis):
    for side in ("two-sided", "lower", "upper"):
        for figure in all_figures(analysis, Request(side=side)):
            spec = json.loads(figure.to_json())
            assert all(None not in shape.values() for shape in spec["layout"].get("shapes", ()))
            assert {str(row) for trace in spec["data"] for row in trace.get("customdata", ())} <= spec["cards"].keys()
            assert not re.search(r"\b(nan|inf)\b", as_svg(figure))
            if side == "two-sided":
                go.Figure(spec["data"], spec["layout"])  # Plotly refuses unknown properties and values
    found = term_findings(analysis, Request())
    tables = [
        grids.terms_grid(analysis, found),
        grids.term_grid(analysis, found[-1]),
        grids.jackknife_grid(analysis, 1),
        grids.simulation_error_grid(analysis, Request()),
        grids.influential_rows(analysis, analysis.influence_plot(), analysis.findings(Request())[0], {1}).grid,
    ]
    assert all(len(row) == len(grid.header) and "nan" not in row for grid in tables for row in grid.rows)


@pytest.mark.parametrize("name", examples())
def test_every_example_can_be_drawn(name):
    found = turner.analyze(f"example:{name}", **examples()[name].call, resamples=499)
    check_everything(next(iter(found.values())) if isinstance(found, turner.Segments) else found)


@pytest.mark.parametrize(
    "call",
    [
        {"model": "compare", "y": ["y", "z"], "statistic": "median", "weights": "z"},
        {"model": "compare", "y": "y", "group": "g", "per": "shop"},
        {"model": "compare", "y": "won", "group": "two", "statistic": "proportion", "adjust": "x", "weights": "z"},
        {"model": "logistic", "y": "shop", "out_of": "many", "x": "x"},
        {"model": "linear", "y": "twice", "x": "g", "count": "many", "cluster": "shop"},
        {"model": "paired", "y": "twice", "group": "side", "pair": "who"},
        {"model": "median", "y": "twice", "count": "shop"},
    ],
    ids=label,
)
def test_every_layout_of_rows_can_be_drawn_and_says_which_rows(call, rng):
    frame = mixed_frame(rng).assign(many=90_000, side=["l", "r"] * 30, who=np.arange(60) // 2)
    analysis = turner.analyze(frame, **call, compute={"twice": "y * 2"}, where="who != 3", resamples=199)
    check_everything(analysis)
    assert all("Only rows where who is not 3" in figure.footnote for figure in all_figures(analysis, Request()))
    for export in (exports.summary_csv, exports.replicates_csv):
        assert b"Only rows where who is not 3" in export(analysis, Request())
    assert b"Only rows where who is not 3" in exports.influence_csv(analysis)


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_can_be_drawn(case):
    columns, model, arguments = AWKWARD[case]
    check_everything(turner.analyze(pd.DataFrame(columns), model, y="y", resamples=499, **arguments))


@pytest.mark.parametrize(("model", "marked"), [("mean", True), ("quantile", True), ("sd", False), ("rate", False)])
def test_only_an_estimate_in_the_values_own_terms_is_drawn_among_them(model, marked):
    analysis = turner.analyze("example:aircondit", model, y="hours")
    (finding,) = term_findings(analysis, Request())
    bands = [(shape["x0"], shape["x1"]) for shape in data_figure(analysis, finding).layout.get("shapes", ())][1:]
    assert bands == [(finding.low, finding.high)] * marked


@pytest.mark.parametrize("method", ["recommended", "percentile"])
def test_the_histogram_is_of_the_resamples_behind_the_interval(method):
    analysis = turner.analyze("example:cell_survival", "linear", y="log_survival", x="dose", intercept=False)
    run = analysis.bootstrap.case_run if method == "recommended" else analysis.bootstrap.main
    (finding,) = term_findings(analysis, Request(method))
    curve = resamples_figure(analysis, finding).data[1]
    assert analysis.scheme == "residual"
    assert np.sqrt(np.cov(curve["x"], aweights=curve["y"], ddof=0)) == pytest.approx(run.se[0], rel=0.04)
    assert bool(grids.term_grid(analysis, finding).footnote) == (method == "recommended")


def test_large_data_send_a_selection_that_includes_the_row_to_review():
    rng = np.random.default_rng(2)
    frame = pd.DataFrame({"y": rng.normal(size=50_000), "x": rng.normal(size=50_000)})
    frame.loc[12_344, "y"] = 1e5
    analysis = turner.analyze(frame, "linear", y="y", x="x", resamples=499)
    figures = all_figures(analysis, Request())
    assert max(len(figure.to_json()) for figure in figures) < 100_000
    marked = [trace for figure in figures for trace in figure.data if trace.get("name") == "Review this"]
    assert marked and all(12_345 in trace["customdata"] for trace in marked)


@pytest.mark.parametrize(
    "call",
    [
        {"model": "spline", "x": "day"},
        {"model": "loess", "x": "day"},
        {"model": "linear", "x": "day"},
        {"model": "autoregression", "time": "day"},
    ],
    ids=label,
)
def test_dates_are_drawn_as_dates(rng, call):
    frame = pd.DataFrame({"day": pd.date_range("2019-11-01", periods=50, freq="MS"), "y": rng.normal(size=50)})
    analysis = turner.analyze(frame, y="y", resamples=99, exclude=[1], **call)
    figure = answer_for(analysis, Request()).chart()
    spec = json.loads(figure.to_json())
    assert spec["layout"]["xaxis"] == {"title": {"text": "day"}, "type": "date"}
    dots = next(trace for trace in spec["data"] if "customdata" in trace)
    assert dots["x"] == [str(frame["day"][row - 1].date()) for row in dots["customdata"]]
    assert all("2019-12-01" <= date <= "2023-12-01" for trace in spec["data"] for date in filter(None, trace["x"]))
    assert re.findall(r">(20\d\d)<", as_svg(figure)) == ["2020", "2021", "2022", "2023", "2024"]


def test_a_long_title_is_cut_before_its_unit():
    title = axis("internet_service: Fiber optic vs No", "percentage points")["title"]["text"]
    assert title.startswith("internet_service") and title.endswith("vs No (percentage points)")


def test_rows_to_review_at_one_value_under_a_histogram_do_not_hide_each_other_s_names(rng):
    values = np.append(rng.normal(size=200), [99] * 4)
    analysis = turner.analyze(pd.DataFrame({"y": values}), "mean", y="y", resamples=999)
    (named,) = (trace for trace in answer_for(analysis, Request()).chart().data if "text" in trace)
    shown = [y for y, text in zip(named["y"], named["text"], strict=True) if text]
    assert len(named["text"]) == 4 and shown and (np.diff(sorted(shown)) > 0.45).all()
