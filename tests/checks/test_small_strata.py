from tests.checks.helpers import bell
from tests.helpers import codes, run


def test_small_strata(rng):
    y = bell(40, rng)
    assert "small-strata" in codes(run({"y": y, "s": [0] * 30 + list(range(1, 11))}, strata="s"), "warning")
    assert "small-strata" not in codes(run({"y": y, "s": [0, 1] * 20}, strata="s"))
