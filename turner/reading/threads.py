"""Running Arrow and NumPy work, which releases the GIL, on a few cores."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

import pyarrow as pa

from turner.control import check_cancelled

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4  # other visitors share the machine
_ROWS_WORTH_THREADS = 50_000


def map_in_threads(work: Callable[[Item], Result], items: Sequence[Item], rows: int) -> list[Result]:
    """`work` on each item, in order. Small tables stay on the calling thread."""
    return list(stream_from_threads(work, items, rows))


def stream_from_threads(
    work: Callable[[Item], Result], items: Sequence[Item], rows: int
) -> Generator[Result, None, None]:
    """The same, giving each result as soon as it is ready. Closing it drops the work that has not begun."""
    context = copy_context()  # holds the signal to cancel

    def unless_cancelled(item: Item) -> Result:
        check_cancelled()
        return work(item)

    threads = min(pa.cpu_count(), _MOST_THREADS, len(items))
    if rows < _ROWS_WORTH_THREADS or threads < 2:
        yield from map(unless_cancelled, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(lambda item: context.copy().run(unless_cancelled, item), items)
