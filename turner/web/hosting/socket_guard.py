"""Watches one visitor's websocket, in both directions."""

import asyncio
import json
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from turner.web.hosting.host import Guest, Host
from turner.web.hosting.settings import MB

SMALL = 64_000  # clicks and forms, which still pass once a visitor has used up their total
MAX_SMALL_BYTES = 200 * MB  # Shiny keeps every input that it is sent, under any name
MAX_UNREAD_BYTES = 50 * MB
# Shiny sends this to every tab whenever anything changes in any other.
NO_NEWS = json.dumps({"values": {}, "inputMessages": [], "errors": {}})
# static/connection.js asks for a heartbeat while its tab is on show, and takes several missed beats for a dead line.
HEARTBEAT_SECONDS = 2
HEARTBEAT_REQUESTS = {'{"heartbeat":true}': True, '{"heartbeat":false}': False}
HEARTBEAT = {"type": "websocket.send", "text": "{}"}
NO_ROOM = {"type": "websocket.send", "text": json.dumps({"custom": {"turner-visit": {"farewell": "full"}}})}


def _size(message: Message) -> int:
    return len(message.get("text") or message.get("bytes") or "")


def _offered_token(first_message: str) -> str:
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        return str(json.loads(first_message)["data"]["visit"])
    return ""


class _Watch:
    def __init__(self, host: Host, receive: Receive, send: Send) -> None:
        self.host, self.guest, self.session_id = host, Guest(), ""
        self._receive, self._send = receive, send
        self._outbox: asyncio.Queue[Message | None] = asyncio.Queue()
        self._unread = self._small_bytes = 0
        self._up_to_date = False  # nothing was sent since the last round of values
        self._needs_token = host.is_full
        self._wants_heartbeat = False

    async def send(self, message: Message) -> None:
        """Queues a message and never waits: Shiny sends under a lock, so one stalled tab would stop all visitors."""
        if not self.session_id and message.get("text"):
            self.session_id = json.loads(message["text"])["config"]["sessionId"]
            self.host.guests[self.session_id] = self.guest
        text, was_up_to_date = message.get("text") or "", self._up_to_date
        self._up_to_date = text.startswith('{"values"')
        if not (was_up_to_date and text == NO_NEWS):
            self._post(message)

    async def beat(self) -> None:
        """Sends the heartbeat. It waits neither for Shiny's lock nor for a line that an upload has filled."""
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            if self._wants_heartbeat and self._outbox.empty():
                self._post(HEARTBEAT)

    def _post(self, message: Message) -> None:
        if self._unread <= MAX_UNREAD_BYTES:
            self._unread += _size(message)
            self._outbox.put_nowait(message)

    async def deliver(self) -> None:
        with suppress(OSError, RuntimeError):  # the tab has gone, which `receive` will learn too
            while (message := await self._outbox.get()) is not None and self._unread <= MAX_UNREAD_BYTES:
                await self._send(message)
                self._unread -= _size(message)
            await self._send({"type": "websocket.close", "code": 1000})

    async def receive(self) -> Message:
        while True:
            message = await self._receive()
            if message["type"] != "websocket.receive":
                return message
            is_flooded = self._small_bytes > MAX_SMALL_BYTES or self._unread > MAX_UNREAD_BYTES
            if is_flooded or not message.get("text"):
                return {"type": "websocket.disconnect", "code": 1008}
            if (refusal := await self._refusal(message["text"])) is not None:
                await self.guest.refuse(refusal)
            elif message["text"] in HEARTBEAT_REQUESTS:
                self._wants_heartbeat = HEARTBEAT_REQUESTS[message["text"]]
            elif self._needs_token and _offered_token(message["text"]) not in self.host.visits:
                self._post(NO_ROOM)
                return {"type": "websocket.disconnect", "code": 1013}
            else:
                self._needs_token = False
                return message

    async def _refusal(self, text: str) -> str | None:
        size = len(text.encode(errors="replace"))
        if size > self.host.settings.message_bytes:
            return self.host.paste_refusal()
        if size > SMALL:
            if refusal := self.host.upload_refusal(self.guest, 0, size):
                return refusal
            self.guest.sent_bytes += size
        else:
            self._small_bytes += size + 1000
        return await self._announced_upload(text) if "uploadInit" in text else None

    async def _announced_upload(self, text: str) -> str | None:
        """A file that admits to being too large is refused before it is sent."""
        self._small_bytes += SMALL  # each announcement makes a folder
        with suppress(ValueError, TypeError, KeyError, IndexError, RecursionError, OverflowError):
            request = json.loads(text)
            size = sum(float(file["size"]) for file in request["args"][0])
            if size and (refusal := self.host.upload_refusal(self.guest, size, size)):
                answer = {"response": {"tag": request["tag"], "error": "Not uploaded"}}
                await self.send({"type": "websocket.send", "text": json.dumps(answer)})
                return refusal
        return None

    def finish(self) -> None:
        self.host.guests.pop(self.session_id, None)
        self._outbox.put_nowait(None)


async def guard_socket(app: ASGIApp, host: Host, scope: Scope, receive: Receive, send: Send) -> None:
    watch = _Watch(host, receive, send)
    delivery, heartbeat = asyncio.create_task(watch.deliver()), asyncio.create_task(watch.beat())
    host.connections += 1
    try:
        await app(scope, watch.receive, watch.send)
    finally:
        host.connections -= 1
        heartbeat.cancel()
        watch.finish()
        with suppress(TimeoutError):
            await asyncio.wait_for(delivery, 2)
