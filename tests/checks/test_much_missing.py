import numpy as np
import pytest
from pytest import approx

from tests.checks.helpers import ask, bell, estimates, shuffled, warnings_of, with_remedy
from tests.helpers import note


@pytest.mark.parametrize(
    "call", [{}, {"model": "sd"}, {"model": "compare", "group": "g"}, {"model": "linear", "x": "g"}]
)
def test_a_blank_may_mean_zero(call, rng):
    y = np.concatenate([60 + 9 * bell(30, rng), [np.nan] * 170, 50 + 9 * bell(70, rng), [np.nan] * 130])
    frame = shuffled(rng, g=np.repeat(["old", "test"], 200), y=y)
    analysis = ask(frame, **call)
    assert warnings_of(analysis) == ["much-missing"]
    assert estimates(with_remedy(analysis, "much-missing")) == approx(estimates(ask(frame.fillna(0), **call)))


def test_the_question_shows_both_answers():
    y = [*np.linspace(50, 70, 30), *[np.nan] * 270, *np.linspace(40, 60, 60), *[np.nan] * 240]
    analysis = ask({"g": np.repeat(["A", "B"], 300), "revenue": y}, "compare", y="revenue", group="g")
    assert note(analysis, "much-missing").text == (
        "'revenue' is blank in 510 of 600 rows. Does a blank mean 0? Then B is 4.0 higher, not 10.0 lower."
    )


@pytest.mark.parametrize("mark", ["yes", "x", "bought", 1])
def test_a_blank_may_mean_no(mark, rng):
    analysis = ask(shuffled(rng, y=[mark] * 40 + [None] * 160), "proportion")
    assert warnings_of(analysis) == ["much-missing"]
    assert estimates(with_remedy(analysis, "much-missing")) == approx([0.2])


def test_one_group_loses_more(rng):
    y = 50 + 5 * bell(400, rng)
    y[200:260] = np.nan
    found = note(ask(shuffled(rng, g=np.repeat(["p", "q"], 200), y=y), "compare", group="g"), "much-missing")
    assert (found.level, found.remedy) == ("warning", None) and "30% of q, against 0% of p" in found.text


def test_a_few_blanks_and_columns_of_unequal_length_are_no_cause(rng):
    height = np.where(np.arange(300) % 8, 170 + 9 * bell(300, rng), np.nan)
    assert not warnings_of(ask(height))
    sides = {"p": 9 + bell(60, rng), "q": [*(9 + bell(20, rng)), *[np.nan] * 40]}
    assert not warnings_of(ask(sides, "compare", y=["p", "q"]))
