"""What every registered model promises, whatever it computes."""

import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import turner
from tests.helpers import CALLS, ROOT, label, mixed_frame
from turner.analysis.plan import make_plan
from turner.analysis.settings import Settings
from turner.inference.intervals import INTERVALS
from turner.plugin import Counts, Model, Responses
from turner.plugin.batch import LeaveOneOut
from turner.plugin.model import evaluated
from turner.plugin.registry import models
from turner.reading import as_table
from turner.resampling.choice import schemes_for

every_call = pytest.mark.parametrize("call", CALLS, ids=label)


def plan_for(frame, call):
    return make_plan(as_table(frame), Settings.build(**call))


def one_by_one(model, batch):
    return Model.evaluate(model, batch)


def test_every_model_is_covered_and_has_its_own_evaluate():
    assert {call["model"] for call in CALLS} == set(models())
    assert all(model.evaluate is not Model.evaluate for model in models().values())


def test_no_model_is_looked_up_by_name_outside_its_file():
    named = re.compile(rf"""name (==|!=|in) \(?["']({"|".join(models())})["']""")
    assert [path for path in (ROOT / "turner").rglob("*.py") if named.search(path.read_text())] == []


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


@every_call
def test_every_interval_is_finite_and_ordered(call, rng):
    analysis = turner.analyze(mixed_frame(rng, 36), **call, resamples=499)
    for interval in INTERVALS:
        summary = analysis.summary(interval=interval)
        assert np.isfinite(summary.drop(columns="method").to_numpy()).all()
        assert (summary["low"] < summary["high"]).all()
    json.dumps(analysis.to_dict(), allow_nan=False)


@every_call
def test_every_offered_scheme_gives_a_similar_answer(call, rng):
    frame = mixed_frame(rng, 200)
    usual = turner.analyze(frame, **call, scheme="case", resamples=999)
    regression = usual.plan.model.fitted(usual.plan.sample) is not None
    variants = [{"scheme": name} for name in schemes_for(usual.plan.model) if name != "parametric"]
    variants += [{"cluster": "shop"}, {"strata": "g"}]
    variants += [{"family": "normal"}] * (regression or call["model"] in ("mean", "paired"))
    for variant in variants:
        found = turner.analyze(frame, **call, **variant, resamples=999)
        assert found.summary()["estimate"].tolist() == usual.summary()["estimate"].tolist()
        assert np.isfinite(found.summary()[["low", "high"]].to_numpy()).all()
        assert len(found.influence()) == found.rows_used
        if call["model"] != "spline":  # its penalty has no stable spread to compare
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
