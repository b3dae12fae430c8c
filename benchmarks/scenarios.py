"""Made-up populations whose true values are known."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import signal, special, stats

SIZES = (15, 40, 200)
RATING_SHARES = np.array([0.05, 0.10, 0.20, 0.35, 0.30])
RATING_CUTS = special.ndtri(RATING_SHARES.cumsum()[:-1])
SHAPES = {
    "normal": stats.norm(),
    "exponential": stats.expon(),
    "lognormal": stats.lognorm(1),
    "t3": stats.t(3),
    "ratings": stats.rv_discrete(values=(np.arange(1, 6), RATING_SHARES)),
}
MOMENTS = {name: (float(shape.mean()), float(shape.std())) for name, shape in SHAPES.items()}

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Scenario:
    name: str
    size: str
    make: Callable[[np.random.Generator], Columns]
    call: dict[str, Any]
    truth: float  # of the last term
    peer: str | None  # the statistic for scipy, where it has a fitting scheme


def draw(shape: str, n: int, rng: np.random.Generator) -> np.ndarray:
    return SHAPES[shape].rvs(size=n, random_state=rng).astype(float)


def standard(shape: str, n: int, rng: np.random.Generator) -> np.ndarray:
    mean, sd = MOMENTS[shape]
    return (draw(shape, n, rng) - mean) / sd


def one_column(shape: str, n: int, rng: np.random.Generator) -> Columns:
    return {"y": draw(shape, n, rng)}


def correlated(shape: str, n: int, rng: np.random.Generator) -> Columns:
    """Ratings are a correlated normal pair, cut into five."""
    x, noise = (standard("normal" if shape == "ratings" else shape, n, rng) for _ in range(2))
    pair = {"x": x, "y": 0.6 * x + 0.8 * noise}
    return {name: 1.0 + np.searchsorted(RATING_CUTS, v) for name, v in pair.items()} if shape == "ratings" else pair


def rating_correlation() -> float:
    """Hoeffding's identity: the covariance is the sum of F(a, b) - F(a) F(b) over the cuts."""
    joint = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]], seed=1)
    excess = [joint.cdf([a, b]) - special.ndtr(a) * special.ndtr(b) for a in RATING_CUTS for b in RATING_CUTS]
    return sum(excess) / MOMENTS["ratings"][1] ** 2


def line(x_shape: str, error_shape: str, unequal: bool, n: int, rng: np.random.Generator) -> Columns:
    x = draw(x_shape, n, rng)
    return {"x": x, "y": 1 + 2 * x + standard(error_shape, n, rng) * (np.abs(x) if unequal else 1)}


def two_groups(shape: str, sizes: tuple[int, int], factor: float, rng: np.random.Generator) -> Columns:
    y = np.concatenate([draw(shape, sizes[0], rng), factor * draw(shape, sizes[1], rng)])
    return {"y": y, "g": np.repeat([0, 1], sizes)}


def successes(chances: tuple[float, ...], n: int, rng: np.random.Generator) -> Columns:
    return {"y": 1.0 * (rng.random(n * len(chances)) < np.repeat(chances, n)), "g": np.repeat(range(len(chances)), n)}


def spend_per_visit(n: int, rng: np.random.Generator) -> Columns:
    visits = 1.0 + rng.poisson(3 * rng.exponential(size=n))
    return {"x": visits, "y": visits * 2 * rng.exponential(size=n)}


def clustered(shape: str, count: int, rng: np.random.Generator) -> Columns:
    """Two to ten rows in each cluster. Half of the variance of x and of the errors is shared within it."""
    cluster = np.repeat(np.arange(count), rng.integers(2, 11, count))
    x, errors = (standard(each, count, rng)[cluster] + rng.normal(size=len(cluster)) for each in ("normal", shape))
    return {"c": cluster, "x": x, "y": x + errors}


def series(n: int, rng: np.random.Generator) -> Columns:
    return {"y": signal.lfilter([1], [1, -0.5], rng.normal(size=n + 50))[50:]}


