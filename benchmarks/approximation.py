"""The error of each shortcut that large data get: python -m benchmarks.approximation"""

import sys
from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

import numpy as np

import turner
from benchmarks.common import print_table
from benchmarks.scale import CALLS, shop_frame
from turner.diagnostics import jackknife
from turner.plugin.registry import find_model

ROWS = 10_000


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
