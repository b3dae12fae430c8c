import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from tests.checks.helpers import bell
from tests.helpers import codes, note, run


def test_failed_resamples_are_counted_and_never_filled_in(rng):
    analysis = run({"y": bell(40, rng), "g": ["rare"] * 2 + ["usual"] * 38}, "linear", x="g", scheme="case")
    failed, chance = analysis.to_dict()["failed_resamples"], 0.95**40
    assert abs(failed / 9999 - chance) < 4.5 * np.sqrt(chance / 9999)
    assert f"{failed:,} of 9,999" in note(analysis, "failed-resamples").text
    assert analysis.replicates.shape == (9999 - failed, 2)


def test_a_wilson_interval_does_not_need_the_resamples():
    data = {"g": ["old"] * 200 + ["new"] * 200, "y": [1] * 2 + [0] * 198 + [1] * 9 + [0] * 191}
    analysis = run(data, "compare", group="g", reference="old", statistic="proportion", relative=True)
    assert analysis.summary()["method"].item() == "wilson"
    assert note(analysis, "failed-resamples").level == "info"


@pytest.mark.parametrize("lone", [3, 40])
def test_one_row_categories_are_answered_by_resampling_residuals(lone, rng):
    city = ["big a", "big b"] * 75 + [f"small {i}" for i in range(lone)]
    price = rng.uniform(5, 15, len(city))
    data = pd.DataFrame({"city": city, "price": price, "y": 2 * price + bell(len(city), rng)})
    analysis = run(data, "linear", x=["price", "city"])
    expected = smf.ols("y ~ price + city", data).fit().conf_int().loc["price"]
    found = analysis.summary().loc["price"]
    assert analysis.scheme == "residual" and "failed-resamples" not in codes(analysis, "warning")
    assert [found["low"], found["high"]] == pytest.approx(expected.tolist(), abs=0.15 * found["se"])
    assert len(analysis.influence()) == len(data) and analysis.influence_plot().lines
