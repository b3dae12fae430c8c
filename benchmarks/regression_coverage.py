"""How often effects, predictions and single rows' ranges hold: python -m benchmarks.regression_coverage [SETS]"""

import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

import turner
from benchmarks.common import print_table, repeat

RESAMPLES = 1999
NEW_ROWS = 400
CASES = pd.DataFrame({"x": [1.5, 3.5], "g": ["a", "b"], "z": [0.0, 0.5]})  # x runs from 1 to 4
ERRORS: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "normal": lambda rng, n: rng.normal(size=n),
    "exponential": lambda rng, n: rng.exponential(size=n) - 1,
    "lognormal": lambda rng, n: (rng.lognormal(size=n) - np.exp(0.5)) / 2.16,
    "t3": lambda rng, n: rng.standard_t(3, n) / 1.7,
}


@dataclass(frozen=True)
class World:
    name: str
    sizes: tuple[int, ...]
    errors: str = "normal"
    unequal: bool = False  # the spread is four times as large at one end of x as at the other
    call: dict[str, Any] = field(default_factory=dict)

    @property
    def is_binary(self) -> bool:
        return self.call.get("model") == "logistic"

    def rows(self, rng: np.random.Generator, n: int) -> pd.DataFrame:
        return pd.DataFrame({"x": rng.uniform(1, 4, n), "g": rng.choice(["a", "b"], n), "z": rng.normal(size=n)})

    def mean(self, rows: pd.DataFrame) -> np.ndarray:
        """Of y, or of its logarithm."""
        x, b, z = rows["x"].to_numpy(), (rows["g"] == "b").to_numpy(), rows["z"].to_numpy()
        mean = 0.7 * b + 0.5 * z + (np.sin(x) if "bend" in self.call else 0.8 * (x - 2.5))
        if "interactions" in self.call:
            mean = mean + 2 * x * b
        return special.expit(mean) if self.is_binary else mean

    def outcomes(self, rng: np.random.Generator, rows: pd.DataFrame) -> np.ndarray:
        if self.is_binary:
            return (rng.random(len(rows)) < self.mean(rows)).astype(float)
        errors = ERRORS[self.errors](rng, len(rows))
        if "cluster" in self.call and "unit" in rows:
            errors = (errors + rng.normal(size=len(rows))[rows["unit"]]) / np.sqrt(2)
        return self.back(self.mean(rows) + errors * (rows["x"].to_numpy() / 2.5 if self.unequal else 1))

    def back(self, values: Any) -> Any:
        return np.exp(values) if "log" in self.call else values


WORLDS = (
    World("normal errors", (40, 200)),
    World("exponential errors", (40, 200), "exponential"),
    World("lognormal errors", (40, 200), "lognormal"),
    World("unequal normal errors", (40, 200), unequal=True),
    World("unequal exponential errors", (40, 200, 1000), "exponential", unequal=True),
    World("robust, t3 errors", (60,), "t3", call={"fit": "robust"}),
    World("logged outcome, unequal errors", (100,), unequal=True, call={"log": ["y"]}),
    World("bend, exponential errors", (150,), "exponential", call={"bend": ["x"]}),
    World("strong interaction", (100,), call={"interactions": [["x", "g"]]}),
    World("30 clusters", (150,), call={"cluster": "unit"}),
    World("survey weights, unequal errors", (200,), unequal=True, call={"weights": "weight"}),
    World("logistic", (100, 400), call={"model": "logistic"}),
)


def trial(world: World, n: int, rng: np.random.Generator) -> list[float]:
    """Whether each of two effects and two averages is held, then the share of new rows held at three places."""
    data = world.rows(rng, n).assign(unit=np.arange(n) // 5, weight=rng.uniform(1, 4, n))
    data["y"] = world.outcomes(rng, data)
    call = {"model": "linear", **world.call, "seed": int(rng.integers(2**31))}
    analysis = turner.analyze(data, y="y", x=["x", "g", "z"], resamples=RESAMPLES, workers=1, **call)
    effects, everyone, held = analysis.effects(), world.rows(rng, 20_000), []
    for name, column in (("x", "x"), ("g[b]", "g")):
        _, low, high, start, end = effects.loc[name]
        means = [world.mean(everyone.assign(**{column: value})).mean() for value in (start, end)]
        held.append(float(low <= world.back(means[1] - means[0]) <= high))
    anywhere = world.rows(rng, 20)
    with warnings.catch_warnings(action="ignore"):
        found, elsewhere = analysis.predict(CASES), analysis.predict(anywhere)
    truth = world.back(world.mean(CASES))
    held += ((found["low"] <= truth) & (truth <= found["high"])).astype(float).tolist()
    if world.is_binary:
        return [*held, np.nan, np.nan, np.nan]
    for rows, ranges in ((anywhere, elsewhere), (CASES[:1], found[:1]), (CASES[1:], found[1:])):
        again = np.arange(NEW_ROWS) % len(rows)
        y, ends = world.outcomes(rng, rows.iloc[again]), ranges[["row_low", "row_high"]].to_numpy()[again]
        held.append(((ends[:, 0] <= y) & (y <= ends[:, 1])).mean())
    return held


def rows(sets: int) -> Iterator[list[Any]]:
    for world in WORLDS:
        for n in world.sizes:
            held = 100 * repeat(partial(trial, world, n), f"{world.name} {n}", sets).mean(axis=0)
            yield [world.name, n, *("-" if np.isnan(each) else f"{each:.1f}" for each in held)]


if __name__ == "__main__":
    header = ["Effect of x", "of a level", "Average at low x", "at high x", "A row anywhere", "at low x", "at high x"]
    print_table("Effects and predictions", ["Scenario", "n", *header], rows(int(sys.argv[1]) if sys.argv[1:] else 1000))
