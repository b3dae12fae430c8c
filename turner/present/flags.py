"""Arguments as they are spelled on the command line."""

from collections.abc import Iterator, Mapping
from typing import Any


def flags_for(arguments: Mapping[str, Any]) -> Iterator[str]:
    """Command-line words for arguments of `read`, `analyze` and `summary`, not yet quoted."""
    for name, value in arguments.items():
        flag = {"kinds": "kind", "keep_lines": "keep-line"}.get(name, name.replace("_", "-"))
        if name == "day_first":
            yield "--day-first" if value else "--month-first"
        elif isinstance(value, bool):
            yield f"--{flag}" if value else f"--no-{flag}"
        else:
            items = [f"{key}={item}" for key, item in value.items()] if isinstance(value, Mapping) else value
            for item in items if isinstance(items, list | tuple) else [items]:
                text = "tab" if (name, item) == ("separator", "\t") else str(item)
                yield from [f"--{flag}={text}"] if text.startswith("-") else [f"--{flag}", text]


def row_flags(arguments: Mapping[str, Any]) -> Iterator[str]:
    """The same for the arguments that say what the rows mean."""
    for name, value in arguments.items():
        if isinstance(value, Mapping):
            pairs = [(key, each) for key, item in value.items() for each in (item if name == "missing" else [item])]
            value = [f"{_key(key)}={each}" for key, each in pairs]
        yield from flags_for({{"blanks": "blank", "confirmed": "confirm"}.get(name, name): value})


def _key(name: str) -> str:
    """A flag's value is cut at its first "=", unless the name is in backticks."""
    return "`" + name.replace("`", "``") + "`" if "=" in name or name != name.strip() or name[:1] == "`" else name
