import numpy as np
import pandas as pd
import pytest

from tests.checks.helpers import ask, bell, warnings_of, with_remedy
from tests.helpers import codes, note


@pytest.mark.parametrize("columns", [["y"], ["y", "g"], ["user", "y", "g"]])
def test_rows_copied_by_a_join(columns, rng):
    once = pd.DataFrame(
        {"user": [f"u{i}" for i in range(80)], "y": rng.normal(50, 9, 80).round(3), "g": ["p", "q"] * 40}
    )
    analysis = ask(once.loc[rng.permutation(np.repeat(once.index, rng.integers(2, 6, 80))), columns])
    assert warnings_of(analysis) == ["duplicate-rows"]
    assert with_remedy(analysis, "duplicate-rows").rows_used == 80


def test_a_few_copies_are_information(rng):
    once = pd.DataFrame({"order": np.arange(200), "y": bell(200, rng)})
    assert note(ask(pd.concat([once, once[:15]])), "duplicate-rows").level == "info"


def test_coarse_values_tie_by_chance(rng):
    frame = {"y": (40 + 9 * bell(900, rng)).round(), "g": rng.choice(list("pq"), 900), "r": rng.integers(5, size=900)}
    assert "duplicate-rows" not in codes(ask(frame))
    assert "duplicate-rows" not in codes(ask(frame["y"]))
