from tests.checks.helpers import bell
from tests.helpers import load, note, run


def test_influential_rows(rng):
    assert "row 41" in note(run([*bell(40, rng), 25]), "influential-rows").text


def test_the_shop_example_points_at_its_mistyped_order():
    frame = load("shop_ab_test")
    assert run(frame, "compare", y="order_value", group="page").rows_to_review == [frame["order_value"].idxmax() + 1]
