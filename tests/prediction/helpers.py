import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import special

import turner
from tests.helpers import ROOT

TELCO = ROOT / "tests" / "data" / "telco_churn.csv.gz"


def shop(rng, n=150):
    """An outcome of each kind, on a number, a positive number, a category and a 0 or 1."""
    frame = pd.DataFrame(
        {
            "x": rng.normal(size=n).round(2),
            "z": rng.lognormal(size=n).round(2) + 0.1,
            "g": rng.permutation(np.resize(["a", "b", "c"], n)),
            "flag": (rng.random(n) < 0.15).astype(int),
        }
    )
    mean = 0.6 * frame["x"] * (1 + (frame["g"] == "b")) + 0.4 * np.log(frame["z"]) + 0.5 * frame["flag"]
    won = (rng.random(n) < special.expit(mean)).astype(int)
    return frame.assign(y=np.exp(0.5 * mean + 0.3 * rng.normal(size=n)), won=won, times=rng.integers(1, 5, n))


def fit(frame, model="linear", **arguments):
    return turner.analyze(frame, model, **{"y": "y" if model == "linear" else "won", "resamples": 499, **arguments})


def peer(formula, frame, weights=None):
    """statsmodels' fit, which builds its own design."""
    family = sm.families.Binomial() if formula.startswith("won") else sm.families.Gaussian()
    return smf.glm(formula, frame, family=family, freq_weights=weights).fit(tol=1e-12)


def peer_effect(fitted, frame, column, start, end, weights=None):
    low, high = (fitted.predict(frame.assign(**{column: value})) for value in (start, end))
    return np.average(high - low, weights=weights)
