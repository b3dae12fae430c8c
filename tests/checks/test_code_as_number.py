import numpy as np
import pytest
from pytest import approx

from tests.checks.helpers import ask, bell, estimates, shuffled, warnings_of, with_remedy


@pytest.mark.parametrize(("name", "effects"), [("region", [0, 4, 4, 0]), ("k", [3, 0, 5, 1, 4]), ("k", [0, 4] * 6)])
@pytest.mark.parametrize("model", ["linear", "correlation"])
def test_codes_become_categories(name, effects, model, rng):
    code = np.resize(np.arange(len(effects)), 180)
    frame = shuffled(rng, **{name: code + 1, "y": np.array(effects)[code] + bell(180, rng)})
    analysis = ask(frame, model, x=name)
    assert warnings_of(analysis) == ["code-as-number"]
    means = frame.groupby(name)["y"].mean()
    found = estimates(with_remedy(analysis, "code-as-number"))[1 - len(effects) :]
    assert sorted(found) == approx(sorted(means.iloc[1:] - means.iloc[0]))


def test_in_a_logistic_regression(rng):
    code = rng.integers(4, size=600)
    frame = {"k": code, "y": rng.random(600) < np.array([0.2, 0.7, 0.2, 0.6])[code]}
    assert warnings_of(ask(frame, "logistic", x="k")) == ["code-as-number"]


def test_the_average_of_a_code(rng):
    assert warnings_of(ask({"zip_code": rng.integers(10_000, 99_999, 90)}, y="zip_code")) == ["code-as-number"]


def test_a_count_with_even_steps_is_an_amount(rng):
    rooms = rng.integers(1, 6, 200)
    assert not warnings_of(ask({"rooms": rooms, "y": 2 * rooms + bell(200, rng)}, "linear", x="rooms"))