def basic_scenarios() -> list[Scenario]:
    kinds: list[tuple[str, Any, dict[str, Any], float, str]] = []
    for shape in SHAPES:
        kinds.append((f"mean, {shape}", partial(one_column, shape), {"model": "mean"}, MOMENTS[shape][0], "mean"))
    for shape in ("normal", "lognormal", "ratings"):
        truth = float(SHAPES[shape].median())
        kinds.append((f"median, {shape}", partial(one_column, shape), {"model": "median"}, truth, "median"))
    for shape in ("normal", "exponential", "t3", "ratings"):
        truth, call = rating_correlation() if shape == "ratings" else 0.6, {"model": "correlation", "x": "x"}
        kinds.append((f"correlation, {shape}", partial(correlated, shape), call, truth, "correlation"))
    for fit, x_shape, errors, unequal in (
        ("ols", "normal", "normal", False),
        ("ols", "exponential", "lognormal", False),
        ("ols", "normal", "normal", True),
        ("ols", "exponential", "normal", True),
        ("robust", "normal", "t3", False),
        ("robust", "exponential", "normal", True),
    ):
        name = f"{'OLS' if fit == 'ols' else fit} slope, {x_shape} x, {'un' * unequal}equal {errors} errors"
        kinds.append((name, partial(line, x_shape, errors, unequal), {"model": "linear", "x": "x", "fit": fit}, 2, fit))
    return [
        Scenario(name, str(n), partial(make, n), call, truth, peer)
        for name, make, call, truth, peer in kinds
        for n in SIZES
    ]


def further_scenarios() -> list[Scenario]:
    compare, found = {"model": "compare", "group": "g"}, []

    def add(name: str, size: object, make: Any, call: dict[str, Any], truth: float, peer: str | None = None) -> None:
        found.append(Scenario(name, str(size), make, call, truth, peer))

    for shape, sizes in (("normal", (15, 8)), ("exponential", (15, 15)), ("lognormal", (40, 40))):
        make, size = partial(two_groups, shape, sizes, 2), f"{sizes[0]} and {sizes[1]}"
        add(f"difference of means, {shape}", size, make, compare, MOMENTS[shape][0], "difference")
    make = partial(two_groups, "lognormal", (40, 40), 2)
    add("difference of medians, lognormal", "40 and 40", make, {**compare, "statistic": "median"}, 1, "medians")
    make = partial(two_groups, "exponential", (40, 40), 2)
    add("lift in means, exponential", "40 and 40", make, {**compare, "relative": True}, 2, "lift")
    shares = {**compare, "statistic": "proportion"}
    for n in (40, 500):
        make = partial(successes, (0.1, 0.2), n)
        add("difference of shares, 10% and 20%", f"{n} and {n}", make, shares, 0.1, "difference")
    add(
        "lift in shares, 10% and 20%",
        "200 and 200",
        partial(successes, (0.1, 0.2), 200),
        {**shares, "relative": True},
        2,
        "lift",
    )
    for chance, n in ((0.3, 15), (0.05, 40), (0.3, 200)):
        add(f"proportion, {chance:.0%}", n, partial(successes, (chance,), n), {"model": "proportion"}, chance, "mean")
    for n in SIZES:
        add("ratio of sums, skewed", n, partial(spend_per_visit, n), {"model": "ratio", "x": "x"}, 2, "ratio")
    for shape, count in (("normal", 15), ("exponential", 15), ("exponential", 40)):
        add(
            f"cluster mean, {shape}",
            f"{count} clusters",
            partial(clustered, shape, count),
            {"model": "mean", "cluster": "c"},
            0,
        )
    add(
        "cluster slope, normal",
        "15 clusters",
        partial(clustered, "normal", 15),
        {"model": "linear", "x": "x", "cluster": "c"},
        1,
    )
    for scheme in ("block", "circular", "stationary"):
        add(f"mean of AR(1) 0.5, {scheme}", 200, partial(series, 200), {"model": "mean", "scheme": scheme}, 0)
    for n in (50, 200):
        add("coefficient of AR(1) 0.5", n, partial(series, n), {"model": "autoregression"}, 0.5)
    return found
