import pandas as pd
import pytest

from tests.checks.helpers import bell
from tests.helpers import codes, run
from turner import read


@pytest.mark.parametrize("model", ["mean", "median", "sd"])
def test_clean_data_are_sound(model, rng):
    analysis = run(bell(200, rng) + 10, model)
    assert analysis.verdict == ("sound", ())
    assert codes(analysis) <= {"scheme", "interval", "jackknife-unreliable"}


def test_a_reading_warning_counts_only_if_its_column_is_used(rng):
    frame = pd.DataFrame({"y": bell(50, rng), "wait": [*bell(49, rng), "about 12"]})
    from turner import analyze

    table = read(frame.to_csv(index=False).encode())
    used, unused = (analyze(table, "mean", y=column) for column in ("wait", "y"))
    assert "about 12" in used.verdict.reasons[0].text
    assert unused.verdict.label == "sound"
    assert any("about 12" in each.text for each in unused.notes)
