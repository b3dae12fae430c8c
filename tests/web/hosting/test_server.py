"""A real server on loopback, with small limits."""

import itertools
import re
import signal
from contextlib import ExitStack

import pytest
from pytest import approx
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.web.browser.driver import serving
from tests.web.hosting.client import Client, amounts, eventually, health, request, swollen_workbook

LIMITS = {"UPLOAD_MB": 1, "VISITOR_MB": 2.5, "PASTE_MB": 0.1, "UNPACKED_MB": 20, "VISITORS": 4, "RUNS": 1, "QUEUE": 1}
LIMITS |= {"REPLICATES": 900_000, "ORIGINS": "https://portal.test"}
SLOW_MODEL = """
import time
from turner.plugin import Model, number_column

class Slow(Model):
    name = "slow"
    y: str = number_column("Values")

    def estimate(self, sample):
        time.sleep(0.001)
        return sample.y.mean()

    def cost(self, sample):
        return 5000

class Late(Slow):
    "Quick while its time is forecast, and slow afterwards."
    name = "late"

    def evaluate(self, batch):
        calls = batch.sample.once(new_list)
        calls.append(1)
        time.sleep(0.5 * (len(calls) > 2))
        return batch.moments().mean

def new_list(sample):
    return []

class Faulty(Slow):
    name = "faulty"

    def estimate(self, sample):
        raise KeyError(f"{self.y} {sample.y[0]}")
"""
SMALL, MEAN = amounts(40)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hosted")
    (folder / "slow.py").write_text(SLOW_MODEL)
    return folder


@pytest.fixture(scope="module")
def hosted(folder):
    environment = {f"TURNER_{name}": str(value) for name, value in LIMITS.items()}
    with (
        (folder / "log").open("w") as log,
        serving(log, ["--public"], **environment, TURNER_MODELS=str(folder), TMPDIR=str(folder)) as server,
    ):
        yield server.address


@pytest.fixture
def visit(hosted):
    with ExitStack() as clients:

        def arrive(**options):
            client = clients.enter_context(Client(hosted, **options))
            client.upload(SMALL)
            return client

        yield arrive
    eventually(lambda: health(hosted) == {"status": "ok", "visitors": 0, "running": 0, "waiting": 0})


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda client: client.upload(b"1\n" * 600_000), "limit of 1 MB"),
        (lambda client: client.upload(b"1\n" * 600_000, declared=10), "limit of 1 MB"),
        (lambda client: client.upload(itertools.repeat(b"1\n" * 50_000, 300), declared=10), "limit of 1 MB"),
        (lambda client: client.upload(swollen_workbook(40)), "unpacks to more than the limit of 20 MB"),
        (lambda client: client.send("source-paste", {"cells": "1" * 150_000}), "limit of 0.1 MB"),
        (lambda client: client.send("anything", "1" * 600_000), "limit of 0.1 MB"),
        (lambda client: [client.upload(b"%PDF" * 240_000) for _ in range(3)], "limit of 2.5 MB"),
        (lambda client: client.start(resamples=10**9), "from 99 to 1,000,000"),
        (lambda client: client.start(resamples=999_999), "at most 900,000 resamples"),
    ],
)
def test_past_a_limit_a_visitor_is_told_and_keeps_everything(visit, folder, attempt, message):
    client = visit()
    client.run()
    attempt(client)
    client.until(lambda: message in client.text("status-message"))
    assert client.estimate() == approx(MEAN)
    assert list(folder.glob("fileupload-*/*/*")) == []


def test_visitors_take_turns_and_see_their_place(visit, hosted):
    first, second, third = visit(), visit(), visit()
    third.run()
    first.start(model="slow", resamples=80_000)
    eventually(lambda: health(hosted)["running"] == 1)
    second.start()
    second.until(lambda: "You are number 1 in the queue" in second.text("status-progress"))
    third.start(seed=2)
    third.until(lambda: "queue is full" in third.text("status-message"))
    third.send("answer-level", 80)
    third.until(lambda: "80% confidence" in third.text("answer-details"))

    first.socket.close()  # which cancels its run, or the second would wait for half a minute
    second.patience = 15
    second.settle()
    assert second.estimate() == third.estimate() == approx(MEAN)


