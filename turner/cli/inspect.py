"""turner inspect: how a file was read."""

import json
import shlex
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import click

from turner.cli.reading_flags import open_table, printable, reading_flags
from turner.present.flags import flags_for

if TYPE_CHECKING:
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
        click.echo("\n".join(map(printable, _describe(table))))


def _describe(table: "Table") -> Iterator[str]:
    from turner.reading import counted

    rows, columns = table.frame.shape
    yield f"{table.source}: {counted(rows, 'row')}, {counted(columns, 'column')}"
    yield _settings(table)
    yield ""
    yield from _column_lines(table)
    if table.notes:
        yield ""
    for note in table.notes:
        yield f"{'Warning' if note.level == 'warning' else 'Note'}: {note.text}"
        if note.remedy and len(words := list(flags_for(note.remedy.changes))) <= 24:
            yield f"  {note.remedy.label}: {shlex.join(words)}"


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
        lines.append((printable(summary.name), kind, f"{summary.missing:,}", values))
    name_width, kind_width = (min(40, max(len(line[place]) for line in lines)) for place in (0, 1))
    for name, kind, missing, values in lines:
        yield f"{name:<{name_width}}  {kind:<{kind_width}}  {missing:>9}  {values}"
