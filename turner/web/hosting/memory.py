"""Gives a departed visitor's memory back to the system."""

import asyncio
import ctypes
import gc
from contextlib import suppress

import pyarrow as pa

DELAY_SECONDS = 1.0  # for their cancelled work to wind down
_pending: asyncio.TimerHandle | None = None


def _release() -> None:
    global _pending
    _pending = None
    gc.collect()  # a visit's reactive values refer to each other
    pa.default_memory_pool().release_unused()
    with suppress(OSError, AttributeError, TypeError):  # only glibc has this, and needs it
        ctypes.CDLL(None).malloc_trim(0)


def release_soon() -> None:
    global _pending
    if _pending is None:
        _pending = asyncio.get_running_loop().call_later(DELAY_SECONDS, _release)
