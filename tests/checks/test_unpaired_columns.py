import numpy as np
from pytest import approx
from scipy import stats

from tests.checks.helpers import ask, bell, warnings_of, with_remedy
from tests.helpers import codes, ends


def test_two_groups_of_unequal_size(rng):
    first, second = 50 + 10 * bell(90, rng), 55 + 4 * bell(25, rng)
    analysis = ask({"x": first, "y": [*second, *[np.nan] * 65]}, "paired", x="x")
    assert warnings_of(analysis) == ["unpaired-columns"]
    expected = stats.ttest_ind(second, first, equal_var=False).confidence_interval()
    assert ends(with_remedy(analysis, "unpaired-columns"), interval="textbook") == approx(expected)


def test_two_groups_each_sorted(rng):
    frame = {"x": np.sort(rng.normal(size=40)), "y": np.sort(rng.normal(0.2, size=40))}
    assert "unpaired-columns" in warnings_of(ask(frame, "paired", x="x"))


def test_real_pairs_with_a_few_gaps(rng):
    x = 50 + 10 * bell(60, rng)
    y = np.where(np.arange(60) < 55, x + 3 * bell(60, rng), np.nan)
    assert "unpaired-columns" not in codes(ask({"x": x, "y": y}, "paired", x="x"))
