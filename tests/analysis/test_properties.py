"""What must not change when the data are reordered, shifted or rescaled."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.helpers import CALLS, SIGMAS, label, mixed_frame, run

SEEDS = range(3)
NUMERIC = [call for call in CALLS if call["y"] == "y" and "derived" not in call]
SHIFT_PROOF = [
    call
    for call in NUMERIC
    if call["model"] not in ("rate", "ratio") and "relative" not in call and "intercept" not in call
]
COLUMNS = ["estimate", "se", "low", "high"]


@pytest.mark.parametrize("call", [call for call in CALLS if call["model"] != "autoregression"], ids=label)
def test_row_order(call, rng):
    frame, order = mixed_frame(rng), rng.permutation(60)
    first, second = (run(data, **call, scheme="case", resamples=1999) for data in (frame, frame.iloc[order]))
    assert_allclose(first.summary()["estimate"], second.summary()["estimate"], rtol=1e-6)
    term = first.terms[-1].name
    assert_allclose(first.influence(term)["without"].to_numpy()[order], second.influence(term)["without"], rtol=1e-6)
    gap = (first.summary()["se"] - second.summary()["se"]).abs()
    assert (gap <= SIGMAS * np.hypot(first.simulation_error()["se"], second.simulation_error()["se"])).all()


@pytest.mark.parametrize("factor", [2.0**-40, 2.0**40])
@pytest.mark.parametrize("call", [call for call in NUMERIC if call["model"] != "paired"], ids=label)
def test_the_unit_of_y(call, factor, rng):
    frame = mixed_frame(rng)
    first, second = (run(data, **call, resamples=499) for data in (frame, frame.assign(y=frame["y"] * factor)))
    before, after = (each.summary()[COLUMNS].to_numpy() for each in (first, second))
    power = np.round(np.log(after[:, :1] / before[:, :1]) / np.log(factor))
    assert set(power.ravel()) <= {-1, 0, 1}
    assert_allclose(after, before * factor**power, rtol=1e-6)
    assert first.rows_to_review == second.rows_to_review
    assert [note.code for note in first.notes] == [note.code for note in second.notes]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("call", SHIFT_PROOF, ids=label)
def test_a_billion_added_to_y(call, seed):
    frame = mixed_frame(np.random.default_rng(seed))
    frame["y"] = (frame["y"] * 100).round()  # whole numbers, so that the shift itself loses nothing
    first, second = (run(data, **call, resamples=499) for data in (frame, frame.assign(y=frame["y"] + 1e9)))
    kept = [term.name for term in first.terms if term.name != "Intercept"]
    before, after = (each.summary().loc[kept, COLUMNS].to_numpy() for each in (first, second))
    moved = np.round((after[:, :1] - before[:, :1]) / 1e9) * 1e9 * np.array([1, 0, 1, 1])
    assert (np.abs(after - moved - before) <= 1e-4 * before[:, 1:2]).all()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "call",
    [
        {"model": "correlation", "x": "x"},
        {"model": "linear", "x": ["z", "x"]},
        {"model": "linear", "x": ["z", "x"], "fit": "robust"},
        {"model": "logistic", "y": "won", "x": "x"},
        {"model": "spline", "x": "x"},
        {"model": "loess", "x": "x"},
        {"model": "loess", "x": ["x", "z"]},
    ],
    ids=label,
)
def test_a_billion_added_to_x(call, seed):
    frame = mixed_frame(np.random.default_rng(seed))
    frame["x"] = (frame["x"] * 100).round()
    first, second = (run(data, **call, resamples=499) for data in (frame, frame.assign(x=frame["x"] + 1e9)))
    assert first.scheme == second.scheme
    assert_allclose(second.summary()[COLUMNS].iloc[-1], first.summary()[COLUMNS].iloc[-1], rtol=1e-5)


@pytest.mark.parametrize("column", ["x", "y"])
@pytest.mark.parametrize("model", ["correlation", "linear"])
@pytest.mark.parametrize("n", [40, 2500])
def test_one_absurd_value_costs_the_other_rows_no_precision(model, column, n, rng):
    frame = mixed_frame(rng, n)
    frame.loc[6, column] = 999_999_999
    analysis = run(frame, model, x="x", scheme="case", resamples=299)
    term, without = analysis.terms[-1].name, run(frame, model, x="x", exclude=[7], resamples=99)
    assert analysis.bootstrap.main.failed == 0
    assert_allclose(analysis.influence(term).loc[7, "without"], without.summary().loc[term, "estimate"], rtol=1e-5)
    assert analysis.rows_to_review[0] == 7
