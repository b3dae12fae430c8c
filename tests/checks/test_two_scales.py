import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.checks.helpers import ask, bell, estimates, warnings_of, with_remedy
from tests.helpers import codes


@pytest.mark.parametrize("factor", [100, 1 / 100, 1000, 1 / 2.54])
@pytest.mark.parametrize("call", [{}, {"model": "sd"}, {"model": "linear", "y": "x", "x": "y"}])
def test_some_rows_in_another_unit(factor, call, rng):
    true = pd.DataFrame({"y": (y := 170 + 8 * bell(150, rng)), "x": y + 4 * bell(150, rng)})
    analysis = ask(true.assign(y=np.where(np.arange(150) % 7, y, y * factor)), **call)
    assert warnings_of(analysis) == ["two-scales"]
    assert estimates(with_remedy(analysis, "two-scales")) == approx(estimates(ask(true, **call)))


def test_long_tails_and_doses_are_one_scale(rng):
    for values in [*(rng.lognormal(0, 1.5, 40) for _ in range(30)), rng.permutation([1, 100] * 20)]:
        assert "two-scales" not in codes(ask(values, "median", resamples=199))
