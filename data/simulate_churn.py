"""Writes churn.csv: made-up subscribers, of whom the new ones on monthly contracts leave most."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

rng = np.random.default_rng(2026)
subscribers = 1500
contract = rng.choice(3, subscribers, p=[0.55, 0.25, 0.2])
months = np.ceil(72 * rng.beta(1 + contract / 2, 2, subscribers)).astype(int)
bill = rng.uniform(20, 110, subscribers).round(2)
calls = rng.poisson(1.2, subscribers)
paperless = rng.choice(["yes", "no"], subscribers)  # it makes no difference
log_odds = -0.9 - 0.04 * months + np.array([0, -1.1, -2.0])[contract] + 0.016 * bill + 0.25 * calls
pd.DataFrame(
    {
        "left": np.where(rng.random(subscribers) < expit(log_odds), "yes", "no"),
        "months": months,
        "contract": np.array(["Monthly", "One year", "Two years"])[contract],
        "monthly_bill": bill,
        "support_calls": calls,
        "paperless": paperless,
    }
).to_csv(Path(__file__).with_name("churn.csv"), index=False)
