import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from tests.helpers import CALLS, label, mixed_frame, run
from turner.errors import Cancelled
from turner.resampling.engine import Resampling


def assert_same(first, second):
    assert first.replicates.equals(second.replicates)
    assert first.influence().equals(second.influence())
    assert first.to_dict() == second.to_dict()


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.mark.parametrize("call", CALLS, ids=label)
def test_one_seed_gives_one_result_wherever_it_runs(call, rng, processes):
    frame, call = mixed_frame(rng), {**call, "resamples": 2499}
    alone = run(frame, **call, workers=1)
    assert_same(alone, run(frame, **call, workers=5))
    assert_same(alone, run(frame, **call, executor=processes))
    assert not alone.replicates.equals(run(frame, **call, seed=2).replicates)


def test_a_result_outlives_its_executor():
    with ThreadPoolExecutor(3) as pool:
        analysis = run("sleep", "paired", y="drug_2", x="drug_1", executor=pool)
    assert analysis.tests().equals(run("sleep", "paired", y="drug_2", x="drug_1").tests())


def test_progress_rises_to_one():
    seen = []
    run("mtcars", "linear", y="mpg", x="wt", progress=seen.append)
    assert seen == sorted(seen) and len(seen) > 10 and seen[-1] == 1


def test_cancelling_stops_the_work(rng, monkeypatch):
    cancel, chunks, original = threading.Event(), [], Resampling.run
    monkeypatch.setattr(Resampling, "run", lambda job, chunk: chunks.append(chunk) or original(job, chunk))
    with pytest.raises(Cancelled):
        run(rng.normal(size=5000), resamples=999_999, workers=2, cancel=cancel, progress=lambda _: cancel.set())
    assert len(chunks) <= 5
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("turner-chunk")]
