import pytest
from scipy import stats

from tests.checks.helpers import ask, warnings_of


def totals(column, levels, sizes, **call):
    frame = {column: levels, "y": [size // 10 for size in sizes], "of": sizes}
    return ask(frame, "compare", group=column, out_of="of", **call)


@pytest.mark.parametrize(
    ("column", "levels"), [("variant", ["x", "y"]), ("g", ["A", "B"]), ("page", ["control", "new"])]
)
def test_the_arms_of_a_test(column, levels):
    assert stats.binomtest(2650, 5000).pvalue < 0.001 < stats.binomtest(2590, 5000).pvalue
    assert warnings_of(totals(column, levels, [2650, 2350])) == ["uneven-split"]
    assert not warnings_of(totals(column, levels, [2590, 2410]))
    assert not warnings_of(totals(column, levels, [4510, 490]))


def test_other_groups_are_doubted_only_against_a_stated_split():
    assert not warnings_of(totals("sex", ["f", "m"], [2650, 2350]))
    assert warnings_of(totals("sex", ["f", "m"], [2650, 2350], split={"f": 1, "m": 1})) == ["uneven-split"]
