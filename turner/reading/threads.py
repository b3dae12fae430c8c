"""Running Arrow and NumPy work, which releases the interpreter lock, on a few cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

import pyarrow as pa

from turner.control import check_cancelled, cores

Item = TypeVar("Item")
Result = TypeVar("Result")

_MAX_THREADS = 4  # other visitors share the machine
_CELLS_WORTH_THREADS = 200_000  # a smaller table takes only milliseconds


def map_in_threads(work: Callable[[Item], Result], items: Sequence[Item], cells: int) -> list[Result]:
    """The results of `work` on each item, in order. Threads are used only if the table has enough `cells`."""
    context = copy_context()  # holds the signal to cancel

    def unless_cancelled(item: Item) -> Result:
        check_cancelled()
        return work(item)

    threads = min(pa.cpu_count(), cores(), _MAX_THREADS, len(items))
    if cells < _CELLS_WORTH_THREADS or threads < 2:
        return [unless_cancelled(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda item: context.copy().run(unless_cancelled, item), items))
