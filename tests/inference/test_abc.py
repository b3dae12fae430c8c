import pandas as pd
import pytest
from pytest import approx

from tests.helpers import ends, label, mixed_frame, note, run


@pytest.mark.parametrize(
    ("data", "call", "expected", "digits"),
    [
        ("aircondit", {"y": "hours"}, [57.19, 226.72], 2),
        ("cities", {"model": "ratio", "y": "pop_1930", "x": "pop_1920"}, [1.18269, 1.32111], 5),
        ("mtcars", {"model": "correlation", "y": "mpg", "x": "wt"}, [-0.91696, -0.78213], 5),
    ],
)
def test_as_in_r(data, call, expected, digits):
    assert ends(run(data, **call, resamples=99), interval="abc") == approx(expected, abs=10**-digits)


@pytest.mark.parametrize("design", [{}, {"cluster": "shop"}, {"strata": "g"}, {"weights": "z"}], ids=label)
@pytest.mark.parametrize("call", [{}, {"model": "compare", "group": "two"}, {"model": "linear", "x": "x"}], ids=label)
def test_close_to_bca(call, design, rng):
    analysis = run(mixed_frame(rng, 300), **call, **design)
    abc = analysis.summary(interval="abc").iloc[-1]
    assert abc["method"] == "abc"
    assert [abc["low"], abc["high"]] == approx(ends(analysis, interval="bca"), abs=0.2 * abc["se"])


def test_large_counts_are_close_to_bca_too():
    tally = pd.DataFrame({"y": [0.0, 2, 50], "n": [17_000, 3000, 10]})
    assert ends(run(tally, count="n"), interval="abc") == approx(ends(run(tally, count="n"), interval="bca"), rel=0.01)


@pytest.mark.parametrize(
    "call", [{"model": "median"}, {"scheme": "block"}, {"model": "linear", "x": "x", "fit": "robust"}]
)
def test_any_other_falls_back_and_says_so(call, rng):
    analysis = run(mixed_frame(rng), **call, resamples=199)
    assert set(analysis.summary(interval="abc")["method"]) == {"expanded"}
    assert "the ABC interval is undefined" in note(analysis, "interval-fallback").text
