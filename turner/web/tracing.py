"""Spares Shiny the work of labelling everything for tracing, on a server that cannot trace.

For each tab it parses the source of every effect, and searches the stack for the name of every value. That is most of
the cost of opening one, and it holds up all other visitors. Shiny has no setting for it.
"""

import sys
from importlib.util import find_spec
from typing import Any

from shiny import reactive

SDK = "opentelemetry.sdk"


def _replace(owner: Any, name: str, function: Any) -> None:
    if hasattr(owner, name):  # a release of Shiny that moves it is only slower
        setattr(owner, name, function)


def skip_unless_installed() -> None:
    if find_spec("opentelemetry") is None or find_spec(SDK) is not None:
        return
    sys.modules[SDK] = None  # type: ignore[assignment]  # or each effect that runs would search the disk for it
    _replace(reactive.Value, "_try_infer_name", lambda value: None)
    for module in ("shiny.reactive._reactives", "shiny.session._session"):
        _replace(sys.modules.get(module), "extract_source_ref", lambda function: {})
