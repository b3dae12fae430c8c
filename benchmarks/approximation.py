"""The error of each shortcut that large data get: python -m benchmarks.approximation"""

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import turner
from benchmarks.common import print_table, repeat
from benchmarks.scale import CALLS, shop_frame
from turner.diagnostics import jackknife
from turner.plugin.registry import find_model

ROWS = 10_000
SETS = 200
SLOPES = np.array([0.5, -0.25, 0.1, 0, 0, 0.3])
NAMES = [f"x{index}" for index in range(len(SLOPES))]
# The rows, the call, and its terms' true values. Spearman's is that of two normals with a correlation of a half.
LARGE_FITS: dict[str, tuple[int, dict[str, Any], np.ndarray]] = {
    "logistic": (12_000, {"model": "logistic", "y": "won", "x": NAMES}, np.array([-1, *SLOPES])),
    "robust": (6000, {"model": "linear", "y": "y", "x": NAMES, "fit": "robust"}, np.array([-1, *SLOPES])),
    "least squares": (80_000, {"model": "linear", "y": "y", "x": NAMES}, np.array([-1, *SLOPES])),
    "Spearman": (
        80_000,
        {"model": "correlation", "y": "twin", "x": "x0", "method": "spearman"},
        np.array([6 / np.pi * np.arcsin(0.25)]),
    ),
}


def _large_data(n: int, rng: np.random.Generator) -> pd.DataFrame:
    """With a skewed predictor, a category of 5%, and heavy-tailed, unequal scatter."""
    x = np.column_stack([rng.normal(size=(n, 4)), rng.exponential(size=n), rng.random(n) < 0.05])
    signal = x @ SLOPES - 1
    return pd.DataFrame(x, columns=NAMES).assign(
        y=signal + rng.standard_t(4, n) * (1 + x[:, 4] / 2),
        won=signal > rng.logistic(size=n),
        twin=x[:, 0] + np.sqrt(3) * rng.normal(size=n),
    )


def _both_ways(name: str, planted: bool, rng: np.random.Generator) -> list[float]:
    n, call, truth = LARGE_FITS[name]
    frame = _large_data(n, rng)
    if planted:
        frame.loc[0, ["x0", "y", "won"]] = (5, -5000, False) if name == "least squares" else (250, 0, False)
    seed = int(rng.integers(2**31))
    quick, exact = (
        turner.analyze(frame, **call, resamples=999, seed=seed, workers=1, exact=way) for way in (False, True)
    )
    ours, theirs = quick.summary(), exact.summary()
    return [
        any(note.code == "shortcut" for note in quick.notes),
        *(((each["low"] <= truth) & (truth <= each["high"])).mean() for each in (ours, theirs)),
        list(quick.rows_to_review) == list(exact.rows_to_review),
        1 in quick.rows_to_review,
        max(((ours[end] - theirs[end]).abs() / theirs["se"]).max() for end in ("low", "high")),
    ]


def large_fits() -> Iterator[list[str]]:
    for name, (n, _, _) in LARGE_FITS.items():
        for planted in (False, True)[: 1 if name == "Spearman" else 2]:  # no one row can move a rank correlation
            found = repeat(partial(_both_ways, name, planted), f"{name} {planted}", SETS // 4 if planted else SETS)
            used, ours, theirs, same, listed = (f"{100 * share:.1f}" for share in found[:, :-1].mean(axis=0))
            label = f"{name}, {n:,} rows{', one of them wrong' if planted else ''}"
            shares = ["", "", same, listed] if planted else [ours, theirs, same, ""]
            yield [label, used, *shares, f"{found[:, -1].max():.3f}"]


def influence() -> Iterator[list[str]]:
    frame = shop_frame(ROWS).assign(pair=np.arange(ROWS) // 2)
    calls: dict[str, Any] = {
        name: CALLS[name] for name in ("linear, robust", "logistic", "correlation, Spearman", "loess", "spline")
    }
    for name, call in (calls | {"linear, 5,000 clusters": {**CALLS["linear"], "cluster": "pair"}}).items():
        quick = turner.analyze(frame, **{"y": "y", **call}, resamples=99)
        with patch.object(jackknife, "MAX_TRACKED", ROWS):
            exact = turner.analyze(frame, **{"y": "y", **call}, resamples=99)
        ours, truth = (each.influence(quick.terms[-1].name) for each in (quick, exact))
        se_error = np.sqrt(quick.jackknife()["variance"] / exact.jackknife()["variance"]).iloc[-1] - 1
        followed = ours["disruption"].notna()[truth["relative"].abs().nlargest(20).index].sum()
        yield [name, f"{abs(se_error):.2%}", f"{(ours['relative'] - truth['relative']).abs().max():.3f}", str(followed)]


def knots() -> Iterator[list[str]]:
    module = sys.modules[find_model("spline").__module__]
    for name, reshape in (("normal", np.positive), ("lognormal", np.exp)):
        frame = shop_frame(ROWS).assign(x0=lambda frame, reshape=reshape: reshape(frame["x0"]))
        rounded = turner.analyze(frame, y="y", **CALLS["spline"], resamples=499)
        with patch.object(module, "MAX_KNOTS", ROWS):
            exact = turner.analyze(frame, y="y", **CALLS["spline"], resamples=499)
            curve = exact.curve()
        found = rounded.curve()
        assert curve is not None and found is not None
        gap = ((found["fitted"] - curve["fitted"]).abs() / (curve["high"] - curve["low"])).max()
        yield [name, *(f"{each.summary().loc['df', 'estimate']:.3f}" for each in (rounded, exact)), f"{gap:.2%}"]


def main() -> None:
    header = ["Model", "Approximated", "Coverage", "Coverage, exact", "Same rows to review", "Error listed"]
    print_table("Approximated against exact runs (%)", [*header, "Largest shift of an end (SE)"], large_fits())
    header = [
        "Model",
        "Error of the jackknife SE",
        "Largest error of a relative influence",
        "Of the top 20 rows, tracked",
    ]
    print_table(f"Influence on {ROWS:,} rows, against refitting without every row", header, influence())
    header = ["x", "df, rounded knots", "df, every knot", "Largest gap between the curves, of the band's width"]
    print_table(f"The spline on {ROWS:,} rows", header, knots())


if __name__ == "__main__":
    main()
