import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.checks.helpers import ask, bell, estimates, shuffled, warnings_of, with_remedy
from tests.helpers import codes, note


@pytest.mark.parametrize(
    ("low", "high", "marks"),
    [(1, 5, [99]), (1, 5, [9]), (0, 10, [98, 99]), (18, 80, [-1]), (20, 90, [-999]), (60, 90, [0])],
)
@pytest.mark.parametrize("call", [{}, {"model": "correlation", "x": "x"}, {"model": "linear", "y": "x", "x": "y"}])
def test_codes_are_found_as_outcome_or_predictor(low, high, marks, call, rng):
    real = rng.integers(low, high + 1, 300)
    x = np.append(stats.zscore(real) + 0.5 * bell(300, rng), bell(24, rng))
    frame = shuffled(rng, y=np.append(real, np.resize(marks, 24)), x=x)
    analysis = ask(frame, **call)
    assert warnings_of(analysis) == ["missing-code"]
    clean = ask(frame[~frame["y"].isin(marks)], **call)
    assert estimates(with_remedy(analysis, "missing-code")) == approx(estimates(clean))


def test_a_code_is_not_taken_for_the_success(rng):
    analysis = ask(rng.permutation([0] * 70 + [1] * 30 + [9] * 8), "proportion")
    assert estimates(with_remedy(analysis, "missing-code")) == approx([0.3])


@pytest.mark.parametrize("values", [range(60, 100), range(-2, 3), range(-1, 2), range(1, 10), range(0, 40)])
def test_the_end_of_a_range_is_no_code(values, rng):
    assert "missing-code" not in codes(ask(rng.permutation(np.resize(list(values), 200))))


def test_a_code_that_leaves_the_median_alone_is_information(rng):
    assert note(ask(rng.permutation([*(40 + 9 * bell(300, rng)), 999, 999]), "median"), "missing-code").level == "info"
