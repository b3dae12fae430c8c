import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.checks.helpers import ask, bell, shuffled, warnings_of, width, with_remedy
from tests.helpers import ends


@pytest.mark.parametrize(
    "call", [{}, {"model": "median"}, {"model": "linear", "x": "x"}, {"model": "compare", "group": "g"}]
)
@pytest.mark.parametrize(("name", "prefix"), [("who", "K"), ("account", None), ("k", None)])
@pytest.mark.parametrize("is_shuffled", [True, False])
def test_many_rows_for_each_unit(call, name, prefix, is_shuffled, rng):
    unit = np.repeat(np.arange(40), 12)
    columns = {name: [f"{prefix}{each}" for each in unit] if prefix else unit, "g": np.where(unit % 2, "p", "q")}
    columns |= {"x": bell(40, rng)[unit] + 0.3 * bell(480, rng), "y": 2 * bell(40, rng)[unit] + bell(480, rng)}
    analysis = ask(shuffled(rng, **columns) if is_shuffled else columns, **call)
    assert warnings_of(analysis) == ["repeated-units"]
    clustered = with_remedy(analysis, "repeated-units")
    assert clustered.settings.cluster == name and width(clustered) > 2 * width(analysis)


def test_before_and_after_in_separate_rows(rng):
    before = 100 + 20 * bell(30, rng)
    after = before + 2 + bell(30, rng)
    frame = shuffled(rng, shop=[f"S{i}" for i in range(30)] * 2, when=np.repeat(["t1", "t2"], 30), y=[*before, *after])
    analysis = ask(frame, "compare", group="when")
    assert warnings_of(analysis) == ["repeated-units"]
    expected = stats.ttest_rel(after, before).confidence_interval()
    assert ends(with_remedy(analysis, "repeated-units"), interval="textbook") == approx(expected)


def test_measurements_and_categories_are_no_units(rng):
    age, job = (40 + 9 * bell(900, rng)).round(), rng.integers(10, size=900)
    frame = {"age": age, "job": np.array(list("abcdefghij"))[job], "y": age / 5 + job / 2 + bell(900, rng)}
    assert not warnings_of(ask(frame))
