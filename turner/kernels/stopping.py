"""Lets Cancel reach inside a kernel, where one call on a large design can take many seconds."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from turner import control
from turner.kernels.compiler import kernel

_NEVER = control.Flag()


def _read_stop(typing_context: Any, stop: Any) -> Any:
    """`stop[0] != 0`, read afresh each time. The compiler could move a plain read out of its loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        byte = builder.load_atomic(array.data, "monotonic", 1)
        return builder.icmp_unsigned("!=", byte, byte.type(0))

    return types.boolean(stop), generate


is_stopped: Any = intrinsic(_read_stop)


def stoppable_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel whose first argument, `stop`, is supplied here. Once `is_stopped(stop)` it may return anything."""
    compiled = kernel(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        flag = control.current().flag or _NEVER
        result = compiled(np.frombuffer(flag.byte, np.uint8), *arguments)
        control.check_cancelled()
        return result

    call.compiled = compiled  # type: ignore[attr-defined]
    return call
