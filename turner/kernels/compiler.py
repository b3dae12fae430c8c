"""Compiles kernels, and keeps the machine code in a folder that the user can write to."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from platformdirs import user_cache_path

# Sums may be reordered so that they vectorise. NaN and infinity keep their meaning.
# Callees are inlined, or a caller would link to whichever reordered copy happened to load first.
_OPTIONS = {"nogil": True, "forceinline": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}


@cache
def cache_folder() -> Path:
    """Named after every kernel's source: numba alone would miss a change to a callee in another file."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    base = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("turner"))
    return base / f"kernels-{hashlib.sha256(sources).hexdigest()[:12]}"


def kernel(function: Callable[..., Any]) -> Any:
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)  # type: ignore[call-overload]
    except RuntimeError:  # nowhere to write: compile in every process instead
        return numba.njit(**_OPTIONS)(function)  # type: ignore[call-overload]
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
