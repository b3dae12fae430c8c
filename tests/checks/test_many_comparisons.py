import numpy as np
import pytest

from tests.checks.helpers import ask, bell, shuffled, warnings_of, with_remedy
from tests.helpers import codes


def groups(rng, count, lifted):
    """The last group stands `lifted` standard errors above the first, and the rest level with it."""
    y = np.concatenate([bell(40, rng) for _ in range(count)])
    y[-40:] += lifted * np.sqrt(2 / 40)
    return shuffled(rng, g=np.repeat([f"g{i:02}" for i in range(count)], 40), y=y)


def test_one_of_many_stands_out_by_no_more_than_chance(rng):
    analysis = ask(groups(rng, 12, 2.35), "compare", group="g")
    assert warnings_of(analysis) == ["many-comparisons"]
    together = with_remedy(analysis, "many-comparisons")
    assert (together.summary()["low"] < 0).all() and "many-comparisons" not in codes(together)
    assert warnings_of(ask(analysis.table.frame, "linear", x="g")) == ["many-comparisons"]


@pytest.mark.parametrize(("count", "lifted"), [(12, 0), (12, 6), (3, 2.2)])
def test_no_finding_a_strong_one_or_few_groups(count, lifted, rng):
    assert not warnings_of(ask(groups(rng, count, lifted), "compare", group="g"))
