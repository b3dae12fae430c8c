"""Large fits are approximated only where exact refits of the same resamples agree."""

import json
from string import ascii_uppercase

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

import turner
from tests.helpers import codes, note, run
from tests.resampling.test_engine import assert_same
from turner.plugin.registry import find_model
from turner.resampling.shortcut import MIN_SHORTCUT_ROWS, TOLERANCE, error_at_the_ends

X = ["a", "b", "c", "d", "kind"]
LOGISTIC = {"model": "logistic", "y": "won", "x": X, "resamples": 199}
ROBUST = {"model": "linear", "x": X, "fit": "robust", "resamples": 199}
WIDE = {"model": "linear", "x": [*X, "shop"], "resamples": 199}
SPEARMAN = {"model": "correlation", "x": "a", "method": "spearman", "resamples": 199}


def large_frame(rows=12_000):
    rng = np.random.default_rng(2021)
    frame = pd.DataFrame(rng.normal(size=(rows, 4)), columns=list("abcd"))
    signal = frame["a"] / 2 - frame["b"] / 4
    return frame.assign(
        kind=rng.choice(list("uvw"), rows),
        shop=rng.choice(list(ascii_uppercase), rows),
        y=signal + rng.standard_t(5, rows) * (1 + frame["c"].abs() / 2),
        won=rng.random(rows) < special.expit(signal),
        weight=rng.uniform(0.5, 2, rows),
        times=rng.integers(1, 3, rows),
        family=rng.integers(rows // 3, size=rows),
    )


@pytest.mark.parametrize(
    ("rows", "call"),
    [
        (12_000, LOGISTIC),
        (12_000, LOGISTIC | {"weights": "weight"}),
        (12_000, LOGISTIC | {"count": "times", "derived": "a / b"}),
        (12_000, LOGISTIC | {"cluster": "family"}),
        (12_000, ROBUST),
        (12_000, ROBUST | {"scheme": "wild"}),
        (30_000, WIDE),
        (12_000, WIDE | {"intercept": False, "weights": "weight"}),
        (100_000, SPEARMAN),
    ],
    ids=["logistic", "weights", "counts", "clusters", "robust", "wild", "least squares", "no intercept", "spearman"],
)
def test_the_approximation_agrees_with_exact_refits(rows, call):
    frame = large_frame(rows)
    quick, exact = run(frame, **call), run(frame, **call, exact=True)
    assert "shortcut" in codes(quick, "info") and "shortcut" not in codes(exact)
    assert not quick.replicates.equals(exact.replicates)
    ours, truth = quick.summary(), exact.summary()
    assert ours["estimate"].equals(truth["estimate"])
    assert ((ours[["low", "high"]] - truth[["low", "high"]]).abs().max(axis=1) < TOLERANCE * truth["se"]).all()
    assert quick.rows_to_review == exact.rows_to_review and quick.verdict.label == exact.verdict.label


@pytest.fixture
def few_rows_tracked(monkeypatch):
    """For tests that look only at the resamples. The jackknife would refit without each of 2,000 rows."""
    monkeypatch.setattr("turner.diagnostics.jackknife.MAX_TRACKED", 100)


def rare_category(frame):
    frame.loc[:5, "kind"], frame.loc[:5, "won"] = "rare", [True, False] * 3


def near_separation(frame):
    frame["won"] = (frame["a"] > 0) ^ (frame["a"].abs().rank() % 40 == 1) & (frame["a"].abs() < 0.02)


def huge_leverage(frame):
    frame.loc[0, ["d", "won"]] = 3000, True
    frame.loc[1, ["d", "won"]] = 3000, False


def far_and_wrong(frame):
    """The fit gives this row up, so it has no leverage, but it still pulls."""
    frame.loc[0, ["a", "won"]] = 250, False


@pytest.mark.parametrize(
    ("spoil", "rows", "call"),
    [
        (rare_category, 12_000, LOGISTIC),
        (rare_category, 12_000, ROBUST),
        (near_separation, 12_000, LOGISTIC),
        (huge_leverage, 12_000, LOGISTIC),
        (far_and_wrong, 12_000, LOGISTIC),
        (far_and_wrong, 12_000, ROBUST),
    ],
)
def test_it_gives_up_where_few_rows_carry_part_of_the_fit(spoil, rows, call, few_rows_tracked):
    frame = large_frame(rows)
    spoil(frame)
    call = call | {"resamples": 99}
    found = run(frame, **call)
    assert "shortcut" not in codes(found)
    assert found.replicates.equals(run(frame, **call, exact=True).replicates)


def test_an_approximation_that_is_off_is_never_used(monkeypatch, few_rows_tracked):
    model = find_model("logistic")
    honest = model.approximate
    monkeypatch.setattr(model, "approximate", lambda *arguments: honest(*arguments) * 1.02)
    found = run(large_frame(), **LOGISTIC)
    assert "shortcut" not in codes(found)
    assert found.replicates.equals(run(large_frame(), **LOGISTIC, exact=True).replicates)


@pytest.mark.parametrize("distort", [lambda z: z + 0.15, lambda z: z * 1.08, lambda z: z + 0.04 * z * z])
def test_the_error_at_the_ends_is_that_of_the_quantiles(distort, rng):
    exact = rng.normal(size=(192, 1))
    at_the_ends = np.abs(distort(np.array([-2.0, 2.0])) - [-2, 2]).max()
    assert error_at_the_ends(exact, distort(exact), 9999) == approx(at_the_ends, rel=0.2)


def test_a_planted_error_is_still_the_row_to_review():
    frame = large_frame(30_000)
    frame.loc[41, "y"] = 2000
    found = run(frame, **WIDE | {"resamples": 999})
    assert "shortcut" in codes(found) and list(found.rows_to_review) == [42]


def test_small_tables_are_always_refitted(few_rows_tracked):
    frame = large_frame(MIN_SHORTCUT_ROWS - 1)
    assert run(frame, **LOGISTIC).replicates.equals(run(frame, **LOGISTIC, exact=True).replicates)


def test_the_choice_does_not_depend_on_the_workers():
    frame = large_frame()
    assert_same(run(frame, **ROBUST, workers=1), run(frame, **ROBUST, workers=3))


def test_spearman_without_a_row_is_close_to_scipy_with_ties():
    frame = large_frame(100_000).round(1)
    without = run(frame, **SPEARMAN).influence()["without"]
    whole = stats.spearmanr(frame["y"], frame["a"]).statistic
    for row in range(1, 6):
        rest = frame.drop(index=row - 1)
        assert without[row] - whole == approx(stats.spearmanr(rest["y"], rest["a"]).statistic - whole, rel=1e-3)


def test_exact_on_the_command_line_and_in_saved_analyses(tmp_path, cli, few_rows_tracked):
    data, path = tmp_path / "large.csv", tmp_path / "saved.json"
    large_frame().to_csv(data, index=False)
    quick = turner.analyze(data, **LOGISTIC)
    exact = turner.analyze(data, **LOGISTIC, **note(quick, "shortcut").remedy.changes)
    flags = [f"--x={name}" for name in X]
    printed = json.loads(cli("run", data, "logistic", "--y=won", *flags, "--resamples=199", "--exact", "--json")[1])
    assert printed["terms"] == exact.to_dict()["terms"] != quick.to_dict()["terms"]
    assert "--exact" in exact.report(tmp_path / "report.html").read_text()

    for analysis in (exact, quick):
        assert turner.reopen(analysis.save(path)).replicates.equals(analysis.replicates)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 1}))
    assert turner.reopen(path).replicates.equals(exact.replicates)
