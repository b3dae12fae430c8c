"""Reading large files: time against pandas, growth with size, and peak memory against its estimate."""

import csv
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

from benchmarks.common import print_table, seconds
from turner.reading import Limits, memory_needed, read

REPEATS = 15
MEGABYTES = (10, 30, 100)
_READER = "import sys; from turner.reading import read; print(flush=True); sys.stdin.read(); read(sys.argv[1])"
BLOCK_CELLS = 140_000

Maker = Callable[[np.random.Generator, int], pd.DataFrame]


def orders(rng: np.random.Generator, first: int) -> pd.DataFrame:
    """Rows like a shop's export, with one column of every kind."""
    rows = BLOCK_CELLS // 7
    return pd.DataFrame(
        {
            "order": np.arange(first, first + rows),
            "day": np.datetime64("2022-01-01") + rng.integers(0, 1_000, rows),
            "region": rng.choice(["North", "South", "East", "West Coast"], rows),
            "returned": rng.choice(["yes", "no"], rows),
            "items": rng.integers(1, 40, rows),
            "value": rng.lognormal(4, 1, rows).round(2),
            "score": rng.normal(size=rows).round(6),
        }
    )


def orders_with_gaps(rng: np.random.Generator, first: int) -> pd.DataFrame:
    frame = orders(rng, first)
    return frame.assign(value=frame["value"].mask(rng.random(len(frame)) < 0.05))


def numbers(columns: int) -> Maker:
    return lambda rng, _: pd.DataFrame(rng.normal(size=(BLOCK_CELLS // columns, columns)).round(6)).add_prefix("x")


def counts(rng: np.random.Generator, _: int) -> pd.DataFrame:
    return pd.DataFrame(rng.integers(0, 1_000, (BLOCK_CELLS // 10, 10))).add_prefix("n")


def visits(rng: np.random.Generator, _: int) -> pd.DataFrame:
    rows = BLOCK_CELLS // 5
    return pd.DataFrame(
        {
            "visitor": [f"u{code:012x}" for code in rng.integers(0, 2**46, rows)],
            "arrived": np.datetime64("2022-01-01T00:00:00") + rng.integers(0, 90_000_000, rows),
            "city": rng.choice(["Zürich", "São Paulo", "Oslo"], rows),
            "postcode": [f"{code:05}" for code in rng.integers(0, 99_999, rows)],
            "spend": rng.lognormal(3, 1, rows).round(2),
        }
    )


CLEAN: dict[str, tuple[Maker, dict[str, Any]]] = {
    "Orders: numbers, labels, yes/no and ISO dates": (orders, {}),
    "The same, with Windows line ends": (orders, {"lineterminator": "\r\n"}),
    "The same, with text in quotes": (orders, {"quoting": csv.QUOTE_NONNUMERIC}),
    "The same, with 5% of a column as NA": (orders_with_gaps, {"na_rep": "NA"}),
    "The same, with dates as 12/31/2022": (orders, {"date_format": "%m/%d/%Y"}),
    "10 columns of decimals": (numbers(10), {}),
    "10 columns of whole numbers": (counts, {}),
    "500 columns of decimals": (numbers(500), {}),
    "Visits: identifiers, timestamps and postcodes": (visits, {}),
}


def write(path: Path, make: Maker, megabytes: float, **dialect: Any) -> float:
    """Returns the size in MB."""
    rng = np.random.default_rng(1)
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = 0
        while file.tell() < megabytes * 1e6:
            frame = make(rng, rows + 1)
            frame.to_csv(file, index=False, header=not rows, **{"lineterminator": "\n", **dialect})
            rows += len(frame)
    return path.stat().st_size / 1e6


def peak_memory(path: Path) -> int:
    """The bytes that reading adds to a new process and its children, sampled every millisecond or so."""
    command = [sys.executable, "-c", _READER, str(path)]
    with psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reader:
        reader.stdout.readline()
        before = peak = reader.memory_info().rss
        reader.stdin.close()
        while reader.poll() is None:
            with suppress(psutil.NoSuchProcess):
                # A child that has not yet started its own program shows its parent's memory.
                parsers = [child for child in reader.children() if _READER not in child.cmdline()]
                peak = max(peak, sum(process.memory_info().rss for process in (reader, *parsers)))
            time.sleep(0.001)
    if reader.returncode:
        raise RuntimeError(f"{path} could not be read.")
    return peak - before


def _memory_cells(path: Path) -> list[str]:
    return [f"{size / 1e6:,.0f} MB" for size in (peak_memory(path), memory_needed(path, Limits()))]


def against_pandas(path: Path) -> Iterator[list[str]]:
    for name, (make, dialect) in CLEAN.items():
        write(path, make, MEGABYTES[-1], **dialect)
        # In turns, so that a busy spell of the machine slows both alike.
        times = [(seconds(lambda: read(path), 1), seconds(lambda: pd.read_csv(path), 1)) for _ in range(REPEATS)]
        ours, theirs = map(statistics.median, zip(*times, strict=True))
        yield [name, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}", *_memory_cells(path)]


def growth(path: Path) -> Iterator[list[str]]:
    smallest = None
    for megabytes in MEGABYTES:
        size = write(path, orders, megabytes, sep=";", decimal=",")
        taken = statistics.median(seconds(lambda: read(path), 1) for _ in range(REPEATS))
        smallest = smallest or taken / size
        yield [f"{size:.0f} MB", f"{taken:.2f} s", f"{taken / size / smallest:.2f}", *_memory_cells(path)]


def main() -> None:
    memory = ["Peak memory", "`memory_needed`"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        header = ["File", "`turner.read`", f"`pandas.read_csv` {pd.__version__}", "Ratio", *memory]
        print_table(f"Clean CSVs of {MEGABYTES[-1]} MB", header, against_pandas(path))
        header = ["Size", "`turner.read`", "Time per MB, against the smallest", *memory]
        print_table("Orders with decimal commas", header, growth(path))


if __name__ == "__main__":
    main()
