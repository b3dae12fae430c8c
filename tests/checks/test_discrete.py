import numpy as np

from tests.checks.helpers import with_remedy
from tests.helpers import codes, run


def test_discrete_and_its_remedy(rng):
    analysis = run(rng.permutation([1, 2, 3, 4, 5, 3, 4, 4, 2, 5] * 3), "median")
    assert "discrete" in codes(analysis, "info") and analysis.verdict.label == "sound"
    smoothed = with_remedy(analysis, "discrete")
    assert (smoothed.scheme, "discrete" in codes(smoothed)) == ("smoothed", False)


def test_no_variation_is_never_called_sound():
    assert run([7.5] * 40).verdict.label == "unreliable"
    assert run({"x": np.arange(40) / 7, "y": np.arange(40) * 0.3 + 1}, "linear", x="x").verdict.label == "unreliable"