def test_a_full_server_turns_newcomers_away_and_lets_its_visitors_back(visit, hosted):
    inside = [visit() for _ in range(LIMITS["VISITORS"])]
    assert request(hosted, "GET", "")[0] == 200  # it may be a reload
    for token in (None, "guessed", [inside[0].token]):
        with Client(hosted, token=token) as newcomer:
            assert newcomer.farewell == "full" and not newcomer.outputs
    with Client(hosted, token=inside[0].token) as reloaded:  # its old connection is still open
        assert reloaded.has("loaded")
    eventually(lambda: health(hosted)["visitors"] == LIMITS["VISITORS"] - 1)
    visit()  # takes the place
    with Client(hosted, token=inside[0].token) as late:
        assert late.has("loaded")


def test_past_twice_the_limit_nobody_connects(visit, hosted):
    with ExitStack() as sockets:
        for _ in range(2 * LIMITS["VISITORS"]):
            sockets.enter_context(connect(hosted.replace("http", "ws") + "websocket/", proxy=None))
        status, _, body = request(hosted, "GET", "")
        assert status == 503 and b"try again" in body
        with pytest.raises(InvalidStatus):
            visit()


def test_no_upload_outlives_a_connection_or_crosses_to_another(visit, hosted, folder):
    owner, other = visit(), visit()
    content, mean = amounts(50, seed=7)
    job = owner.call("uploadInit", [{"name": "a.csv", "size": len(content), "type": "text/csv"}])
    request(hosted, "POST", job["uploadUrl"], content)
    (path,) = folder.glob("fileupload-*/*/*")
    other.socket.send(f'{{"method": "update", "data": {{"source-file": [{{"name": "a.csv", "datapath": "{path}"}}]}}}}')
    other.run()
    owner.call("uploadEnd", job["jobId"], "source-file")
    owner.settle()
    owner.run()
    assert (owner.estimate(), other.estimate()) == approx((mean, MEAN))
    owner.socket.close()
    eventually(lambda: not path.parent.parent.exists())
    assert owner.download("summary")[0] == 404


def test_a_fault_shows_a_reference_and_the_log_holds_no_data(visit, folder):
    client = visit()
    client.upload(b"secret_name\n31415.9\n2\n3\n4\n")
    client.run(y="secret_name")
    client.run(model="faulty", y="secret_name")
    message = client.text("status-message")
    log = (folder / "log").read_text()
    assert "KeyError" not in message
    assert re.search(rf"Error {re.search(r'reference (.{8})', message)[1]}: KeyError\n.*slow\.py", log, re.DOTALL)
    assert "run model=mean rows=4 resamples=9999 outcome=done" in log
    assert "secret_name" not in log and "31415" not in log


@pytest.mark.parametrize("origin", ["http://elsewhere.test", "null", "http://127.0.0.1:1", "http://["])
def test_a_foreign_page_cannot_connect(hosted, origin):
    with pytest.raises(InvalidStatus, match="403"):
        Client(hosted, origin=origin)


def test_its_own_page_and_a_listed_origin_can(visit, hosted):
    assert visit(origin=hosted.rstrip("/")).has("loaded") and visit(origin="https://portal.test").has("loaded")


def test_security_headers(hosted):
    status, headers, body = request(hosted, "GET", "", headers={"Host": "turner.test"})
    assert (status, headers["X-Content-Type-Options"], headers["Cache-Control"]) == (200, "nosniff", "no-store")
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert b"up to 1 MB" in body and b"deleted once it is read" in body


def test_a_local_server_under_a_path_with_a_time_limit_then_sigterm(folder):
    environment = {"TURNER_MODELS": str(folder), "TURNER_RUN_SECONDS": "4", "TURNER_ROOT_PATH": "tools/turner/"}
    with (folder / "local").open("w") as log, serving(log, warm_up=True, **environment) as (address, process):
        status, _, body = request(address, "GET", "", headers={"Host": "rebound.test", "Shiny-Shared-Secret": "x"})
        assert status == 400 and b"TURNER_PUBLIC=1" in body and b"create_app(public=True)" in body
        assert request(address, "GET", "tools/turner")[1]["Location"] == "/tools/turner/"
        with Client(address + "tools/turner/", patience=120) as client:
            client.upload(SMALL)
            while not client.has("answered"):  # compiling may itself take longer than this limit
                client.run()
            for model, resamples, outcome in (("slow", 999_999, "refused"), ("late", 999, "stopped")):
                client.run(model=model, resamples=resamples)
                assert "limit of 4 seconds" in client.text("status-message")
                assert f"outcome={outcome}" in (folder / "local").read_text().splitlines()[-1]
            assert client.estimate() == approx(MEAN)
            client.start(model="late", resamples=999)
            process.send_signal(signal.SIGTERM)
            assert process.wait(15) == 0
    assert "Traceback" not in (folder / "local").read_text()
