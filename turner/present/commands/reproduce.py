"""The Python call and the shell command that give a result again."""

import shlex
from collections.abc import Mapping
from typing import Any

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.analysis.settings import Settings
from turner.inference.intervals import Request
from turner.present.commands.flags import flags_for, model_flags, row_flags
from turner.present.commands.shells import ANY_SHELL, command_lines, shells_left_out
from turner.reading import Table

STAND_IN = "data.csv"  # for a table that came from no file


def stated_arguments(settings: Settings) -> dict[str, Any]:
    """Those that differ from their defaults."""
    defaults = Settings(settings.model).arguments()
    defaults |= {parameter.name: parameter.default for parameter in settings.model.parameters()}
    return {name: value for name, value in settings.arguments().items() if value != defaults.get(name)}


def _pinned(result: Result | SegmentResults) -> dict[str, Any]:
    return {"resamples": result.resamples, "seed": result.settings.seed}


def _view(request: Request) -> dict[str, Any]:
    names = {"level": "level", "method": "interval", "scale": "scale", "side": "side"}
    return {names[name]: value for name, value in vars(request).items() if value != getattr(Request(), name)}


def _call(function: str, *positional: str, named: Mapping[str, Any]) -> str:
    return f"{function}({', '.join([*positional, *(f'{name}={value!r}' for name, value in named.items())])})"


def python_call(result: Result | SegmentResults, request: Request) -> str:
    table = result.table
    lines = [
        "import turner",
        "",
        "table = " + _call("turner.read", repr(table.source or STAND_IN), named=table.overrides),
        "a = "
        + _call(
            "turner.analyze",
            "table",
            repr(result.settings.model.name),
            named=stated_arguments(result.settings) | _pinned(result),
        ),
        f"print({_call('a.summary', named=_view(request))})",
    ]
    return "\n".join(lines)


def flags_of(settings: Settings, arguments: Mapping[str, Any]) -> list[list[str]]:
    """The words of each flag, those about the rows first."""
    about_rows = {name: arguments[name] for name in settings.rows.arguments()}
    others = {name: value for name, value in arguments.items() if name not in about_rows}
    flags: list[list[str]] = []
    for word in [*row_flags(about_rows), *model_flags(settings.model, others)]:
        if word.startswith("--"):  # a value that starts so is joined to its flag
            flags.append([])
        flags[-1].append(word)
    return flags


def command_words(table: Table, settings: Settings, request: Request, **pinned: Any) -> list[str]:
    source = table.source or STAND_IN
    source = f"./{source}" if source.startswith("-") and source != "-" else source
    flags = [word for flag in flags_of(settings, stated_arguments(settings) | pinned) for word in flag]
    return [
        "turner",
        "run",
        source,
        settings.model.name,
        *flags_for(table.overrides),
        *flags,
        *flags_for(_view(request)),
    ]


def _command_words(result: Result | SegmentResults, request: Request) -> list[str]:
    return command_words(result.table, result.settings, request, **_pinned(result))


def shell_command(result: Result | SegmentResults, request: Request) -> str:
    """Quoted for a POSIX shell, to be run by a program. For a person to paste, see `ways_to_repeat`."""
    return shlex.join(_command_words(result, request))


def ways_to_repeat(result: Result | SegmentResults, request: Request) -> dict[str, str]:
    """Code by its heading: the Python call, then one command for every shell, or one for each."""
    commands = command_lines(_command_words(result, request))
    heading = "In Python"
    if not commands:
        heading += " (no command line can take these names)"
    elif left_out := shells_left_out(commands):
        heading += f" (the command cannot be written for {' or '.join(left_out)})"
    ways = {heading: python_call(result, request)}
    for shell, command in commands.items():
        ways["On the command line" if shell == ANY_SHELL else f"In {shell}"] = command
    return ways
