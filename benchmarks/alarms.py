"""How often warnings cry wolf, errors are found and tests reject a true claim: python -m benchmarks.alarms [SETS]"""

import argparse
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import turner
from benchmarks.common import print_table, repeat
from benchmarks.scenarios import Columns, draw, spend_per_visit, standard, successes, two_groups

MODELS: dict[str, dict[str, Any]] = {
    "mean": {"model": "mean"},
    "median": {"model": "median"},
    "correlation": {"model": "correlation", "x": "a"},
    "regression, 3 predictors": {"model": "linear", "x": ["a", "b", "c"]},
}


def analyze(data: Columns, call: dict[str, Any], rng: np.random.Generator, resamples: int = 9999) -> turner.Analysis:
    return turner.analyze(
        pd.DataFrame(data), **{"y": "y", **call}, resamples=resamples, seed=int(rng.integers(2**31)), workers=1
    )


def normal_data(n: int, call: dict[str, Any], rng: np.random.Generator) -> Columns:
    """y's errors have a standard deviation of 1."""
    data = dict(zip("abcy", rng.normal(size=(4, n)), strict=True))
    return data | {"y": data["y"] + 0.5 * sum(data[name] for name in call.get("x", []))}


def clean(call: dict[str, Any], n: int, rng: np.random.Generator) -> tuple[bool, bool]:
    analysis = analyze(normal_data(n, call, rng), call, rng)
    return bool(analysis.verdict.reasons or analysis.rows_to_review), bool(analysis.rows_to_review)


def clean_table(n: int, rng: np.random.Generator) -> Columns:
    """Unrelated columns of the usual kinds, with a few blanks in one."""
    return {
        "id": np.arange(n),
        "y": rng.normal(50, 10, n).round(1),
        "a": rng.normal(size=n),
        "b": rng.uniform(0, 100, n).round(),
        "amount": rng.lognormal(3, 1, n).round(2),
        "age": np.where(rng.random(n) < 0.05, np.nan, rng.integers(18, 80, n)),
        "rating": rng.integers(1, 6, n),
        "count": rng.poisson(3, n),
        "variant": rng.choice(["A", "B"], n),
        "region": rng.choice(["north", "south", "east", "west"], n),
        "store": np.char.add("S", rng.integers(12, size=n).astype(str)),
        "won": rng.choice(["yes", "no"], n),
        "day": np.datetime64("2024-01-01") + np.sort(rng.integers(365, size=n)),
    }


TABLE_ROWS = (100, 1000)
TABLE_QUESTIONS: dict[str, dict[str, Any]] = {
    "mean": {"model": "mean"},
    "mean of ratings": {"model": "mean", "y": "rating"},
    "median": {"model": "median"},
    "proportion": {"model": "proportion", "y": "won"},
    "two groups": {"model": "compare", "group": "variant"},
    "four groups": {"model": "compare", "group": "region"},
    "correlation": {"model": "correlation", "x": "age"},
    "regression": {"model": "linear", "x": ["a", "rating", "variant"]},
    "logistic": {"model": "logistic", "y": "won", "x": ["b", "variant"]},
}


def warns_of_a_clean_table(call: dict[str, Any], n: int, rng: np.random.Generator) -> bool:
    return bool(analyze(clean_table(n, rng), call, rng).verdict.reasons)


def planted(call: dict[str, Any], n: int, errors: int, size: float, rng: np.random.Generator) -> tuple[bool, bool]:
    data, rows = normal_data(n, call, rng), rng.choice(n, errors, replace=False)
    data["y"][rows] += size
    listed = set(analyze(data, call, rng).rows_to_review)
    return listed >= set(rows + 1), bool(listed - set(rows + 1))


def unrelated(shape: str, n: int, rng: np.random.Generator) -> Columns:
    return {"x": draw(shape, n, rng), "y": draw(shape, n, rng)}


def equal_means(shape: str, sizes: tuple[int, ...], rng: np.random.Generator) -> Columns:
    """Each group is more spread out than the one before."""
    group = np.repeat(range(len(sizes)), sizes)
    return {"g": group, "y": standard(shape, len(group), rng) * (1 + group / 2)}


def weighted_means(n: int, rng: np.random.Generator) -> Columns:
    return equal_means("normal", (n, n, n), rng) | {"w": rng.uniform(1, 5, 3 * n)}


def equal_ratios(n: int, rng: np.random.Generator) -> Columns:
    return spend_per_visit(2 * n, rng) | {"g": np.repeat([0, 1], n)}


def no_link(n: int, rng: np.random.Generator) -> Columns:
    return successes((0.4,), n, rng) | {"x": rng.normal(size=n)}


def gamma_values(n: int, rng: np.random.Generator) -> Columns:
    return {"y": rng.gamma(2, size=n)}


