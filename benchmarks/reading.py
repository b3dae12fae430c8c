"""How fast large files are read: against pandas on a clean CSV, and across sizes with decimal commas."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from turner.reading import read

REPEATS = 5
BLOCK_ROWS = 20_000


def orders(rng: np.random.Generator, first: int) -> pd.DataFrame:
    """Rows like a shop's export, with one column of every kind."""
    return pd.DataFrame(
        {
            "order": np.arange(first, first + BLOCK_ROWS),
            "day": np.datetime64("2022-01-01") + rng.integers(0, 1_000, BLOCK_ROWS),
            "region": rng.choice(["North", "South", "East", "West Coast"], BLOCK_ROWS),
            "returned": rng.choice(["yes", "no"], BLOCK_ROWS),
            "items": rng.integers(1, 40, BLOCK_ROWS),
            "value": rng.lognormal(4, 1, BLOCK_ROWS).round(2),
            "score": rng.normal(size=BLOCK_ROWS).round(6),
        }
    )


def write_orders(path: Path, megabytes: float, **dialect: str) -> Path:
    rng = np.random.default_rng(1)
    with path.open("w", newline="") as file:
        rows = 0
        while file.tell() < megabytes * 1e6:
            orders(rng, rows + 1).to_csv(file, index=False, header=not rows, lineterminator="\n", **dialect)
            rows += BLOCK_ROWS
    return path


def best_seconds(reader: Callable[[Path], object], path: Path) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        reader(path)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        clean = write_orders(folder / "clean.csv", 100)
        ours, theirs = best_seconds(read, clean), best_seconds(pd.read_csv, clean)
        print("| File | `turner.read` | Compared with | Ratio | Target |")
        print("|---|---|---|---|---|")
        print(
            f"| Clean CSV, {clean.stat().st_size / 1e6:.0f} MB | {ours:.2f} s | "
            f"`pandas.read_csv` {pd.__version__}, {theirs:.2f} s | {ours / theirs:.2f} | at most 2 |"
        )
        smallest = None
        for megabytes in (10, 30, 100):
            path = write_orders(folder / "comma.csv", megabytes, sep=";", decimal=",")
            size, seconds = path.stat().st_size / 1e6, best_seconds(read, path)
            smallest = smallest or seconds / size
            print(
                f"| Decimal commas, {size:.0f} MB | {seconds:.2f} s | time per MB of the smallest | "
                f"{seconds / size / smallest:.2f} | about 1 (linear) |"
            )


if __name__ == "__main__":
    main()
