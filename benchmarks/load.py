"""A public server under load, on loopback: python -m benchmarks.load. Every loop is bounded. Linux only."""

import itertools
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np
import psutil

from benchmarks.common import print_table, seconds
from tests.web.browser.driver import Server, serving
from tests.web.hosting.client import Client, amounts, eventually, health, swollen_workbook

MEMORY_CAP = 2_500_000_000  # on address space for data, of which Arrow reserves a gigabyte unused
CROWD = 100
BUDGET_MB = 5000  # room for one of the wide visitors at a time
WIDE_SECONDS = 25
IDLE_PERCENT = 5
Row = tuple[str, str]


def visit(address: str, rows: int, seed: int) -> bool:
    """Whether this visitor got the mean of their own file, and no error."""
    content, mean = amounts(rows, seed)
    with Client(address, patience=180) as client:
        client.upload(content)
        client.run()
        return abs(client.estimate() - mean) < 1e-9 and not client.errors and not client.text("status-message")


def resident_megabytes(server: Server) -> float:
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


@contextmanager
def warmed_up(log: TextIO, launcher: Sequence[str] = (), **environment: str) -> Iterator[Server]:
    """A public server that has finished loading its kernels."""
    with serving(log, ["--public"], launcher, warm_up=True, **environment) as server:
        eventually(lambda: psutil.Process(server.process.pid).cpu_percent(1.5) < IDLE_PERCENT, seconds=300)
        yield server


def resting_megabytes(server: Server) -> float:
    eventually(lambda: health(server.address)["visitors"] == 0)
    time.sleep(3)
    return resident_megabytes(server)


def many_visits(server: Server) -> Row:
    with ThreadPoolExecutor(2) as pool:
        assert all(pool.map(partial(visit, server.address, 5000), range(20)))
        early = resting_megabytes(server)
        assert all(pool.map(partial(visit, server.address, 5000), range(20, 200)))
    late = resting_megabytes(server)
    return (
        "Memory after 20 visits, then 200, all still kept",
        f"{early:.0f} MB, {late:.0f} MB ({late / early - 1:+.0%})",
    )


def crowd(server: Server) -> Row:
    start, resting = time.perf_counter(), resident_megabytes(server)
    with ThreadPoolExecutor(CROWD) as pool, watching(server) as watched:
        right = sum(pool.map(partial(visit, server.address, 5000), range(CROWD)))
    each = (max(watched.megabytes) - resting) / CROWD
    found = f"{right} right, in {time.perf_counter() - start:.0f} s; {each:.1f} MB each at the peak"
    return f"{CROWD} visitors at once, 5,000 rows each", found


class Watched(NamedTuple):
    megabytes: list[float]
    health_ms: list[float]


@contextmanager
def watching(server: Server) -> Iterator[Watched]:
    watched, finished = Watched([], []), threading.Event()

    def watch() -> None:
        while not finished.wait(0.05):
            watched.megabytes.append(resident_megabytes(server))
            watched.health_ms.append(1000 * seconds(partial(health, server.address), 1))

    with ThreadPoolExecutor(1) as pool:
        watcher = pool.submit(watch)
        try:
            yield watched
        finally:
            finished.set()
    watcher.result()


def slider_waits(client: Client, is_done: Callable[[], bool]) -> list[float]:
    waits = []
    for level in itertools.islice(itertools.cycle(range(80, 99)), 3000):
        if is_done():
            break
        start = time.perf_counter()
        client.send("answer-level", level)
        client.until(lambda level=level: f"{level}% confidence" in client.text("answer-details"))
        waits.append(1000 * (time.perf_counter() - start))
        time.sleep(0.1)
    return waits


def wide_visit(address: str, content: bytes) -> str:
    """Ticks a predictor with 190 levels, runs it, and leaves midway."""
    with Client(address, patience=180) as client:
        client.upload(content)
        client.start(model="linear", x=["town"])
        deadline = time.monotonic() + WIDE_SECONDS
        client.until(lambda: time.monotonic() > deadline or bool(client.text("status-message")))
        return client.text("status-message") or client.text("status-progress")


