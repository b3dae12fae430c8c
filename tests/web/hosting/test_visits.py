"""Keeping visits, on a real server on loopback."""

import time
from contextlib import contextmanager

import pytest
from pytest import approx

from tests.web.browser.driver import serving
from tests.web.hosting.client import Client, amounts, eventually, health
from tests.web.hosting.test_server import SLOW_MODEL

CONTENT, MEAN = amounts(40)


@contextmanager
def public_server(folder, **settings):
    (folder / "slow.py").write_text(SLOW_MODEL)
    environment = {f"TURNER_{name}": str(value) for name, value in {**settings, "MODELS": folder}.items()}
    with (folder / "log").open("w") as log, serving(log, ["--public"], **environment) as server:
        yield server.address
    assert "Traceback" not in (folder / "log").read_text()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with public_server(tmp_path_factory.mktemp("kept"), MEMORY_MB=700, VISITOR_MB=1) as address:
        yield address


def answered(address, content=CONTENT):
    client = Client(address)
    client.upload(content)
    client.run()
    return client


def is_gone(address, token):
    with Client(address, token=token) as client:
        client.settle()
        return not client.has("loaded") and "no longer holds your earlier data" in client.text("status-message")


def test_each_token_opens_its_own_visit_and_no_other(address):
    other_content, other_mean = amounts(50, seed=3)
    with answered(address) as first, answered(address, other_content) as second:
        assert first.token != second.token and len(first.token) >= 43  # 256 bits
    near_misses = [first.token[:-1], first.token + "x", first.token.swapcase(), first.session]
    for offered in [None, "", *near_misses, [first.token], {"value": first.token}, 7]:
        with Client(address, token=offered) as stranger:
            assert not stranger.has("loaded") and stranger.download("summary")[0] != 200
    for token, mean in ((first.token, MEAN), (second.token, other_mean)):
        with Client(address, token=token) as owner:
            owner.settle()
            assert owner.estimate() == approx(mean)


def test_a_visitor_cannot_choose_a_token(address):
    with Client(address, token="chosen") as client:
        client.upload(CONTENT)
        assert client.token not in (None, "chosen")
    assert is_gone(address, "chosen")


def test_a_connection_that_has_not_timed_out_yet_gives_the_visit_up(address):
    with answered(address) as asleep, Client(address, token=asleep.token) as awake:
        asleep.until(lambda: asleep.farewell == "moved")
        awake.settle()
        assert awake.estimate() == approx(MEAN) and asleep.download("summary")[0] == 404


def test_a_run_stops_with_its_connection_and_starts_again_on_return(address):
    with Client(address) as client:
        client.upload(CONTENT)
        client.start(model="slow", resamples=3000)
        eventually(lambda: health(address)["running"] == 1)
    eventually(lambda: health(address)["running"] == 0)
    with Client(address, token=client.token) as back:
        assert back.has("working") and not back.has("answered")
        back.settle()
        assert back.estimate() == approx(MEAN)


def test_a_visit_expires_once_its_last_connection_has_ended(tmp_path):
    with public_server(tmp_path, KEEP_MINUTES=1 / 60) as address:
        with answered(address) as asleep, Client(address, token=asleep.token) as awake:
            asleep.socket.close()
            time.sleep(3)
            with Client(address, token=awake.token) as later:
                assert later.has("answered")
        eventually(lambda: health(address)["visitors"] == 0)
        time.sleep(3)
        assert is_gone(address, asleep.token)


def test_forgetting_is_immediate(address):
    with answered(address) as client:
        client.send("forget", "")
        client.until(lambda: client.farewell == "forgotten")
        eventually(lambda: client.download("summary")[0] == 404)
    assert is_gone(address, client.token)


def test_coming_back_does_not_reset_the_allowance(address):
    content = amounts(80_000)[0]
    with answered(address, content) as client:
        assert 0.5e6 < len(content) < 1e6
    with Client(address, token=client.token) as back:
        back.upload(content)
        assert "limit of 1 MB of data in all" in back.text("status-message")


def test_an_analysis_past_the_budget_is_refused_with_the_reason(address):
    lines = (f"{row % 97},c{row % 190}" for row in range(60_000))
    with answered(address, "\n".join(["amount,kind", *lines]).encode()) as client:
        mean = client.estimate()
        client.start(model="linear", x=["kind"], resamples=99)
        client.until(lambda: "MB of memory" in client.text("status-message"))
        assert "TURNER_MEMORY_MB" in client.text("status-message") and client.estimate() == mean
