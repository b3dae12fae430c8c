import numpy as np
import pytest

from tests.checks.helpers import ask, bell, warnings_of
from tests.helpers import note


@pytest.mark.parametrize("model", ["mean", "sd"])
@pytest.mark.parametrize("usual", [0, 20])
def test_nearly_all_the_same(model, usual, rng):
    assert warnings_of(ask([usual] * 50, model)) == ["mostly-one-value"]
    assert ask([usual] * 50, model).verdict.label == "unreliable"
    assert warnings_of(ask(rng.permutation([usual] * 97 + [130, 700, 55]), model)) == ["mostly-one-value"]


def test_in_one_group_or_in_counted_rows(rng):
    frame = {"g": np.repeat(["p", "q"], 40), "y": [*(9 + bell(40, rng)), *[0] * 38, 5, 9]}
    assert "38 of 40 rows of q" in note(ask(frame, "compare", group="g"), "mostly-one-value").text
    assert warnings_of(ask({"y": [0, 40, 900], "n": [10**6, 2, 1]}, count="n")) == ["mostly-one-value"]


def test_a_rare_share_has_an_interval_that_allows_for_it():
    assert not warnings_of(ask([0] * 98 + [1] * 2))
    assert not warnings_of(ask(["no"] * 100, "proportion"))
