import numpy as np
import pytest

from tests.checks.helpers import bell, warnings_of
from tests.helpers import load, note, run


def test_influential_rows(rng):
    assert "row 41" in note(run([*bell(40, rng), 25]), "influential-rows").text


def test_the_shop_example_points_at_its_mistyped_order():
    frame = load("shop_ab_test")
    assert run(frame, "compare", y="order_value", group="page").rows_to_review == [frame["order_value"].idxmax() + 1]


@pytest.mark.parametrize("model", ["mean", "sd"])
@pytest.mark.parametrize("n", [30, 100])
def test_the_tail_of_skewed_data_is_no_mistake_but_a_slip_beyond_it_is(model, n, rng):
    amounts = np.exp(1.2 * bell(n, rng))
    assert run(amounts, model).rows_to_review == []
    assert run([*amounts, 2000], model).rows_to_review == [n + 1]


def test_rounding_noise_in_an_exact_fit_is_no_mistake(rng):
    x = np.exp(2 * bell(60, rng))
    assert run({"x": x, "y": 1.8 * x + 32}, "linear", x="x").rows_to_review == []


def test_one_slip_gives_one_warning(rng):
    assert warnings_of(run([*bell(60, rng), 40])) == ["influential-rows"]
