"""What every registered model promises, whatever it computes."""

import ast
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import turner
from tests.helpers import CALLS, FAMILY_CALLS, ROOT, label, mixed_frame
from turner.analysis.plan import make_plan
from turner.analysis.settings import Settings
from turner.inference.intervals import INTERVALS, Request, intervals
from turner.plugin import Counts, Model, Responses
from turner.plugin.batch import LeaveOneOut
from turner.plugin.model import evaluated
from turner.plugin.registry import models
from turner.reading import as_table
from turner.resampling import nested
from turner.resampling.choice import BLOCK_SCHEMES, schemes_for

NAMES = {call["model"] for call in CALLS}
every_call = pytest.mark.parametrize("call", CALLS, ids=label)


def plan_for(frame, call):
    return make_plan(as_table(frame), Settings.build(**call))


def one_by_one(model, batch):
    return Model.evaluate(model, batch)


def test_every_model_is_covered_and_has_its_own_evaluate():
    assert set(models()) == NAMES
    assert all(model.evaluate is not Model.evaluate for model in models().values())


def models_named_in(source):
    """The models' names among the strings of `source`. One with a second meaning counts only in talk of a model."""
    second_meanings = {"mean", "quantile", "ratio", "logistic"}
    tree, found = ast.parse(source), set()
    parents = {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}
    for node in parents:
        if isinstance(node, ast.Constant) and node.value in NAMES:
            whole = node
            while not isinstance(whole, ast.stmt) and not isinstance(whole, ast.Compare):
                whole = parents[whole]
            if node.value not in second_meanings or re.search(r"model|\bname\b", ast.unparse(whole).split("\n")[0]):
                found.add(node.value)
    return found


@pytest.mark.parametrize(
    "lookup",
    [
        'model.name == "mean"',
        'call["model"] in {"ratio", "other"}',
        'models()["quantile"]',
        'find_model("logistic")',
        'TITLES = {"spline": "A curve"}',
        'match model.name:\n case "mean": pass',
    ],
)
def test_a_lookup_by_name_is_recognised(lookup):
    assert models_named_in(lookup)


def test_no_model_is_looked_up_by_name_outside_its_file():
    found = {path: models_named_in(path.read_text("utf-8")) for path in (ROOT / "turner").rglob("*.py")}
    assert found and {path: names for path, names in found.items() if names} == {}


@every_call
@pytest.mark.parametrize("dtype", [np.uint8, float])
def test_evaluate_agrees_with_estimate_on_counts(call, dtype, rng):
    plan = plan_for(mixed_frame(rng), call)
    n = len(plan.sample)
    batch = Counts(plan.sample, rng.multinomial(n, np.ones(n) / n, 25).astype(dtype))
    found = evaluated(plan.model, batch)
    assert np.isfinite(found).mean() > 0.9
    assert_allclose(found, one_by_one(plan.model, batch), rtol=1e-6, atol=1e-7)


@every_call
def test_evaluate_agrees_with_estimate_on_responses(call, rng):
    plan = plan_for(mixed_frame(rng), call)
    batch = Responses(plan.sample, rng.choice(plan.sample.y, (9, len(plan.sample))))
    found = evaluated(plan.model, batch)
    assert np.isfinite(found).all()
    assert_allclose(found, one_by_one(plan.model, batch), rtol=1e-6, atol=1e-7)


@every_call
def test_the_jackknife_is_the_estimate_without_each_row(call, rng):
    frame = mixed_frame(rng)
    plan = plan_for(frame, call)
    truth = one_by_one(plan.model, LeaveOneOut(plan.sample, np.arange(len(plan.sample))))
    analysis = turner.analyze(frame, **call, scheme="case", resamples=99)
    last = analysis.influence(plan.terms[-1].name).loc[plan.sample.rows]
    assert_allclose(last["without"], truth[:, -1], rtol=1e-6, atol=1e-7)
    if shortcut := plan.model.leave_one_out(plan.sample):
        without, exact = shortcut
        if exact:
            assert_allclose(without, truth, rtol=1e-9, atol=1e-11)
        else:
            assert min(np.corrcoef(a, b)[0, 1] for a, b in zip(without.T, truth.T, strict=True)) > 0.97


