import json

import numpy as np
import pandas as pd
import pytest

import turner
from tests.checks.helpers import ask, bell, shuffled
from tests.helpers import note
from turner import TurnerError


@pytest.fixture
def ratings(tmp_path, rng):
    pd.DataFrame({"rating": rng.permutation([1, 2, 3, 4, 5] * 20 + [99] * 15)}).to_csv(tmp_path / "r.csv", index=False)
    return tmp_path / "r.csv"


def test_no_settles_it_and_is_recorded(ratings, tmp_path):
    asked = turner.analyze(ratings, "mean", y="rating")
    assert note(asked, "missing-code").to_dict()["replies"] == {
        "yes": {"missing": {"rating": [99]}},
        "no": {"confirmed": ["missing-code:rating=99"]},
    }
    settled = turner.analyze(ratings, "mean", y="rating", confirmed=["missing-code"])
    assert settled.summary().equals(asked.summary())
    assert (asked.verdict.label, settled.verdict.label) == ("use with care", "sound")
    assert note(settled, "missing-code").level == "info"
    assert "Your reply was no." in settled.report(tmp_path / "r.html").read_text()
    saved = settled.save(tmp_path / "r.json")
    assert json.loads(saved.read_text())["version"] == 2 and turner.reopen(saved).verdict.label == "sound"


def test_only_a_question_can_be_settled(ratings):
    with pytest.raises(TurnerError, match=r"must be one of .*'much-missing'.*not 'few-rows'"):
        turner.analyze(ratings, "mean", y="rating", confirmed="few-rows")


def test_a_reply_keeps_the_earlier_ones(rng):
    frame = shuffled(rng, y=[1, 2, 3, 4, 5] * 20 + [99] * 15 + [-7] * 5, x=[np.nan, *bell(119, rng)])
    analysis = ask(frame, blanks={"x": 0}, missing={"y": [-7]}, confirmed=["curved"])
    found = note(analysis, "missing-code")
    assert found.remedy.changes == {"missing": {"y": [-7, 99]}}
    assert found.confirmation.changes == {"confirmed": ["curved", "missing-code:y=99"]}
