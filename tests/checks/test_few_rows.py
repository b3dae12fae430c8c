import numpy as np

from tests.checks.helpers import bell
from tests.helpers import codes, run


def test_few_rows(rng):
    assert run(bell(5, rng)).verdict.label == "unreliable"
    assert run(bell(12, rng)).verdict.label == "use with care"
    assert "few-rows" in codes(run({"y": bell(60, rng), "g": ["a"] * 55 + ["b"] * 5}, "compare", group="g"), "warning")
    assert "few-rows" in codes(run(bell(100, rng), "quantile", q=0.99), "warning")
    assert "few-rows" not in codes(run(bell(30, rng)))


def test_few_clusters(rng):
    y = bell(200, rng)
    assert "few-clusters" in codes(run({"y": y, "c": np.arange(200) % 8}, cluster="c"), "warning")
    assert "few-clusters" not in codes(run({"y": y, "c": np.arange(200) % 40}, cluster="c"))
