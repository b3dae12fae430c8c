"""A public server under load, on loopback: python -m benchmarks.load. Every loop is bounded. Linux only."""

import itertools
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks.common import print_table
from tests.web.browser.driver import Server, serving
from tests.web.hosting.client import Client, amounts, eventually, health, swollen_workbook

MEMORY_CAP = 2_500_000_000  # on address space for data, of which Arrow reserves a gigabyte unused
Row = tuple[str, str, str]


def visit(address: str, rows: int, seed: int) -> bool:
    """Whether this visitor got the mean of their own file, and no error."""
    content, mean = amounts(rows, seed)
    with Client(address, patience=180) as client:
        client.upload(content)
        client.run()
        return abs(client.estimate() - mean) < 1e-9 and not client.errors and not client.text("status-message")


def resting_megabytes(server: Server) -> float:
    eventually(lambda: health(server.address)["visitors"] == 0)
    time.sleep(3)
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def many_visits(server: Server) -> Row:
    with ThreadPoolExecutor(2) as pool:
        assert all(pool.map(partial(visit, server.address, 5000), range(20)))
        early = resting_megabytes(server)
        assert all(pool.map(partial(visit, server.address, 5000), range(20, 200)))
    late = resting_megabytes(server)
    return "Memory after 20 visits, then 200", f"{early:.0f} MB, {late:.0f} MB ({late / early - 1:+.0%})", "+20%"


def crowd(server: Server) -> Row:
    start = time.perf_counter()
    with ThreadPoolExecutor(30) as pool:
        right = sum(pool.map(partial(visit, server.address, 5000), range(30)))
    return "30 visitors at once, 5,000 rows each", f"{right} right, in {time.perf_counter() - start:.0f} s", "30"


def slider_beside_a_long_run(server: Server) -> Row:
    content, mean = amounts(1_000_000)
    with Client(server.address) as small, Client(server.address) as large:
        small.upload(amounts(200)[0])
        small.run()
        heavy = threading.Thread(target=lambda: (large.upload(content), large.run()))
        heavy.start()
        waits = []
        for level in itertools.islice(itertools.cycle(range(80, 99)), 1000):
            if not heavy.is_alive():
                break
            start = time.perf_counter()
            small.send("answer-level", level)
            small.until(lambda level=level: f"{level}% confidence" in small.text("answer-headline"))
            waits.append(1000 * (time.perf_counter() - start))
            time.sleep(0.1)
        heavy.join()
        assert abs(large.estimate() - mean) < 1e-9
    found = f"{np.quantile(waits, 0.95):.0f} ms (slowest of {len(waits)}: {max(waits):.0f} ms)"
    return "A slider while another visitor reads and runs a million rows, 95th percentile", found, "500 ms"


def abuse(server: Server) -> Iterator[Row]:
    def outcome(client: Client, expected: str) -> str:
        client.until(lambda: expected in client.text("status-message"))
        return f"refused; still serving: {visit(server.address, 100, 1)}"

    with Client(server.address) as client:
        client.upload(itertools.repeat(b"1\n" * 500_000, 3000), declared=10)
        yield "3 GB upload declared as 10 bytes", outcome(client, "limit of 50 MB"), "keeps serving"
        client.upload(swollen_workbook(3000))
        yield "Workbook that unpacks to 3 GB", outcome(client, "unpacks to more"), "keeps serving"
        client.upload(amounts(1_000_000)[0])
        client.start(resamples=50_000)
        time.sleep(4)
        assert health(server.address)["running"] == 1
    start = time.perf_counter()
    eventually(lambda: health(server.address)["running"] == 0)
    stopped = f"stopped in {time.perf_counter() - start:.1f} s; still serving: {visit(server.address, 100, 1)}"
    yield "Tab closed during a run on a million rows", stopped, "keeps serving"


def rows(log: Path) -> Iterator[Row]:
    with log.open("w") as file:
        with serving(file, ["--public"]) as server:
            yield many_visits(server)
            yield crowd(server)
            yield slider_beside_a_long_run(server)
        with serving(file, ["--public"], ["prlimit", f"--data={MEMORY_CAP}"]) as server:
            for name, found, target in abuse(server):
                yield f"{name}, under a {MEMORY_CAP / 1e9:g} GB cap", found, target
    yield "Errors in the server's log", str(log.read_text().count(" ERROR ") + log.read_text().count("Traceback")), "0"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table("A public server", ["What", "Measured", "Target"], rows(Path(folder) / "log"))


if __name__ == "__main__":
    main()
