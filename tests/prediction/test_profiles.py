import numpy as np
import statsmodels.formula.api as smf
from pytest import approx

from tests.prediction.helpers import fit, peer, shop
from turner.prediction.profiles import binned


def test_partial_residuals_are_the_outcome_less_what_the_others_add(rng):
    frame = shop(rng)
    profile, slope = fit(frame, x=["x", "z"]).explanation.profile(0), smf.ols("y ~ x + z", frame).fit().params["z"]
    expected = frame["y"] - slope * (frame["z"] - frame["z"].mean())
    assert profile.partial_residuals(frame["x"].to_numpy()) == approx(expected.to_numpy())


def test_an_interaction_has_a_curve_for_each_level(rng):
    frame = shop(rng)
    profile = fit(frame, "logistic", x=["x", "z", "g"], interactions=[["g", "x"]]).explanation.profile(0)
    fitted, last = peer("won ~ x * g + z", frame), profile.curves.grid[-1]
    assert profile.curves.fitted[-1] == approx(fitted.predict(frame.assign(x=last)).mean())
    expected = [fitted.predict(frame.assign(x=last, g=level)).mean() for level in "abc"]
    assert profile.slices.curves[:, -1] == approx(expected)


def test_bins_keep_equal_values_together(rng):
    frame = shop(rng)
    found = fit(frame, x="x").explanation.fit
    for column in (frame["flag"], 1 - frame["flag"]):
        bins, groups = binned(found, column.to_numpy(float), frame["y"].to_numpy()), frame["y"].groupby(column)
        assert bins.means == approx(groups.mean().to_numpy()) and bins.errors == approx(groups.sem(ddof=0).to_numpy())


def test_a_logged_fits_curve_is_in_the_datas_units(rng):
    frame = shop(rng)
    curve = fit(frame, x="z", log=["y", "z"]).curve()
    expected = np.exp(peer("np.log(y) ~ np.log(z)", frame).predict(curve.assign(z=curve["x"])))
    assert curve["fitted"].to_numpy() == approx(expected.to_numpy())
