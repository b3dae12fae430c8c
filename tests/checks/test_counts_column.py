import pandas as pd
import pytest
from pytest import approx

from tests.checks.helpers import ask, bell, estimates, shuffled, warnings_of, with_remedy
from tests.helpers import codes


@pytest.mark.parametrize("name", ["Freq", "applicants"])
@pytest.mark.parametrize("call", [{"model": "proportion"}, {"model": "logistic", "x": "side"}])
def test_a_cross_table(name, call, rng):
    cells = pd.MultiIndex.from_product([list("abcde"), ["left", "right"], ["no", "yes"]], names=["site", "side", "y"])
    frame = shuffled(rng, **cells.to_frame(index=False), **{name: rng.integers(20, 200, 20)})
    analysis = ask(frame, **call)
    assert warnings_of(analysis)[0] == "counts-column"
    assert with_remedy(analysis, "counts-column").observations == frame[name].sum()


def test_a_tally_of_one_column():
    analysis = ask({"y": [1, 2, 3, 4, 5], "n": [3, 9, 40, 120, 60]})
    assert warnings_of(analysis) == ["counts-column"]
    assert estimates(with_remedy(analysis, "counts-column")) == approx([921 / 232])


def test_a_count_that_is_one_more_measurement(rng):
    frame = {"y": rng.choice(["no", "yes"], 80), "plan": rng.choice(list("abc"), 80), "count": rng.integers(9, size=80)}
    assert "counts-column" not in codes(ask(frame, "proportion"))
    assert "counts-column" not in codes(
        ask({"y": bell(30, rng), "site": list("abc") * 10, "n": rng.integers(9, 99, 30)})
    )
