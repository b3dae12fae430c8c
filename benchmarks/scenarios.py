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


def survey(shape: str, n: int, rng: np.random.Generator) -> Columns:
    """Three equal parts of a population with a mean of 1, sampled at rates of 6 to 3 to 1."""
    rates = np.array([0.6, 0.3, 0.1])
    part = rng.choice(3, n, p=rates)
    x = rng.normal(size=n)
    y = part + x * (part + 1) + standard(shape, n, rng)  # so the population's slope on x is 2
    return {"y": y, "x": x, "w": 1 / rates[part]}


def survey_answers(n: int, rng: np.random.Generator) -> Columns:
    """The same parts say yes 10%, 30% and 50% of the time."""
    weights = survey("normal", n, rng)["w"]
    chances = 0.1 + 0.2 * np.searchsorted([2, 5], weights)
    return {"y": 1.0 * (rng.random(n) < chances), "w": weights}


def tallied_ratings(total: int, rng: np.random.Generator) -> Columns:
    return {"y": np.arange(1.0, 6), "n": rng.multinomial(total, RATING_SHARES)}


def totals(chances: tuple[float, ...], trials: int, rng: np.random.Generator) -> Columns:
    return {"y": rng.binomial(trials, chances), "n": np.full(len(chances), trials), "g": np.arange(len(chances))}


def spend_by_group(n: int, rng: np.random.Generator) -> Columns:
    """Spend per visit is 2 in the first group and 3 in the second."""
    data, group = spend_per_visit(2 * n, rng), np.repeat([0, 1], n)
    return data | {"y": data["y"] * (1 + group / 2), "g": group}


def spend_by_user(users: int, rng: np.random.Generator) -> Columns:
    """The same, in one to five rows for each user, who has a level of their own."""
    user = np.repeat(np.arange(2 * users), rng.integers(1, 6, 2 * users))
    data, group = spend_per_visit(len(user), rng), user // users
    return data | {"y": data["y"] * (1 + group / 2) * rng.gamma(4, 0.25, 2 * users)[user], "g": group, "c": user}


def confounded(shape: str, n: int, rng: np.random.Generator) -> Columns:
    """x raises y, and the chance of being in the second group. That group is higher by 1 + x / 2."""
    x = rng.normal(size=n)
    group = 1 * (rng.random(n) < special.expit(x))
    return {"y": x + group * (1 + x / 2) + standard(shape, n, rng), "x": x, "g": group}


def departments(n: int, rng: np.random.Generator) -> Columns:
    """Groups apply to different departments. Within each, the second succeeds 10 points more often."""
    department = rng.integers(3, size=n)
    group = 1 * (rng.random(n) < 0.3 + 0.2 * department)
    success = rng.random(n) < 0.6 - 0.2 * department + 0.1 * group
    return {"y": 1.0 * success, "x": np.array(list("abc"))[department], "g": group}


def row_scenarios() -> list[Scenario]:
    compare, mean = {"model": "compare", "group": "g"}, MOMENTS["ratings"][0]
    weighted, adjusted = {"model": "mean", "weights": "w"}, {**compare, "adjust": "x"}
    listed: list[tuple[str, object, Any, dict[str, Any], float]] = [
        ("count: mean of ratings", 40, partial(tallied_ratings, 40), {"model": "mean", "count": "n"}, mean),
        ("count: mean of ratings", "1,000,000", partial(tallied_ratings, 10**6), {"model": "mean", "count": "n"}, mean),
        ("out_of: one rate, 2%", 300, partial(totals, (0.02,), 300), {"model": "proportion", "out_of": "n"}, 0.02),
        ("out_of: 5% and 6%", "1,000 each", partial(totals, (0.05, 0.06), 1000), {**compare, "out_of": "n"}, 0.01),
        (
            "out_of: lift, 0.1% and 0.2%",
            "1,000,000 each",
            partial(totals, (0.001, 0.002), 10**6),
            {**compare, "out_of": "n", "relative": True},
            2,
        ),
        ("weights: mean, normal", 40, partial(survey, "normal", 40), weighted, 1),
        ("weights: mean, exponential", 200, partial(survey, "exponential", 200), weighted, 1),
        ("weights: share", 100, partial(survey_answers, 100), {"model": "proportion", "weights": "w"}, 0.3),
        ("weights: share", 400, partial(survey_answers, 400), {"model": "proportion", "weights": "w"}, 0.3),
        ("weights: slope", 200, partial(survey, "normal", 200), {"model": "linear", "x": "x", "weights": "w"}, 2),
        ("per: skewed", "40 and 40", partial(spend_by_group, 40), {**compare, "per": "x"}, 1),
        (
            "per: skewed, in clusters",
            "40 and 40 clusters",
            partial(spend_by_user, 40),
            {**compare, "per": "x", "cluster": "c"},
            1,
        ),
        ("adjust: a number, normal", 40, partial(confounded, "normal", 40), adjusted, 1),
        ("adjust: a number, exponential", 200, partial(confounded, "exponential", 200), adjusted, 1),
        ("adjust: a category, shares", 200, partial(departments, 200), {**adjusted, "statistic": "proportion"}, 0.1),
    ]
    return [Scenario(name, str(size), make, call, truth, None) for name, size, make, call, truth in listed]
