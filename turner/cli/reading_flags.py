"""The flags that say how to read FILE, shared by every command that takes one."""

import functools
import sys
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import click

from turner.errors import TurnerError

if TYPE_CHECKING:
    from turner.analysis.saved import Saved
    from turner.reading import Table


def _value(flag: str, metavar: str, help: str, **details: Any) -> tuple[str, dict[str, Any]]:
    return flag, {"metavar": metavar, "help": help, **details}


_FLAGS = {
    "sheet": _value("--sheet", "NAME", "The workbook's sheet, by name or position from 1."),
    "encoding": _value("--encoding", "NAME", "The text's encoding, such as utf-8 or cp1252."),
    "separator": _value("--separator", "SIGN", "The sign between cells, or tab, space or none."),
    "decimal": _value("--decimal", "MARK", "The decimal mark: point or comma."),
    "header_row": _value("--header-row", "N", "The line with the names; 0 for none.", type=int),
    "kinds": _value("--kind", "COL=KIND", "Read a column as number, text, yes/no or date.", multiple=True),
    "keep_lines": _value("--keep-line", "N", "Keep a line that would be left out.", multiple=True, type=int),
    "skip_lines": _value("--skip-line", "N", "Leave a line out.", multiple=True, type=int),
    "visible_only": (
        "--visible-only/--no-visible-only",
        {"default": None, "help": "Whether to leave out a sheet's hidden and filtered rows."},
    ),
    "fill_down": _value("--fill-down", "COL", "Give blanks the label above them.", multiple=True),
    "ignore_case": _value("--ignore-case", "COL", "Count m and M as one label.", multiple=True),
    "na": _value("--na", "COL=MEANING", "Read NA among text as missing or label.", multiple=True),
    "day_first": ("--day-first/--month-first", {"default": None, "help": "How to read 01/02/2024."}),
}
_PAIRS = {"kinds": "a kind, as in --kind zip=text", "na": "a meaning, as in --na perk=missing"}


def reading_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which gets them as one argument, `reading`, to pass to `open_table`."""

    @functools.wraps(command)
    def gathered(*args: Any, **options: Any) -> Any:
        reading = {name: options.pop(name) for name in _FLAGS if name in options}  # a model may have taken a flag
        for name in reading.keys() & _PAIRS.keys():
            reading[name] = dict(_column_and_choice(name, pair) for pair in reading[name])
        return command(*args, reading=reading, **options)

    decorated: Callable[..., Any] = gathered
    for name, (flag, settings) in reversed(_FLAGS.items()):
        decorated = click.option(flag, name, **settings)(decorated)
    return decorated


def _column_and_choice(name: str, pair: str) -> tuple[str, str]:
    column, equals, choice = pair.rpartition("=")
    if not equals:
        raise TurnerError(f"{_FLAGS[name][0]} takes a column and {_PAIRS[name]}, not {pair!r}.")
    return column, choice


def open_table(file: str, reading: Mapping[str, Any], saved: "Saved | None" = None) -> "Table":
    """Read a path, example:NAME, or - for standard input. The flags add to a saved analysis's reading."""
    from turner.reading import Limits, load, read

    source = load(sys.stdin.buffer, Limits()) if file == "-" else file
    if saved is None:
        return read(source, name=file, **reading)
    from turner.analysis.migration import read_as_saved

    given = {**saved.reading, **reading}
    for name in saved.reading.keys() & reading.keys() & {"keep_lines", "skip_lines", "fill_down", "ignore_case"}:
        given[name] = [*saved.reading[name], *reading[name]]
    given |= {name: {**saved.reading.get(name, {}), **reading.get(name, {})} for name in _PAIRS}
    return read_as_saved(saved, lambda changes: read(source, name=file, **{**given, **changes}))