COMPARE = {"model": "compare", "group": "g"}
NULLS: list[tuple[str, str, Any, dict[str, Any]]] = [
    (
        "permutation",
        "correlation, exponential, n = 20",
        partial(unrelated, "exponential", 20),
        {"model": "correlation", "x": "x"},
    ),
    ("permutation", "two groups, lognormal, 20 and 12", partial(two_groups, "lognormal", (20, 12), 1), COMPARE),
    ("permutation", "paired signs, t3, n = 15", partial(unrelated, "t3", 15), {"model": "paired", "x": "x"}),
    ("permutation", "logistic, n = 50", partial(no_link, 50), {"model": "logistic", "x": "x"}),
    ("equal-means", "normal, unequal spread, 20, 15 and 10", partial(equal_means, "normal", (20, 15, 10)), COMPARE),
    ("equal-means", "exponential, unequal spread, 3 of 30", partial(equal_means, "exponential", (30, 30, 30)), COMPARE),
    ("tilted", "normal, unequal spread, 20 and 12", partial(equal_means, "normal", (20, 12)), COMPARE),
    ("tilted", "exponential, unequal spread, 2 of 30", partial(equal_means, "exponential", (30, 30)), COMPARE),
    ("bootstrap", "ratio metric, skewed, 2 of 40", partial(equal_ratios, 40), {**COMPARE, "per": "x"}),
    (
        "bootstrap",
        "weighted, normal, unequal spread, 3 of 30",
        partial(weighted_means, 30),
        {**COMPARE, "weights": "w"},
    ),
    (
        "segments-differ",
        "means, normal, unequal spread, 20, 15 and 10",
        partial(equal_means, "normal", (20, 15, 10)),
        {"model": "mean", "by": "g"},
    ),
    (
        "segments-differ",
        "means, exponential, unequal spread, 5 of 30",
        partial(equal_means, "exponential", (30,) * 5),
        {"model": "mean", "by": "g"},
    ),
    (
        "segments-differ",
        "medians, normal, unequal spread, 3 of 50",
        partial(equal_means, "normal", (50,) * 3),
        {"model": "median", "by": "g"},
    ),
    (
        "segments-differ",
        "shares of 10%, 4 of 100",
        partial(successes, (0.1,) * 4, 100),
        {"model": "proportion", "by": "g"},
    ),
    ("gamma-vs-lognormal", "gamma, n = 30", partial(gamma_values, 30), {"model": "mean"}),
    ("Q-Q envelope", "gamma, n = 30", partial(gamma_values, 30), {"model": "mean"}),
]


def rejects(test: str, make: Any, call: dict[str, Any], rng: np.random.Generator) -> bool:
    analysis = analyze(make(rng), call, rng, 999)
    if test == "Q-Q envelope":
        return bool(analysis.qq("gamma")["outside"].any())
    found = analysis.tests(family="gamma", against="lognormal") if "-vs-" in test else analysis.tests()
    return test in found.index and found.loc[test, "p_value"] <= 0.05


def percent(trial: Any, name: str, sets: int) -> list[str]:
    return [f"{100 * share:.1f}" for share in np.atleast_1d(repeat(trial, name, sets).mean(axis=0))]


def planted_rows(sets: int) -> Iterator[list[object]]:
    for name in ("mean", "correlation", "regression, 3 predictors"):
        for n, size in ((30, 10), (100, 10), (100, 30)):
            trials = {count: partial(planted, MODELS[name], n, count, size) for count in (1, 3)}
            shares = [percent(trial, f"planted {name} {n} {size} {count}", sets) for count, trial in trials.items()]
            yield [name, n, size, *shares[0], *shares[1]]


def false_alarm_rows(sets: int) -> Iterator[list[object]]:
    for name, call in MODELS.items():
        for n in (30, 60, 200):
            yield [name, n, *percent(partial(clean, call, n), f"clean {name} {n}", sets)]


def clean_table_rows(sets: int) -> Iterator[list[str]]:
    for name, call in TABLE_QUESTIONS.items():
        found = [percent(partial(warns_of_a_clean_table, call, n), f"table {name} {n}", sets) for n in TABLE_ROWS]
        yield [name, *(cell for cells in found for cell in cells)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=int, nargs="?", default=2000)
    parser.add_argument("--test", action="append", help="only the tests of this name")
    options = parser.parse_args()
    if not options.test:
        header = ["Model", "n", "Any warning or row to review", "Any row to review"]
        print_table("False alarms on clean normal data (%)", header, false_alarm_rows(options.sets // 2))
        print_table(
            "Any warning on a clean table of 13 unrelated columns (%)",
            ["Question", *(f"{n:,} rows" for n in TABLE_ROWS)],
            clean_table_rows(options.sets // 4),
        )
        header = [
            "Model",
            "n",
            "Error, in SDs",
            "One: listed",
            "One: others too",
            "Three: all listed",
            "Three: others too",
        ]
        print_table("Planted errors (%)", header, planted_rows(options.sets // 4))
    rows = (
        [test, data, *percent(partial(rejects, test, make, call), test + data, options.sets)]
        for test, data, make, call in NULLS
        if test in (options.test or [test])
    )
    print_table("Tests that reject a true claim at the 5% level (%)", ["Test", "Data", "Rejected"], rows)


if __name__ == "__main__":
    main()
