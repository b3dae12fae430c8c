"""Estimating the memory that a reading will take, before it starts."""

from pathlib import Path

from turner.reading.limits import Limits

_BYTES_PER_BYTE = 12


def memory_needed(source: Path | bytes, limits: Limits) -> int:
    """An upper estimate, in bytes, of the peak memory that `read` adds for this file."""
    try:
        size = len(source) if isinstance(source, bytes) else source.stat().st_size
    except OSError:
        return 0
    return 50_000_000 + _BYTES_PER_BYTE * min(size, limits.bytes)
