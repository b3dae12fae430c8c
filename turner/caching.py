"""A cached property without a lock.

Python 3.11's holds one lock for all instances of a class, so one visitor's slow value would hold up another's.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from turner.control import check_cancelled

T = TypeVar("T")


class cached_property(Generic[T]):
    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        check_cancelled()  # what is worth keeping takes time
        return instance.__dict__.setdefault(self.compute.__name__, self.compute(instance))
