"""Arguments as they are spelled on the command line."""

from collections.abc import Iterator, Mapping
from typing import Any

MAX_REMEDY_WORDS = 24  # nobody would type more


def flags_for(arguments: Mapping[str, Any]) -> Iterator[str]:
    """Command-line words for arguments of `read`, `analyze` and `summary`, not yet quoted."""
    for name, value in arguments.items():
        flag = {"kinds": "kind", "keep_lines": "keep-line", "skip_lines": "skip-line"}.get(name, name.replace("_", "-"))
        if name == "day_first":
            yield "--day-first" if value else "--month-first"
        elif isinstance(value, bool):
            yield f"--{flag}" if value else f"--no-{flag}"
        else:
            items = [f"{key}={item}" for key, item in value.items()] if isinstance(value, Mapping) else value
            for item in items if isinstance(items, list | tuple) else [items]:
                text = "tab" if (name, item) == ("separator", "\t") else str(item)
                yield from [f"--{flag}={text}"] if text.startswith("-") else [f"--{flag}", text]
