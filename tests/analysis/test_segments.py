import json
import threading

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import turner
from tests.helpers import CALLS, label, mixed_frame, note, run
from turner import TurnerError
from turner.inference.differences import heterogeneity


@pytest.mark.parametrize("call", CALLS, ids=label)
def test_a_segment_is_the_analysis_of_its_rows(call, rng, tmp_path):
    frame = mixed_frame(rng, 140).assign(region=["north", "it's south"] * 70)
    segments = run(frame, **call, by="region", where="z > 1.1 or x > 0", resamples=99)
    assert list(segments) == ["it's south", "north"]
    alone = run(frame.query("(z > 1.1 or x > 0) and region != 'north'"), **call, resamples=99)
    assert segments["it's south"].summary().equals(alone.summary())
    assert run(frame, **segments["it's south"].settings.arguments()).summary().equals(alone.summary())
    assert segments.summary().index.names == ["segment", "term"]
    json.dumps(segments.to_dict(), allow_nan=False)
    assert "region = north" in segments.report(tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "values",
    [
        [0.1, -2.5],
        ["Y", "no"],
        pd.to_datetime(["2024-01-01", "2024-01-02"]),
        pd.to_datetime(["2024-01-01 00:00", "2024-01-01 09:30"]),
    ],
)
def test_segments_of_each_kind_can_be_repeated_as_filters(values, rng):
    frame = pd.DataFrame({"y": rng.normal(size=20), "s": list(values) * 10})
    for segment in run(frame, by="s", resamples=99).values():
        again = run(frame, **segment.settings.arguments())
        assert again.rows_used == 10 and again.summary().equals(segment.summary())


def test_a_segment_that_is_too_small_is_listed_and_stops_nothing(rng):
    segments = run({"y": rng.normal(size=64), "s": ["a", "b"] * 30 + ["tiny", "tiny", None, None]}, by="s")
    assert list(segments) == ["a", "b"] and "only 2 rows where s is tiny" in segments.skipped["tiny"]
    assert "s = tiny" in note(segments, "segment-skipped").text and "2 rows" in note(segments, "missing").text
    assert segments.to_dict()["skipped"] == segments.skipped and "segments-differ" in segments.tests().index


def test_the_verdict_names_the_segment_that_is_weak(rng):
    segments = run(
        {"y": stats.norm.ppf(rng.permutation(np.arange(0.5, 105) / 105)), "s": ["many"] * 100 + ["few"] * 5}, by="s"
    )
    assert (segments.verdict.label, segments["few"].verdict.label) == ("use with care", "unreliable")
    assert segments.verdict.reasons[0].text.startswith("For s = few: ")


def test_a_segment_that_lacks_the_success_does_not_count_another_value():
    data = {"y": ["lost", "won"] * 10 + ["lost", "open"] * 10, "s": ["a"] * 20 + ["b"] * 20}
    assert run(data, "proportion", by="s", resamples=99).summary()["estimate"].tolist() == [0.5, 0]


def test_with_even_intervals_the_test_is_cochrans_q():
    estimates, errors = np.array([1.0, 1.4, 0.2]), np.array([0.2, 0.3, 0.5])
    q = (((estimates - np.average(estimates, weights=errors**-2)) / errors) ** 2).sum()
    margins = stats.norm.ppf(0.975) * errors
    assert heterogeneity(estimates, estimates - margins, estimates + margins) == approx((q, stats.chi2.sf(q, 2)))


def test_segments_that_differ_are_told_from_those_that_do_not(rng):
    noise = np.tile(rng.normal(size=50), 3)
    for shift, differs in ((0.05, False), (1, True)):
        found = run({"y": noise + shift * np.repeat([0, 0, 1], 50), "s": np.repeat(list("abc"), 50)}, by="s")
        assert (found.tests().loc["segments-differ", "p_value"] < 0.05) == differs
        assert ("differs by s." in repr(found)) == differs


def test_segments_that_share_clusters_are_not_tested(rng):
    tests = run(mixed_frame(rng, 200), by="two", cluster="shop", resamples=99).tests()
    assert tests.empty and "not independent" in tests.attrs["notes"][0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"by": "z"}, "1 to 50"),
        ({"by": "tow"}, "did you mean 'two'"),
        ({"by": "two", "y": "why"}, "^There is no column"),
        ({"by": "y", "where": "y < 1.2"}, "No segment"),
    ],
)
def test_refusals(call, message, rng):
    with pytest.raises(TurnerError, match=message):
        run(mixed_frame(rng), **call)


def test_progress_and_cancel_cover_all_the_segments(rng):
    frame, seen, cancel = mixed_frame(rng, 6000), [], threading.Event()
    run(frame, by="g", progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1
    with pytest.raises(TurnerError, match="cancelled"):
        run(frame, by="g", resamples=999_999, cancel=cancel, progress=lambda _: cancel.set())
    assert not [
        thread for thread in threading.enumerate() if thread.name.startswith(("turner-segment", "turner-chunk"))
    ]


def test_segments_are_saved_and_reopened(tmp_path):
    segments = turner.analyze("example:tips", "mean", y="tip", by="size", where="size > 1", resamples=199)
    again = turner.reopen(segments.save(tmp_path / "tips.json"))
    assert again.to_dict() == segments.to_dict() and again[2] is again["2"] and "2" in again and 9 not in again