@every_call
def test_formula_errors_are_close_to_the_bootstraps(call, rng):
    analysis = turner.analyze(mixed_frame(rng, 1500), **call, scheme="case", resamples=1999)
    delta = analysis.jackknife()["delta_se"]
    if analysis.bootstrap.formula_error is None:
        assert delta.isna().all()
    else:
        assert_allclose(delta, analysis.summary()["se"], rtol=0.1)


def undefined_intervals(call):
    """The methods that `call` has no means to give, so that another stands in."""
    kinds = {call["model"], *(call.get(option) for option in ("statistic", "method", "fit")), *call}
    lacking = {
        "abc": {"median", "quantile", "robust", "spline", "loess", "autoregression"},
        "textbook": {"ratio", "spearman", "relative", "adjust", "derived", "robust", "spline", "loess"},
        "studentized": {"spline"},
        "double": {"spline", "autoregression"},
    }
    undefined = {method for method, those in lacking.items() if kinds & those}
    return undefined | {"textbook"} if call.get("statistic") == "median" else undefined


@every_call
def test_every_interval_is_finite_and_ordered(call, rng, monkeypatch):
    monkeypatch.setattr(nested, "INNER", nested.INNER[-1:])  # the fewest inner resamples that Turner ever takes
    monkeypatch.setattr(nested, "OUTER", 250)
    analysis = turner.analyze(mixed_frame(rng, 36), **call, resamples=499)
    for interval in INTERVALS:
        summary = analysis.summary(interval=interval)
        assert np.isfinite(summary.drop(columns="method").to_numpy()).all()
        assert (summary["low"] < summary["high"]).all()
        if interval not in ("recommended", "textbook", *undefined_intervals(call)):
            assert set(summary["method"]) == {interval}
    fallen_back = {interval for interval in INTERVALS if intervals(analysis.bootstrap, Request(interval)).fallbacks}
    assert fallen_back == undefined_intervals(call)
    json.dumps(analysis.to_dict(), allow_nan=False)


@every_call
def test_every_offered_scheme_gives_a_similar_answer(call, rng):
    frame = mixed_frame(rng, 200)
    usual = turner.analyze(frame, **call, scheme="case", resamples=999)
    regression = usual.plan.model.fitted(usual.plan.sample) is not None
    schemes = [name for name in schemes_for(usual.plan.model) if name not in ("case", "parametric")]
    variants = [{"scheme": name} for name in schemes if name not in BLOCK_SCHEMES]
    if call in FAMILY_CALLS:  # these only draw counts, and every model's handling of counts is checked above
        variants += [{"scheme": name} for name in BLOCK_SCHEMES] + [{"cluster": "shop"}, {"strata": "g"}]
    variants += [{"family": "normal"}] * (regression or call["model"] in ("mean", "paired"))
    for variant in [{}, *variants]:
        found = turner.analyze(frame, **call, **variant, resamples=999) if variant else usual
        assert found.summary()["estimate"].tolist() == usual.summary()["estimate"].tolist()
        assert np.isfinite(found.summary()[["low", "high"]].to_numpy()).all()
        assert len(found.influence()) == found.rows_used
        assert (found.summary()["se"] / usual.summary()["se"]).between(0.6, 1.6).all(), variant


@every_call
def test_a_model_survives_pickling(call, rng):
    model = plan_for(mixed_frame(rng), call).model
    assert pickle.loads(pickle.dumps(model)) == model


@every_call
def test_the_callers_frame_is_untouched(call, rng):
    frame = mixed_frame(rng)
    before = frame.copy()
    turner.analyze(frame, **call, resamples=99)
    pd.testing.assert_frame_equal(frame, before)
