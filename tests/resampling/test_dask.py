"""On a real cluster of worker processes, on loopback."""

import os
import signal
import socket
import threading
import time

import pytest
from distributed import Client, LocalCluster

from tests.helpers import codes, mixed_frame, run
from tests.resampling.test_engine import assert_same
from tests.resampling.test_shortcut import LOGISTIC, large_frame
from turner import TurnerError
from turner.errors import Cancelled

CALL = {"model": "linear", "x": ["x", "z"], "fit": "robust", "resamples": 4999}


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**settings) as cluster, Client(cluster, set_as_default=False) as connected:
        yield connected


def test_results_are_identical_by_client_address_and_variable(client, rng, monkeypatch):
    frame = mixed_frame(rng, 200)
    local = run(frame, **CALL)
    assert_same(local, run(frame, **CALL, executor=client))
    assert_same(local, run(frame, **CALL, executor=client.get_executor()))
    assert_same(local, run(frame, **CALL, executor=client.scheduler.address))
    tasks = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    monkeypatch.setenv("TURNER_SCHEDULER", client.scheduler.address)
    assert_same(local, run(frame, **CALL))
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > tasks


def test_an_approximated_fit_is_identical_too(client):
    local = run(large_frame(), **LOGISTIC)
    assert "shortcut" in codes(local)
    assert_same(local, run(large_frame(), **LOGISTIC, executor=client))


def test_the_data_travel_once_to_each_worker(client, rng):
    def transfers():
        return sum(client.run(lambda dask_worker: dask_worker.state.transfer_incoming_count_total).values())

    before, tasks = transfers(), client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    run(rng.normal(size=50_000), executor=client)
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) - tasks > 15
    assert transfers() - before <= 1


def test_cancelling_leaves_no_work_on_the_cluster(client, rng):
    cancel = threading.Event()
    with pytest.raises(Cancelled):
        run(rng.normal(size=20_000), resamples=999_999, executor=client, cancel=cancel, progress=lambda _: cancel.set())
    deadline = time.monotonic() + 20
    while any(client.processing().values()) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(client.processing().values())


def test_killing_a_worker_midway_changes_nothing(client, rng):
    frame, victims = mixed_frame(rng, 400), [next(iter(client.run(os.getpid).values()))]

    def kill_once(share):
        if share > 0.2 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    assert_same(run(frame, **CALL), run(frame, **CALL, executor=client, progress=kill_once))
    assert not victims


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("turner.resampling.remote.CONNECT_SECONDS", 0.5)
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        with pytest.raises(TurnerError, match="No Dask scheduler answered"):
            run([1, 2, 3, 4], executor=f"tcp://127.0.0.1:{unlistening.getsockname()[1]}")


def test_losing_the_last_worker_is_a_clear_error(rng, monkeypatch):
    monkeypatch.setattr("turner.resampling.remote.RESTART_SECONDS", 1)
    settings = {
        "n_workers": 1,
        "processes": False,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**settings) as cluster, Client(cluster, set_as_default=False) as lonely:
        with pytest.raises(TurnerError, match="has had no worker"):
            run(rng.normal(size=20_000), resamples=99_999, executor=lonely, progress=lambda _: cluster.scale(0))
        with pytest.raises(TurnerError, match="has had no worker"):
            run(rng.normal(size=100), executor=lonely)
