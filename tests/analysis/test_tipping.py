from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.checks.helpers import bell, shuffled
from tests.helpers import ends, label, run
from turner import TurnerError


def is_clear(analysis, level=0.95):
    low, high = ends(analysis, level)
    return not low <= analysis.terms[-1].null <= high


@pytest.mark.parametrize("wins", [(2, 8), (1, 8), (2, 10), (3, 7), (1, 16)])
def test_against_all_subsets_of_a_table_of_shares(wins):
    """Rows with one group and outcome are alike, so trying every number of each kind tries every subset."""
    y = np.concatenate([np.arange(20) < each for each in wins]).astype(int)
    frame, call = (
        pd.DataFrame({"g": np.repeat(["p", "q"], 20), "y": y}),
        {"model": "compare", "group": "g", "resamples": 99},
    )
    analysis, kinds = run(frame, **call), [list(rows + 1) for rows in frame.groupby(["g", "y"]).indices.values()]
    sizes = [
        sum(taken)
        for taken in np.ndindex(3, 3, 3, 3)
        if sum(taken) <= 2 and all(count <= len(rows) for count, rows in zip(taken, kinds, strict=True))
        if is_clear(
            run(frame, **call, exclude=[row for count, rows in zip(taken, kinds, strict=True) for row in rows[:count]])
        )
        != is_clear(analysis)
    ]
    point = analysis.tipping_point()
    assert (point and len(point.rows)) == min(sizes, default=None)


@pytest.mark.parametrize("t", [1.0, 1.5, 2.5, 2.9, 5])
def test_against_all_subsets_of_a_mean_difference(t, rng):
    """Student's test spares the rerun of a subset that is nowhere near tipping."""
    x, difference = 5 * bell(40, rng), bell(40, rng) + t / np.sqrt(40)
    frame, call = pd.DataFrame({"y": x + difference, "x": x}), {"model": "paired", "x": "x", "resamples": 1999}
    analysis = run(frame, **call)

    def tips(rows):
        p = stats.ttest_1samp(np.delete(difference, rows), 0).pvalue
        is_near = p > 0.025 if is_clear(analysis) else p < 0.1
        return is_near and is_clear(run(frame, **call, exclude=np.add(rows, 1))) != is_clear(analysis)

    fewest = next((size for size in (1, 2) if any(map(tips, combinations(range(40), size)))), None)
    point = analysis.tipping_point()
    assert (point and len(point.rows)) == fewest


@pytest.mark.parametrize(
    "call",
    [
        {"model": "compare", "group": "g"},
        {"model": "compare", "group": "g", "statistic": "median"},
        {"model": "compare", "group": "g", "weights": "w"},
        {"model": "compare", "group": "g", "count": "w"},
        {"model": "compare", "group": "g", "cluster": "site"},
        {"model": "correlation", "x": "x", "method": "spearman"},
        {"model": "linear", "x": "x", "exclude": [1, 2]},
        {"model": "logistic", "y": "won", "x": "x"},
    ],
    ids=label,
)
@pytest.mark.parametrize("gap", [0.12, 0.3])
def test_a_rerun_confirms_it_and_one_row_fewer_does_not(call, gap, rng):
    x, noise = np.repeat([0, 1], 200), np.tile(bell(200, rng), 2)
    frame = shuffled(
        rng,
        g=x,
        x=x,
        y=gap * x + noise,
        won=gap * x + noise > 0,
        w=np.tile([1, 1, 1, 2], 100),
        site=np.arange(400) // 2,
    )
    call = call | {"resamples": 499}
    analysis = run(frame, **call)
    point = analysis.tipping_point()
    without, nearly = (
        run(frame, **call | {"exclude": [*call.get("exclude", []), *rows]}) for rows in (point.rows, point.rows[:-1])
    )
    assert is_clear(without) != is_clear(analysis) == is_clear(nearly)
    assert [point.low, point.high] == ends(without).tolist()


@pytest.mark.parametrize("count", [5, 8])
def test_outliers_that_hide_each_other_are_found(count, rng):
    x, y = np.tile(bell(100, rng), 2), np.repeat([-1.0, 1.0], 100)
    point = run({"x": [*x, *[12] * count], "y": [*y, *(9 + 0.05 * np.arange(count))]}, "linear", x="x").tipping_point()
    assert min(point.rows) > 200


def test_a_figure_with_no_null_has_none():
    with pytest.raises(TurnerError, match="could show no difference"):
        run("aircondit", y="hours").tipping_point()
