"""Bad requests get an error that names the cause."""

import contextlib
import json

import numpy as np
import pytest

from tests.helpers import CALLS, FAMILY_CALLS, label, mixed_frame, run
from turner import TurnerError


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"model": "mode"}, "no model 'mode'.*'median'"),
        ({"y": None}, "needs y"),
        ({"y": "Won "}, "no column 'Won '.*did you mean 'won'"),
        ({"y": "g"}, "'g' is a text column.*needs numbers"),
        ({"y": ["y", "x"]}, "takes one value"),
        ({"x": "x"}, "no parameter 'x'"),
        ({"strata": "nope"}, "no column 'nope' for strata"),
        ({"strata": "z"}, "only one row"),
        ({"cluster": "flat"}, "only one cluster"),
        ({"cluster": "shop", "strata": "g"}, "more than one stratum"),
        ({"cluster": "shop", "scheme": "block"}, "does not suit.*with clusters"),
        ({"strata": "g", "scheme": "block"}, "does not suit.*with strata"),
        ({"scheme": "cluster"}, "needs to know the clusters"),
        ({"scheme": "wild"}, "does not suit the mean model"),
        ({"scheme": "best"}, "scheme must be one of"),
        ({"scheme": "parametric"}, "needs a family"),
        ({"scheme": "case", "family": "normal"}, "only to the parametric"),
        ({"y": "x", "family": "gamma"}, "needs values above zero, but row"),
        ({"family": "poisson"}, "needs counts"),
        ({"scheme": "case", "block_length": 3}, "block_length applies only"),
        ({"block_length": 31}, "from 1 to 30"),
        ({"model": "proportion", "y": "won", "scheme": "smoothed"}, "does not suit"),
        ({"resamples": 1_000_001}, "from 99 to 1,000,000"),
        ({"resamples": "many"}, "resamples must be a whole number"),
        ({"resamples": 999.5}, "resamples must be a whole number"),
        ({"seed": -1}, "seed must be"),
        ({"exclude": [0]}, "exclude must be"),
        ({"exclude": [61]}, "numbered from 1 to 60"),
        ({"exclude": range(2, 61)}, "at least 3"),
        ({"workers": 0}, "workers must be"),
        ({"executor": 3}, "executor must be"),
        ({"y": "vast"}, "too extreme"),
        ({"model": "quantile", "q": 90}, "q must be a number from"),
        ({"model": "quantile", "q": float("nan")}, "q must be a number from"),
        ({"model": "rate", "y": "x"}, "never negative"),
        ({"model": "ratio", "x": "zero"}, "adds up to zero"),
        ({"model": "correlation", "x": "flat"}, "'flat' never changes"),
        ({"model": "correlation", "x": "y"}, "chosen twice"),
        ({"model": "correlation", "x": "x", "method": "kendall"}, "'pearson', 'spearman', not 'kendall'"),
        ({"model": "compare", "group": "flat"}, "two or more groups"),
        ({"model": "compare", "group": "z"}, "only one row"),
        ({"model": "compare", "group": "g", "reference": "d"}, "reference must be one of 'a'"),
        ({"model": "compare", "y": "zero", "group": "g", "relative": True}, "reference above zero"),
        ({"model": "linear", "x": []}, "1 or more columns"),
        ({"model": "linear", "x": ["x", "z", "sum"]}, "'sum' can be worked out"),
        ({"model": "linear", "x": ["x", "z", "shifted_sum"]}, "'shifted_sum' can be worked out"),
        ({"model": "linear", "x": ["x", "flat"]}, "'flat' never changes"),
        ({"model": "linear", "x": "Intercept"}, "both be called 'Intercept'"),
        ({"model": "linear", "x": "x", "intercept": "no"}, "True or False"),
        ({"model": "linear", "x": "x", "derived": "1 / (x - x)"}, "'derived' is undefined"),
        ({"model": "logistic", "y": "z", "x": "x"}, "not a yes/no outcome"),
        ({"model": "logistic", "y": "zero", "x": "x"}, "nothing to explain"),
        ({"model": "loess", "x": ["x", "z", "sum", "shop"]}, "1 to 3 columns"),
        ({"model": "loess", "x": ["x", "z"], "at": 1}, "one value for each"),
        ({"model": "loess", "x": "x", "span": 0.02}, "raise span"),
        ({"model": "spline", "x": "flat"}, "different values"),
        ({"model": "spline", "x": "far", "compute": {"far": "x * 1e60"}}, "too extreme for a spline"),
        ({"model": "mean", "y": "shifted_sum", "family": "gamma"}, "too nearly equal for the gamma"),
        ({"model": "autoregression", "time": "shop"}, "more than once"),
        ({"model": "autoregression", "order": 40}, "lower the order"),
    ],
)
def test_refusal(call, message, rng):
    frame = mixed_frame(rng).eval("sum = x + z").assign(flat=0.1, zero=0, vast=1e200, Intercept=np.arange(60))
    with pytest.raises(TurnerError, match=message):
        run(frame.assign(shifted_sum=frame["sum"] + 1e9), **call)


def test_work_past_the_limits_is_refused_before_it_starts(rng, monkeypatch):
    monkeypatch.setattr("turner.api.Analysis", None)
    data = {"y": rng.normal(size=900), "many": [f"k{i % 300}" for i in range(900)], "some": np.arange(900) % 100}
    for call in ({"model": "linear", "x": "many"}, {"model": "compare", "group": "many"}):
        with pytest.raises(TurnerError, match="limit of 200 terms"):
            run(data, **call)
    with pytest.raises(TurnerError, match="would not fit in memory"):
        run(data, "compare", group="some", resamples=999_999)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("summary", {"level": 95}, "level must be a number from 0.5"),
        ("summary", {"interval": "best"}, "interval must be one of"),
        ("summary", {"side": "left"}, "side must be one of"),
        ("influence", {"term": "slope"}, "term must be one of 'mean'"),
        ("influence", {"quantile": 1}, "quantile must be"),
        ("jackknife", {"delete": 12}, "from 1 to 11"),
        ("tests", {"family": "gamma"}, "against must be one of"),
        ("tests", {"family": "gamma", "against": "poisson"}, "cannot be tested against"),
    ],
)
def test_refusal_after_the_run(method, arguments, message):
    with pytest.raises(TurnerError, match=message):
        getattr(run("aircondit", y="hours", resamples=99), method)(**arguments)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("call", CALLS, ids=label)
def test_tiny_tied_and_gappy_tables_give_an_answer_or_a_turner_error(call):
    answered = 0
    for seed in range(40 if call in FAMILY_CALLS else 18):  # every model meets each of the six designs thrice
        rng = np.random.default_rng(seed)
        frame = mixed_frame(rng, int(rng.integers(4, 30)))
        frame[["x", "y", "z"]] = frame[["x", "y", "z"]].round(int(rng.integers(-1, 3)))
        frame = frame.mask(rng.random(frame.shape) < 0.05)
        extra = [{}, {}, {"strata": "two"}, {"cluster": "shop"}, {"scheme": "stationary"}, {"scheme": "block"}][
            seed % 6
        ]
        with contextlib.suppress(TurnerError):
            analysis = run(frame, **call, **extra, resamples=199)
            assert np.isfinite(analysis.summary().drop(columns="method").to_numpy()).all()
            json.dumps(analysis.to_dict(interval="bca"), allow_nan=False)
            analysis.influence(), analysis.influence_plot(), analysis.jackknife(), analysis.tests(), analysis.curve()
            answered += 1
    assert answered >= 5
