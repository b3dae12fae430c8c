import json

import numpy as np
import pandas as pd
import pytest

import turner
from tests.checks.helpers import ask, bell, shuffled
from tests.helpers import CALLS, label, mixed_frame, note
from turner import TurnerError

TABLES = 4  # for each question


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


def odd_column(rng, n):
    values = [
        lambda: rng.integers(rng.integers(1, 12), size=n).astype(float),
        lambda: np.arange(n) // rng.integers(1, 6),
        lambda: rng.choice([1, 2, 3, 99, -1, 0], n),
        lambda: rng.lognormal(size=n) * rng.choice([1, 100], n) * 10.0 ** rng.choice([0, 0, 60, -60]),
        lambda: np.array([f"k{each}" for each in rng.integers(rng.integers(1, n), size=n)]),
        lambda: rng.choice(["yes", "no"], n),
        lambda: pd.date_range("2024-01-01", periods=n),
        lambda: np.sort(rng.normal(size=n)),
    ][rng.integers(8)]()
    return pd.Series(values).mask(rng.random(n) < rng.choice([0, 0, 0.05, 0.6, 1]))


@pytest.mark.filterwarnings("error::RuntimeWarning:turner")
@pytest.mark.parametrize("call", CALLS, ids=label)
def test_odd_tables_get_an_answer_or_a_refusal_and_every_reply_can_be_given(call, rng):
    for _ in range(TABLES):
        n = int(rng.choice([12, 40, 120]))
        frame = mixed_frame(rng, n)
        for name in [
            "count",
            "year",
            "patient_id",
            "other",
            *rng.choice(["y", "x", "z", "two", "won"], rng.integers(3)),
        ]:
            frame[name] = odd_column(rng, n)
        frame = frame.sort_values(rng.choice(frame.columns)).iloc[np.repeat(np.arange(n), rng.choice([1, 1, 1, 3]))]
        try:
            analysis = turner.analyze(frame, **call, resamples=99)
        except TurnerError:
            continue
        for each in analysis.verdict.reasons:
            assert " nan" not in each.text and " inf " not in each.text
            if each.confirmation and each.remedy:
                replied = turner.analyze(frame, **analysis.settings.arguments() | dict(each.remedy.changes))
                assert replied.settings != analysis.settings
