"""A visitor without a browser: it speaks Shiny's websocket protocol. The load benchmark shares this."""

import html
import http.client
import io
import json
import re
import time
import zipfile
from contextlib import suppress
from urllib.parse import urlsplit

import numpy as np
import openpyxl
from websockets.sync.client import connect


def request(address, method, path, body=None, headers=None):
    """The status, headers and body. A status of None means that the server hung up while it was being sent to."""
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=60)
    try:
        connection.request(method, parts.path + path, body, headers or {})
        response = connection.getresponse()
        return response.status, response.headers, response.read()
    except ConnectionError:
        return None, {}, b""
    finally:
        connection.close()


def health(address):
    return json.loads(request(address, "GET", "health")[2])


def eventually(holds, seconds=30):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def amounts(rows, seed=0):
    """A CSV file, and its mean."""
    values = np.random.default_rng(seed).normal(100 + seed, 10, rows).round(3)
    return ("amount\n" + "\n".join(map(str, values.tolist()))).encode(), values.mean()


def swollen_workbook(megabytes):
    """A valid xlsx file of a few hundredths of that size."""
    plain, packed = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(plain)
    with (
        zipfile.ZipFile(plain) as source,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            if not name.endswith("sheet1.xml"):
                target.writestr(name, source.read(name))
        with target.open("xl/worksheets/sheet1.xml", "w", force_zip64=True) as sheet:
            sheet.write(b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>')
            for _ in range(megabytes):
                sheet.write(b"<row><c><v>1</v></c></row>" * 38_462)
            sheet.write(b"</sheetData></worksheet>")
    return packed.getvalue()


class Client:
    def __init__(self, address, patience=60, token=None, **options):
        self.address, self.patience = address, patience
        self.outputs, self.errors, self.responses, self.session = {}, [], {}, None
        self.token = self.farewell = None
        url = address.replace("http", "ws", 1) + "websocket/"
        self.socket = connect(
            url, proxy=None, max_size=None, max_queue=None, open_timeout=patience, ping_interval=None, **options
        ).__enter__()
        self.socket.send(json.dumps({"method": "init", "data": {"visit": token}}))
        self.until(lambda: "status-flags" in self.outputs or self.farewell == "full")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def until(self, holds):
        deadline = time.monotonic() + self.patience
        while not holds():
            assert time.monotonic() < deadline, f"waited in vain; the page says {self.text('status-message')!r}"
            with suppress(TimeoutError):
                message = json.loads(self.socket.recv(0.2))
                self.session = self.session or message["config"]["sessionId"]
                self.outputs |= message.get("values") or {}
                self.errors += [*(message.get("errors") or {}), *message.keys() & {"notification"}]
                vars(self).update(message.get("custom", {}).get("turner-visit", {}))
                if response := message.get("response"):
                    self.responses[response["tag"]] = response

    def markup(self, name):
        return (self.outputs.get(name) or {}).get("html", "")

    def text(self, name):
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", self.markup(name))).split())

    def has(self, state):
        return state in re.findall(r"\w+", self.markup("status-flags"))

    def send(self, name, value):
        self.socket.send(json.dumps({"method": "update", "data": {name: {"value": value}}}))

    def call(self, method, *arguments):
        tag = len(self.responses)
        self.socket.send(json.dumps({"method": method, "args": arguments, "tag": tag}))
        self.until(lambda: tag in self.responses)
        return self.responses[tag].get("value")

    def catch_up(self):
        """Messages are handled in order, so after two round trips the page has reacted to all before them."""
        self.call("ping"), self.call("ping")

    def settle(self):
        self.catch_up()
        self.until(lambda: not self.has("busy"))

    def upload(self, content, declared=None, name="data.csv"):
        """`content` may be an iterator, which is sent with no length. Gives the HTTP status, if it got that far."""
        size = len(content) if declared is None else declared
        job, status = self.call("uploadInit", [{"name": name, "size": size, "type": "text/csv"}]), None
        if job and (status := request(self.address, "POST", job["uploadUrl"], content)[0]) == 200:
            self.call("uploadEnd", job["jobId"], "source-file")
        self.settle()
        return status

    def start(self, **values):
        """Submits the form for the mean of `amount`."""
        values = {name: value if isinstance(value, list) else str(value) for name, value in values.items()}
        for control in ("question-changed", "question-run"):  # choosing a model redraws the form
            hidden = dict(re.findall(r'name="(_\w+)" value="([^"]*)"', self.markup("question-fields")))
            self.send(control, {**hidden, "model": "mean", "y": "amount", **values})
            self.catch_up()

    def run(self, **values):
        self.start(**values)
        self.settle()

    def download(self, name):
        return request(self.address, "GET", f"session/{self.session}/download/share-{name}")

    def estimate(self):
        header, row = (line.split(",") for line in self.download("summary")[2].decode("utf-8-sig").splitlines()[:2])
        return float(row[header.index("estimate")])
