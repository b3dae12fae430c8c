import numpy as np

from tests.checks.helpers import bell
from tests.helpers import codes, note, run


def test_bias(rng):
    skewed = np.exp(1.5 * bell(300, rng))
    assert note(run(skewed, "median", family="normal"), "bias").severe
    assert "bias" not in codes(run(skewed, "median", family="lognormal"))
