import numpy as np

from tests.checks.helpers import bell
from tests.helpers import note, run


def test_failed_resamples_are_counted_and_never_filled_in(rng):
    analysis = run({"y": bell(40, rng), "g": ["rare"] * 2 + ["usual"] * 38}, "linear", x="g", scheme="case")
    failed, chance = analysis.to_dict()["failed_resamples"], 0.95**40
    assert abs(failed / 9999 - chance) < 4.5 * np.sqrt(chance / 9999)
    assert f"{failed:,} of 9,999" in note(analysis, "failed-resamples").text
    assert analysis.replicates.shape == (9999 - failed, 2)
