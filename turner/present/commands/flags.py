"""Arguments as they are spelled on the command line."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from turner.plugin import Model

MAX_REMEDY_WORDS = 24  # nobody would type more
PAIR_SIGNS = {"pairs": ":", "references": "="}  # by the kind of parameter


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


def row_flags(arguments: Mapping[str, Any]) -> Iterator[str]:
    """The same for the arguments that say what the rows mean."""
    for name, value in arguments.items():
        if isinstance(value, Mapping):
            pairs = [(key, each) for key, item in value.items() for each in (item if name == "missing" else [item])]
            value = [f"{_key(key)}={each}" for key, each in pairs]
        yield from flags_for({{"blanks": "blank", "confirmed": "confirm"}.get(name, name): value})


def model_flags(model: "Model", arguments: Mapping[str, Any]) -> Iterator[str]:
    """The same for arguments among which are a model's own."""
    kinds = {parameter.name: parameter.kind for parameter in model.parameters()}
    for name, value in arguments.items():
        if sign := PAIR_SIGNS.get(kinds.get(name, "")):
            pairs = value.items() if isinstance(value, Mapping) else value
            value = [f"{_key(first, sign)}{sign}{second}" for first, second in pairs]
        yield from flags_for({name: value})


def _key(name: str, sign: str = "=") -> str:
    """A flag's value is cut at the first such sign, unless the name is in backticks."""
    return "`" + name.replace("`", "``") + "`" if sign in name or name != name.strip() or name[:1] == "`" else name