def three_wide_visitors(server: Server) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    towns, values = rng.integers(190, size=260_000), rng.normal(100, 10, 260_000)
    content = "\n".join(
        ["amount,town", *(f"{value:.6f},town number {town}" for value, town in zip(values, towns, strict=True))]
    )
    with Client(server.address) as small, ThreadPoolExecutor(3) as pool:
        small.upload(amounts(200)[0])
        small.run()
        with watching(server) as watched:
            visits = [pool.submit(wide_visit, server.address, content.encode()) for _ in range(3)]
            waits = slider_waits(small, lambda: all(each.done() for each in visits))
            stopped = seconds(partial(eventually, lambda: health(server.address)["running"] == 0), 1)
        assert all(each.result() for each in visits)
    about = "Three visitors with 260,000 rows and 190 levels"
    yield f"{about}: slowest `/health`", f"{max(watched.health_ms):.0f} ms"
    yield f"{about}: another's slowest slider", f"{max(waits):.0f} ms"
    yield f"{about}: peak memory", f"{max(watched.megabytes):,.0f} MB, of a budget of {BUDGET_MB:,}"
    yield f"{about}: work ends after their tabs close", f"{stopped:.1f} s"


def slider_beside_a_long_run(server: Server) -> Row:
    content, mean = amounts(1_000_000)
    with Client(server.address) as small, Client(server.address) as large:
        small.upload(amounts(200)[0])
        small.run()
        heavy = threading.Thread(target=lambda: (large.upload(content), large.run()))
        heavy.start()
        waits = slider_waits(small, lambda: not heavy.is_alive())
        heavy.join()
        assert abs(large.estimate() - mean) < 1e-9
    found = f"{np.quantile(waits, 0.95):.0f} ms (slowest of {len(waits)}: {max(waits):.0f} ms)"
    return "A slider while another visitor reads and runs a million rows, 95th percentile", found


def abuse(server: Server) -> Iterator[Row]:
    def outcome(client: Client, expected: str) -> str:
        client.until(lambda: expected in client.text("status-message"))
        return f"refused; still serving: {visit(server.address, 100, 1)}"

    with Client(server.address) as client:
        client.upload(itertools.repeat(b"1\n" * 500_000, 3000), declared=10)
        yield "3 GB upload declared as 10 bytes", outcome(client, "limit of 50 MB")
        client.upload(swollen_workbook(3000))
        yield "Workbook that unpacks to 3 GB", outcome(client, "unpacks to more")
        client.upload(amounts(1_000_000)[0])
        client.start(resamples=50_000)
        time.sleep(4)
        assert health(server.address)["running"] == 1
    start = time.perf_counter()
    eventually(lambda: health(server.address)["running"] == 0)
    stopped = f"stopped in {time.perf_counter() - start:.1f} s; still serving: {visit(server.address, 100, 1)}"
    yield "Tab closed during a run on a million rows", stopped


def rows(log: Path) -> Iterator[Row]:
    with log.open("w") as file:
        with warmed_up(file, TURNER_MEMORY_MB=str(BUDGET_MB)) as server:
            yield from three_wide_visitors(server)
        room = str(CROWD + 10)
        with warmed_up(file, TURNER_VISITORS=room, TURNER_QUEUE=room) as server:
            yield many_visits(server)
            yield crowd(server)
            yield slider_beside_a_long_run(server)
        with warmed_up(file, ["prlimit", f"--data={MEMORY_CAP}"]) as server:
            for name, found in abuse(server):
                yield f"{name}, under a {MEMORY_CAP / 1e9:g} GB cap", found
    yield "Errors in the server's log", str(log.read_text().count(" ERROR ") + log.read_text().count("Traceback"))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table("A public server", ["What", "Measured"], rows(Path(folder) / "log"))


if __name__ == "__main__":
    main()
