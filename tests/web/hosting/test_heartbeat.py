"""The guard's heartbeat, in front of an app that is too busy to read or write."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from turner.web.hosting import socket_guard
from turner.web.hosting.host import Host
from turner.web.hosting.settings import HostSettings


@pytest.mark.parametrize(("requests", "beats"), [([], False), ([True], True), ([True, False], False)])
def test_a_busy_server_beats_for_a_tab_that_is_on_show(requests, beats, monkeypatch):
    monkeypatch.setattr(socket_guard, "HEARTBEAT_SECONDS", 0.01)
    texts = [json.dumps({"heartbeat": wanted}, separators=(",", ":")) for wanted in requests] + ["work"]
    sent = []

    async def receive():
        return {"type": "websocket.receive", "text": texts.pop(0)}

    async def send(message):
        sent.append(message.get("text"))

    async def busy_app(scope, receive, send):
        assert (await receive())["text"] == "work"
        for _ in range(5):
            await asyncio.sleep(0.01)

    with ThreadPoolExecutor(1) as pool:  # this thread may have a browser's event loop
        pool.submit(asyncio.run, socket_guard.guard_socket(busy_app, Host(HostSettings()), {}, receive, send)).result()
    assert ("{}" in sent) == beats
