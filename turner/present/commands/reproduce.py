"""The Python call and the shell command that give a result again."""

from collections.abc import Mapping
from typing import Any

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.analysis.settings import Settings
from turner.inference.intervals import Request
from turner.prepare.row_settings import ROW_OPTIONS
from turner.present.commands.flags import flags_for
from turner.present.commands.shells import ANY_SHELL, command_lines, shells_left_out
from turner.reading import Table

STAND_IN = "data.csv"  # for a table that came from no file


def stated_arguments(settings: Settings) -> dict[str, Any]:
    """The arguments of `analyze` that differ from their defaults."""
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
    arguments = stated_arguments(result.settings) | _pinned(result)
    lines = [
        "import turner\n",
        "table = " + _call("turner.read", repr(table.source or STAND_IN), named=table.overrides),
        "a = " + _call("turner.analyze", "table", repr(result.settings.model.name), named=arguments),
        f"print({_call('a.summary', named=_view(request))})",
    ]
    return "\n".join(lines)


def flags_of(settings: Settings, arguments: Mapping[str, Any]) -> list[list[str]]:
    """The words of each flag, those about the rows first."""
    about_rows = {name: ROW_OPTIONS[name] for name in settings.rows.arguments()}
    declared: dict[str, Any] = about_rows | {each.name: each for each in settings.model.parameters()}
    flags: list[list[str]] = []
    for name, value in ({name: arguments[name] for name in about_rows} | dict(arguments)).items():
        spelled = {declared[name].flag: declared[name].flag_values(value)} if name in declared else {name: value}
        for word in flags_for(spelled):
            if word.startswith("--"):  # a value that starts so is joined to its flag
                flags.append([])
            flags[-1].append(word)
    return flags


def command_words(table: Table, settings: Settings, request: Request, **pinned: Any) -> list[str]:
    source = table.source or STAND_IN
    source = f"./{source}" if source.startswith("-") and source != "-" else source
    flags = [word for flag in flags_of(settings, stated_arguments(settings) | pinned) for word in flag]
    reading, view = flags_for(table.overrides), flags_for(_view(request))
    return ["turner", "run", source, settings.model.name, *reading, *flags, *view]


def words_to_repeat(result: Result | SegmentResults, request: Request) -> list[str]:
    """The words of the command that gives the result again, not yet quoted."""
    return command_words(result.table, result.settings, request, **_pinned(result))


def ways_to_repeat(result: Result | SegmentResults, request: Request) -> dict[str, str]:
    """Code by its heading: the Python call, then one command for every shell, or one for each."""
    commands = command_lines(words_to_repeat(result, request))
    heading = "In Python"
    if not commands:
        heading += " (no command line can take these names)"
    elif left_out := shells_left_out(commands):
        heading += f" (the command cannot be written for {' or '.join(left_out)})"
    ways = {heading: python_call(result, request)}
    for shell, command in commands.items():
        ways["On the command line" if shell == ANY_SHELL else f"In {shell}"] = command
    return ways
