import numpy as np
import pytest
from scipy import signal

from tests.helpers import run
from turner.inference.curves import Curves
from turner.inference.turns import Stretch, stretches
from turner.plugin import Counts


def spline(y, **arguments):
    return run({"x": np.arange(len(y)), "y": y}, "spline", x="x", resamples=399, **arguments)


def directions(analysis):
    return [each.rises for each in stretches(analysis.curves, 0.95)]


def test_a_trend_under_jagged_seasons_rises_inside_its_band(rng):
    seasons = np.resize([-2.2, -1.6, -0.2, -0.3, 0.9, 1.1, 0.1, 0.7, -0.3, 0.4, 0.1, 1.5], 72)
    analysis = spline(np.arange(72) / 27 + seasons + 0.3 * rng.normal(size=72))
    curve = analysis.curve()
    assert analysis.replicates["df"].max() > 15 > 3 > analysis.plan.estimate[1]  # some resamples chase the seasons
    assert curve["fitted"].between(curve["low"], curve["high"]).all()
    assert directions(analysis) == [True]


@pytest.mark.parametrize("scheme", ["case", "circular"])
def test_a_fit_that_follows_single_days_still_shows_the_trend(rng, scheme):
    days = np.arange(365)
    noise = np.sin(days * 2 * np.pi / 7) + 0.3 * signal.lfilter([1], [1, -0.6], rng.normal(size=365))
    analysis = spline(days / 60 + noise, scheme=scheme)
    curve = analysis.curve()
    assert analysis.plan.estimate[1] > 100
    assert (curve["fitted"] - curve["x"] / 60).abs().mean() < 0.3  # the week's swing is 0.64 on average
    assert directions(analysis) == [True]


def test_a_trend_is_found_where_no_two_points_differ_clearly(rng):
    grid = np.linspace(0, 1, 50)
    errors = rng.normal(size=(500, 50))
    assert stretches(Curves(grid, -3 * grid, errors - 3 * grid), 0.95) == [Stretch(0, 49, False, is_drift=True)]
    assert stretches(Curves(grid, -0.5 * grid, errors - 0.5 * grid), 0.95) == []


def test_pure_noise_seldom_rises_or_falls(rng):
    plan, alarms = spline(rng.normal(size=40)).plan, 0
    grid, counts = np.linspace(0, 39, 20), rng.multinomial(40, np.full(40, 1 / 40), 200).astype(np.uint8)
    for _ in range(300):
        sample = plan.sample.with_columns(y=rng.normal(size=40))
        fitted, replicates = (
            plan.model.curve(each, grid) for each in (Counts.everything(sample), Counts(sample, counts))
        )
        alarms += bool(stretches(Curves(grid, fitted[0], replicates, plan.model.curve_caution), 0.95))
    assert alarms <= 27  # 5% and three standard errors; without the caution it is about 60
