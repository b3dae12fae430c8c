import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.checks.helpers import ask, bell, estimates, shuffled, warnings_of, with_remedy
from tests.helpers import codes


@pytest.mark.parametrize(("t", "is_unbounded"), [(1, True), (1.6, True), (5, False)])
def test_a_lift_or_a_ratio_whose_bottom_may_be_zero(t, is_unbounded, rng):
    bottom, top = bell(64, rng) + t / 8, bell(64, rng) + 2
    assert (stats.ttest_1samp(bottom, 0).pvalue > 0.05) == is_unbounded
    lift = ask(shuffled(rng, g=np.repeat(["p", "q"], 64), y=[*bottom, *top]), "compare", group="g", relative=True)
    for analysis in (lift, ask({"x": bottom, "y": top}, "ratio", x="x")):
        assert (warnings_of(analysis) == ["unbounded"]) == (analysis.verdict.label == "unreliable") == is_unbounded
    if is_unbounded:
        assert estimates(with_remedy(lift, "unbounded")) == approx([top.mean() - bottom.mean()])


def test_a_formula_that_divides_by_a_slope_near_zero(rng):
    x = np.tile([-1.0, 1.0], 50)
    y = 5 + 0.05 * x + np.repeat(bell(50, rng), 2)
    assert "unbounded" in warnings_of(ask(shuffled(rng, x=x, y=y), "linear", x="x", derived="-Intercept / x"))


def test_positive_amounts_cannot_add_up_to_zero(rng):
    assert "unbounded" not in codes(ask({"x": [*rng.uniform(size=29), 500], "y": rng.uniform(size=30)}, "ratio", x="x"))
