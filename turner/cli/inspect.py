"""turner inspect: how a file was read."""

import json
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import click

from turner.cli.reading_flags import open_table, reading_flags
from turner.cli.terminal import printable
from turner.present.commands.flags import MAX_REMEDY_WORDS, flags_for
from turner.present.commands.shells import ANY_SHELL, command_lines, shells_left_out

if TYPE_CHECKING:
    from turner.notes import Remedy
    from turner.reading import Table


@click.command()
@click.argument("file")
@reading_flags
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
def inspect(file: str, reading: Mapping[str, Any], as_json: bool) -> None:
    """Show how FILE is read. FILE is a path, example:NAME, or - for standard input."""
    table = open_table(file, reading)
    if as_json:
        click.echo(json.dumps(table.to_dict(), indent=2, allow_nan=False))
    else:
        click.echo("\n".join(_describe(table)))


def _describe(table: "Table") -> Iterator[str]:
    from turner.text import counted

    rows, columns = table.frame.shape
    yield printable(f"{table.source}: {counted(rows, 'row')}, {counted(columns, 'column')}")
    yield printable(_settings(table))
    yield ""
    yield from _column_lines(table)
    if table.notes:
        yield ""
    for note in table.notes:
        yield printable(f"{'Warning' if note.level == 'warning' else 'Note'}: {note.text}")
        for reply in filter(None, (note.remedy, note.confirmation)):
            yield from map(printable, _remedy_lines(reply))


def _remedy_lines(remedy: "Remedy") -> Iterator[str]:
    words = list(flags_for(remedy.changes))
    if len(words) > MAX_REMEDY_WORDS:
        return
    lines = command_lines(words)
    if ANY_SHELL in lines:
        yield f"  {remedy.label}: {lines[ANY_SHELL]}"
        return
    yield f"  {remedy.label}:"
    for shell, line in lines.items():
        yield f"    In {shell}: {line}"
    if shells_left_out(lines):
        arguments = ", ".join(f"{name}={value!r}" for name, value in remedy.changes.items())
        yield f"    In Python: turner.read(..., {arguments})"


def _settings(table: "Table") -> str:
    decisions = table.decisions
    settings = {
        "Format": decisions.format,
        "sheet": decisions.sheet and repr(decisions.sheet),
        "encoding": decisions.encoding,
        "separator": decisions.separator and repr(decisions.separator),
        "decimal mark": decisions.decimal and repr(decisions.decimal),
        "header row": "none" if decisions.header_row == 0 else decisions.header_row,
    }
    return ", ".join(f"{name} {value}" for name, value in settings.items() if value)


def _column_lines(table: "Table") -> Iterator[str]:
    from turner.reading import shorten

    lines = [("Column", "Kind", "Missing", "First values")]
    for summary, cells in zip(table.column_summaries(), zip(*table.preview(4), strict=True), strict=True):
        kind = f"{summary.kind} ({summary.unit})" if summary.unit else summary.kind
        values = ", ".join("(missing)" if cell is None else shorten(str(cell), 24) for cell in cells)
        lines.append((printable(summary.name), printable(kind), f"{summary.missing:,}", printable(values)))
    name_width, kind_width = (min(40, max(len(line[place]) for line in lines)) for place in (0, 1))
    for name, kind, missing, values in lines:
        yield f"{name:<{name_width}}  {kind:<{kind_width}}  {missing:>9}  {values}"
