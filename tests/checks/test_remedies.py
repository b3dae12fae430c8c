import numpy as np
import pytest

from tests.checks.helpers import ask, series, with_remedy
from tests.helpers import note


@pytest.fixture
def firms(rng):
    years = np.tile(np.arange(1990, 2020), 10)
    return {"firm": np.repeat(list("abcdefghij"), 30), "year": years, "y": series(300, rng, 0.9), "x": rng.random(300)}


@pytest.mark.parametrize("call", [{"model": "linear", "x": ["firm", "x"]}, {"model": "compare", "group": "firm"}])
def test_clusters_are_not_offered_where_each_has_a_term_of_its_own(firms, call):
    asked = note(ask(firms, **call), "dependence")
    assert "repeated measurements" in asked.text and asked.remedy is None


def test_but_they_are_where_they_work(firms):
    assert with_remedy(ask(firms), "dependence").scheme == "cluster"


def test_a_reference_is_not_offered_if_a_lift_cannot_be_taken_from_it(rng):
    frame = {"g": ["ad", "control"] * 20, "y": rng.lognormal(size=40) * np.resize([1, 0], 40)}
    assert note(ask(frame, "compare", group="g"), "other-reference").remedy
    assert note(ask(frame, "compare", group="g", relative=True), "other-reference").remedy is None
