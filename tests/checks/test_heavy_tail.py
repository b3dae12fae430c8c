import numpy as np

from tests.checks.helpers import bell
from tests.helpers import codes, run


def test_heavy_tail(rng):
    assert "heavy-tail" in codes(run(np.exp(2 * bell(200, rng))), "warning")
    assert "heavy-tail" not in codes(run(np.exp(2 * bell(200, rng)), "median"))
    assert "heavy-tail" not in codes(run(np.exp(0.3 * bell(200, rng))))


def test_dividing_by_a_slope_near_zero(rng):
    x = bell(100, rng)
    noise = bell(100, rng)
    noise -= x * (x @ noise) / (x @ x)
    for slope, wild in ((0.1, True), (3, False)):
        analysis = run({"x": x, "y": 5 + slope * x + noise}, "linear", x="x", derived="Intercept / x")
        assert ("heavy-tail" in codes(analysis)) == wild
