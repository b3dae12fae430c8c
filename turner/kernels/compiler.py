"""Compiles kernels, and keeps the machine code in a folder that the user can write to."""

import hashlib
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize, sigutils
from platformdirs import user_cache_path

# Sums may be reordered so that they vectorise. NaN and infinity keep their meaning.
# Callees are inlined, or a caller would link to whichever reordered copy happened to load first.
_OPTIONS = {"nogil": True, "forceinline": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}


@cache
def cache_folder() -> Path:
    """The folder for compiled code. Its name follows all the sources: numba would miss a change to a callee.

    Each release of numba has its own, or two environments would keep overwriting each other's.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    base = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("turner"))
    return base / f"kernels-{numba.__version__}-{hashlib.sha256(sources).hexdigest()[:12]}"


class _Checksummed(caching.CompileResultCacheImpl):
    """Damaged machine code would crash the process, or compute nonsense, rather than raise an error."""

    def reduce(self, cres: Any) -> tuple[bytes, bytes]:
        content = serialize.dumps(super().reduce(cres))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        checksum, content = payload
        if hashlib.sha256(content).digest() != checksum:
            raise ValueError("The cached kernel is damaged.")
        return super().rebuild(target_context, pickle.loads(content))


class _MendingCache(caching.FunctionCache):
    """A cache only saves time: what cannot be loaded is compiled again, and what cannot be saved is not."""

    _impl_class = _Checksummed

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            loaded = super().load_overload(sig, target_context)
        except Exception:  # unpickling garbage can raise anything
            return None
        # Files are numbered as they are saved, so two processes can give one number to different argument types.
        argument_types, _ = sigutils.normalize_signature(sig)
        if loaded is None or tuple(loaded.signature.args) != tuple(argument_types):
            return None
        return loaded

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:  # saving reads the index first, so start a new one
            with suppress(OSError):
                self.flush()
                super().save_overload(sig, data)


def kernel(function: Callable[..., Any]) -> Any:
    compiled = numba.njit(**_OPTIONS)(function)  # type: ignore[call-overload]
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())  # type: ignore[attr-defined]
    try:
        with suppress(RuntimeError):  # nowhere to write: compile in every process instead
            compiled._cache = _MendingCache(function)  # as cache=True does, with numba's own class
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
    return compiled
