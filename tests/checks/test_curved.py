import numpy as np
import pandas as pd
import pytest

from tests.checks.helpers import ask, bell, warnings_of, with_remedy
from tests.helpers import codes, note


@pytest.fixture
def valley(rng):
    x = rng.uniform(-2, 2, 300)
    frame = pd.DataFrame({"x": x + 20, "z": bell(300, rng), "y": x**2 + 0.5 * bell(300, rng)})
    return frame.assign(won=frame["y"] + bell(300, rng) > 1.3)


@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_a_correlation_is_offered_the_spline(valley, method):
    analysis = ask(valley[["x", "y"]], "correlation", x="x", method=method)
    assert warnings_of(analysis) == ["curved"]
    turned = ask(valley[["x", "y"]], "correlation", y="x", x="y", method=method)
    for each in (analysis, turned):
        asked = each.settings.arguments() | note(each, "curved").remedy.changes
        assert (asked["model"], asked["y"], asked["x"]) == ("spline", "y", "x")


@pytest.mark.parametrize(
    "call", [{"model": "linear"}, {"model": "linear", "fit": "robust"}, {"model": "logistic", "y": "won"}]
)
def test_a_regression_is_offered_a_bend(valley, call):
    analysis = ask(valley[["x", "z", call.get("y", "y")]], **call, x=["z", "x"])
    assert warnings_of(analysis) == ["curved"] and note(analysis, "curved").remedy.changes == {"bend": ["x"]}
    assert "curved" not in codes(with_remedy(analysis, "curved"))


@pytest.mark.parametrize("logged", [["x"], ["y"], ["y", "x"]])
def test_it_is_offered_the_logarithms_that_make_it_straight(rng, logged):
    x = bell(400, rng)
    frame = pd.DataFrame({"x": x + 5, "y": 10 + (-1.2 if len(logged) == 2 else 1) * x + 0.2 * bell(400, rng)})
    frame[logged] = np.exp(frame[logged])
    analysis = ask(frame, "linear", x="x")
    assert note(analysis, "curved").remedy.changes == {"log": logged}
    assert "curved" not in codes(with_remedy(analysis, "curved"))


@pytest.mark.parametrize("n", [30, 120])
def test_a_plain_valley_in_few_rows_that_thin_out_at_the_ends(n, rng):
    x = bell(n, rng)
    assert warnings_of(ask({"x": x, "y": x**2 + 0.4 * bell(n, rng)}, "linear", x="x"))[0] == "curved"


def test_the_shares_are_those_of_a_cubic(valley):
    cubic, line = (np.polynomial.Polynomial.fit(valley["x"], valley["y"], degree)(valley["x"]) for degree in (3, 1))
    shares = [1 - (valley["y"] - fit).var() / valley["y"].var() for fit in (cubic, line)]
    assert (
        "{:.0%} of the variation, against {:.0%}".format(*shares) in note(ask(valley, "linear", x="x"), "curved").text
    )


def test_a_slight_bend_one_odd_row_and_a_steady_rise_in_ranks_are_let_be(rng):
    x = bell(5000, rng)
    assert "curved" not in codes(ask({"x": x, "y": x + 0.1 * x**2 + bell(5000, rng)}, "linear", x="x"))
    assert "curved" not in codes(ask({"x": [*x[:60], 9], "y": [*(x[:60] + bell(60, rng)), -20]}, "linear", x="x"))
    rising = {"x": x[:300], "y": np.exp(2 * x[:300] + 0.3 * bell(300, rng))}
    assert "curved" not in codes(ask(rising, "correlation", x="x", method="spearman"))
