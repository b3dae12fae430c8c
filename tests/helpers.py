from pathlib import Path

import numpy as np
import pandas as pd

import turner
from turner.present.families import answer_for

ROOT = Path(__file__).parents[1]
SIGMAS = 4.5  # how many simulation errors a bootstrap figure may be from its reference


def load(name):
    folder = ROOT / "data" if (ROOT / "data" / f"{name}.csv").exists() else ROOT / "tests" / "data"
    return pd.read_csv(folder / f"{name}.csv")


def run(data, model="mean", **arguments):
    """On an example's name, a frame, a dict of columns or the values of y."""
    if isinstance(data, str):
        data = load(data)
    elif not isinstance(data, pd.DataFrame):
        data = pd.DataFrame(data if isinstance(data, dict) else {"y": data})
    return turner.analyze(data, model, **{"y": "y", **arguments})


def ends(analysis, *arguments, **options):
    return analysis.summary(*arguments, **options)[["low", "high"]].to_numpy()[-1]


def answer_text(analysis, request):
    return "\n".join(answer_for(analysis, request).sentences)


def codes(analysis, level=None):
    return {note.code for note in analysis.notes if level in (None, note.level)}


def note(analysis, code):
    return next(each for each in analysis.notes if each.code == code)


def assert_se(analysis, term, expected, rounding=0.0, reference_resamples=100_000):
    error = analysis.simulation_error(interval="percentile").loc[term, "se"]
    allowed = SIGMAS * error * np.sqrt(1 + analysis.resamples / reference_resamples) + rounding
    assert abs(analysis.summary().loc[term, "se"] - expected) <= allowed


def assert_quantile(replicates, level, expected, rounding=0.0, reference_resamples=100_000):
    """`expected` is the replicates' quantile at `level`, within binomial error. Ties may lie on either side."""
    allowed = SIGMAS * np.sqrt(level * (1 - level) * (1 / len(replicates) + 1 / reference_resamples))
    slack = rounding + 1e-9 * abs(expected)
    assert (replicates < expected - slack).mean() <= level + allowed
    assert (replicates <= expected + slack).mean() >= level - allowed


def mixed_frame(rng, n=60):
    x = rng.normal(size=n)
    z = rng.uniform(1, 3, n)
    return pd.DataFrame(
        {
            "y": np.exp(0.3 * x + 0.2 * z + 0.4 * rng.normal(size=n)).round(2),
            "x": x.round(2),
            "z": z,
            "g": rng.permutation(np.resize(["a", "b", "c"], n)),
            "two": rng.permutation(np.resize(["u", "v"], n)),
            "won": np.where(x + 2 * rng.normal(size=n) > 0, "yes", "no"),
            "shop": rng.permutation(np.resize(np.arange(n // 4), n)),
        }
    )


# At least one call for every shipped model, on `mixed_frame`.
CALLS = [
    {"model": "mean", "y": "y"},
    {"model": "median", "y": "y"},
    {"model": "quantile", "y": "y", "q": 0.83},
    {"model": "sd", "y": "y"},
    {"model": "rate", "y": "y"},
    {"model": "proportion", "y": "won"},
    {"model": "ratio", "y": "y", "x": "z"},
    {"model": "paired", "y": "y", "x": "z"},
    {"model": "correlation", "y": "y", "x": "x"},
    {"model": "correlation", "y": "y", "x": "x", "method": "spearman"},
    {"model": "compare", "y": "y", "group": "g", "reference": "b"},
    {"model": "compare", "y": "y", "group": "two", "relative": True},
    {"model": "compare", "y": "y", "group": "g", "statistic": "median"},
    {"model": "compare", "y": "won", "group": "two", "statistic": "proportion"},
    {"model": "compare", "y": "y", "group": "two", "per": "z", "relative": True},
    {"model": "compare", "y": "y", "group": "two", "adjust": ["x", "won"]},
    {"model": "linear", "y": "y", "x": ["x", "g"], "derived": "Intercept * exp(x)"},
    {"model": "linear", "y": "y", "x": ["x", "z"], "intercept": False},
    {"model": "linear", "y": "y", "x": ["x", "z"], "fit": "robust"},
    {"model": "logistic", "y": "won", "x": ["x", "two"]},
    {"model": "linear", "y": "y", "x": ["x", "z", "g"], "log": ["z"], "interactions": [["z", "g"]]},
    {"model": "spline", "y": "y", "x": "x"},
    {"model": "loess", "y": "y", "x": "x"},
    {"model": "loess", "y": "y", "x": ["x", "z"], "at": [0.1, 2]},
    {"model": "autoregression", "y": "y", "order": 2},
]
# An estimate, a comparison, a regression and a curve: for tests of what the models of a family have in common.
FAMILY_CALLS = [
    next(call for call in CALLS if call["model"] == model) for model in ("mean", "compare", "linear", "loess")
]


def label(call):
    return "-".join(str(value) for name, value in call.items() if name != "y").replace(" ", "")
