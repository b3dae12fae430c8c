"""Each check fires where it should and stays quiet where it should."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from tests.core.helpers import codes, load, note, run
from turner import read


def bell(n, rng):
    """Normal scores in random order: clean by construction rather than by luck."""
    return rng.permutation(stats.norm.ppf((np.arange(n) + 0.5) / n))


def series(n, rng, memory=0.7):
    return signal.lfilter([1], [1, -memory], rng.normal(size=n))


def with_remedy(analysis, code):
    arguments = analysis.settings.arguments() | dict(note(analysis, code).remedy.changes)
    return run(analysis.table.frame, **arguments)


@pytest.mark.parametrize("model", ["mean", "median", "sd"])
def test_clean_data_are_sound(model, rng):
    analysis = run(bell(200, rng) + 10, model)
    assert analysis.verdict == ("sound", ())
    assert codes(analysis) <= {"scheme", "interval", "jackknife-unreliable"}


def test_few_rows(rng):
    assert run(bell(5, rng)).verdict.label == "unreliable"
    assert run(bell(12, rng)).verdict.label == "use with care"
    assert "few-rows" in codes(run({"y": bell(60, rng), "g": ["a"] * 55 + ["b"] * 5}, "compare", group="g"), "warning")
    assert "few-rows" in codes(run(bell(100, rng), "quantile", q=0.99), "warning")
    assert "few-rows" not in codes(run(bell(30, rng)))


def test_few_clusters(rng):
    y = bell(200, rng)
    assert "few-clusters" in codes(run({"y": y, "c": np.arange(200) % 8}, cluster="c"), "warning")
    assert "few-clusters" not in codes(run({"y": y, "c": np.arange(200) % 40}, cluster="c"))


def test_small_strata(rng):
    y = bell(40, rng)
    assert "small-strata" in codes(run({"y": y, "s": [0] * 30 + list(range(1, 11))}, strata="s"), "warning")
    assert "small-strata" not in codes(run({"y": y, "s": [0, 1] * 20}, strata="s"))


def test_discrete_and_its_remedy(rng):
    analysis = run(rng.permutation([1, 2, 3, 4, 5, 3, 4, 4, 2, 5] * 3), "median")
    assert "discrete" in codes(analysis, "warning")
    smoothed = with_remedy(analysis, "discrete")
    assert (smoothed.scheme, "discrete" in codes(smoothed)) == ("smoothed", False)


def test_no_variation_is_never_called_sound():
    assert run([7.5] * 40).verdict.label == "unreliable"
    assert run({"x": np.arange(40) / 7, "y": np.arange(40) * 0.3 + 1}, "linear", x="x").verdict.label == "unreliable"


def test_heavy_tail(rng):
    assert "heavy-tail" in codes(run(np.exp(2 * bell(200, rng))), "warning")
    assert "heavy-tail" not in codes(run(np.exp(2 * bell(200, rng)), "median"))
    assert "heavy-tail" not in codes(run(np.exp(0.3 * bell(200, rng))))


def test_dividing_by_a_slope_near_zero(rng):
    x = bell(100, rng)
    noise = bell(100, rng)
    noise -= x * (x @ noise) / (x @ x)
    for slope, wild in ((0.1, True), (3, False)):
        analysis = run({"x": x, "y": 5 + slope * x + noise}, "linear", x="x", derived="Intercept / x")
        assert ("heavy-tail" in codes(analysis)) == wild


def test_bias(rng):
    skewed = np.exp(1.5 * bell(300, rng))
    assert note(run(skewed, "median", family="normal"), "bias").severe
    assert "bias" not in codes(run(skewed, "median", family="lognormal"))


def test_unequal_variance():
    call = {"y": "weight", "x": "day"}
    assert note(run("chick_growth", "linear", **call), "unequal-variance").level == "info"
    forced = run("chick_growth", "linear", **call, scheme="residual")
    assert "unequal-variance" in codes(forced, "warning")
    assert "unequal-variance" not in codes(with_remedy(forced, "unequal-variance"), "warning")
    assert "unequal-variance" not in codes(run("mtcars", "linear", y="mpg", x="wt"))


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


def test_influential_rows(rng):
    assert "row 41" in note(run([*bell(40, rng), 25]), "influential-rows").text


def test_nonpivotal_names_the_scale_that_mends_it():
    assert "log scale" in note(run("aircondit", y="hours"), "nonpivotal").text
    assert "Fisher scale" in note(run("mtcars", "correlation", y="mpg", x="wt"), "nonpivotal").text


def test_simulation_error_and_its_remedy(rng):
    analysis = run(bell(50, rng), resamples=199)
    assert "simulation-error" in codes(analysis, "warning")
    assert "simulation-error" not in codes(with_remedy(analysis, "simulation-error"))


def test_failed_resamples_are_counted_and_never_filled_in(rng):
    analysis = run({"y": bell(40, rng), "g": ["rare"] * 2 + ["usual"] * 38}, "linear", x="g", scheme="case")
    failed, chance = analysis.to_dict()["failed_resamples"], 0.95**40
    assert abs(failed / 9999 - chance) < 4.5 * np.sqrt(chance / 9999)
    assert f"{failed:,} of 9,999" in note(analysis, "failed-resamples").text
    assert analysis.replicates.shape == (9999 - failed, 2)


def test_a_reading_warning_counts_only_if_its_column_is_used(rng):
    frame = pd.DataFrame({"y": bell(50, rng), "wait": [*bell(49, rng), "about 12"]})
    from turner import analyze

    table = read(frame.to_csv(index=False).encode())
    used, unused = (analyze(table, "mean", y=column) for column in ("wait", "y"))
    assert "about 12" in used.verdict.reasons[0].text
    assert unused.verdict.label == "sound"
    assert any("about 12" in each.text for each in unused.notes)


def test_the_shop_example_points_at_its_mistyped_order():
    frame = load("shop_ab_test")
    assert run(frame, "compare", y="order_value", group="page").rows_to_review == [frame["order_value"].idxmax() + 1]
