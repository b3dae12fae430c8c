"""The catalogue of example data."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from turner.errors import TurnerError, listing
from turner.folders import shipped_folder


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    question: str
    credit: str
    call: Mapping[str, Any]  # the arguments of `analyze` that answer the question
    units: Mapping[str, str] = field(default_factory=dict)
    variations: Sequence[Mapping[str, Any]] = ()  # further calls, run only to compile their kernels early

    @property
    def path(self) -> Path:
        return shipped_folder("data") / f"{self.name}.csv"


@cache
def examples() -> Mapping[str, Example]:
    catalogue = tomllib.loads((shipped_folder("data") / "catalogue.toml").read_text(encoding="utf-8"))
    return {name: Example(name=name, **entry) for name, entry in catalogue.items()}


def example(name: str) -> Example:
    if name not in examples():
        raise TurnerError(f"There is no example {name!r}; choose one of {listing(examples(), 30)}.")
    return examples()[name]
