"""Writes shop_ab_test.csv: a made-up A/B test with skewed order values and one mistyped order."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(2026)
visits = 2000
page = rng.choice(["A", "B"], visits)
bought = rng.random(visits) < np.where(page == "B", 0.14, 0.10)
value = np.where(bought, rng.lognormal(np.log(45), 0.6, visits).round(2), np.nan)
value[np.flatnonzero(bought & (page == "B"))[20]] *= 100  # the decimal point was forgotten
pd.DataFrame(
    {
        "visit_id": np.arange(1, visits + 1),
        "page": page,
        "bought": np.where(bought, "yes", "no"),
        "order_value": value.round(2),
    }
).to_csv(Path(__file__).with_name("shop_ab_test.csv"), index=False)
