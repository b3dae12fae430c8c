import numpy as np
import pandas as pd
import pytest

from tests.checks.helpers import ask, bell, series, warnings_of, with_remedy
from tests.helpers import codes, note, run


def test_dependence_and_its_remedy(rng):
    analysis = run(series(200, rng))
    assert "dependence" in codes(analysis, "warning")
    blocked = with_remedy(analysis, "dependence")
    assert "dependence" not in codes(blocked)
    assert blocked.summary()["se"].item() > 1.5 * analysis.summary()["se"].item()
    assert "dependence" in codes(run("hormone", y="hormone"))
    assert "dependence" in codes(run({"x": bell(200, rng), "y": series(200, rng)}, "linear", x="x"))


def test_a_steady_rise_over_dates_is_a_series_not_a_sort(rng):
    data = {"date": pd.date_range("2024-01-01", periods=60), "y": rng.uniform(size=60).cumsum()}
    assert "dependence" in codes(run(data))


def test_repeated_measurements_are_offered_clusters():
    assert with_remedy(run("chick_growth", y="weight"), "dependence").settings.cluster == "chick"


@pytest.mark.parametrize("by", [["y"], ["x"], ["g"], ["g", "y"]])
@pytest.mark.parametrize("ascending", [True, False])
@pytest.mark.parametrize(
    "call", [{}, {"model": "median"}, {"model": "linear", "x": "x"}, {"model": "compare", "group": "g"}]
)
def test_a_sorted_file_is_not_a_time_series(by, ascending, call, rng):
    x, g = bell(120, rng), rng.integers(3, size=120)
    frame = pd.DataFrame({"x": x, "g": g, "y": (x + g + bell(120, rng)).round(1)}).sort_values(by, ascending=ascending)
    assert "dependence" not in codes(run(frame, **call, resamples=199))


@pytest.mark.parametrize(
    ("data", "call"),
    [
        ("galaxies", {"y": "velocity"}),
        ("iris", {"y": "Petal.Length"}),
        ("tooth_growth", {"model": "compare", "y": "len", "group": "supp"}),
    ],
)
def test_sorted_examples_are_not_time_series(data, call):
    assert "dependence" not in codes(run(data, **call))


def test_a_steady_rise_over_numbered_steps_is_asked_about(rng):
    analysis = ask({"round": np.arange(50), "y": rng.uniform(1, 9, 50).cumsum()})
    assert warnings_of(analysis) == ["dependence"]
    assert "no steady level" in note(analysis, "dependence").text


def test_a_league_table_and_a_file_sorted_by_hand_are_no_series(rng):
    points = np.sort(bell(40, rng))[::-1]
    league = {"rank": np.arange(1, 41), "team": [f"t{i}" for i in range(40)], "points": points}
    assert not warnings_of(ask(league | {"y": points + 0.4 * bell(40, rng)}))
    points[[3, 4, 20, 23]] = points[[4, 3, 23, 20]]
    assert not warnings_of(ask(points))


def test_rows_grouped_by_a_category_that_comes_round_again_are_no_series(rng):
    kind = np.tile(np.repeat(["low", "high"], 20), 3)
    assert not warnings_of(ask({"kind": kind, "y": 3 * (kind == "high") + bell(120, rng)}))


def test_only_a_column_of_times_makes_it_a_time_series(rng):
    y = series(200, rng)
    assert "time series" not in note(ask(y), "dependence").text
    assert "time series" in note(ask({"year": np.arange(1800, 2000), "y": y}), "dependence").text
