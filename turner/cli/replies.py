"""How to reply to a warning's question on the command line."""

import os
from collections.abc import Iterator, Sequence

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.analysis.settings import Settings
from turner.inference.intervals import Request
from turner.notes import Note, Remedy
from turner.present.commands.flags import MAX_REMEDY_WORDS, flags_for
from turner.present.commands.reproduce import command_words, flags_of, stated_arguments
from turner.present.commands.shells import command_lines
from turner.reading import Table


def _quoted(words: Sequence[str]) -> str:
    lines = command_lines(words)
    return (lines.get("Command Prompt") if os.name == "nt" else None) or next(iter(lines.values()), "")


def _how(result: Result | SegmentResults, request: Request, reply: Remedy) -> str:
    """The flags to add, or the whole command where some must go or change."""
    old = result.settings
    new = Settings.build(**{**old.arguments(), **reply.changes})
    before, after = stated_arguments(old), stated_arguments(new)
    kept = {name: value for name, value in before.items() if name not in old.rows.arguments()}
    if new.model.name == old.model.name and kept.items() <= after.items():
        words = [word for flag in flags_of(new, after) if flag not in flags_of(old, before) for word in flag]
        return (line := _quoted(words)) and f"add {line}"
    return _quoted(command_words(result.table, new, request))


def _how_to_read(table: Table, reply: Remedy) -> str:
    """The flags that a reply about the reading adds to those that were given."""
    added = {}
    for name, value in reply.changes.items():
        given = table.overrides.get(name, ())
        if isinstance(value, dict):
            value = {key: each for key, each in value.items() if key not in given}
        elif isinstance(value, list):
            value = sorted(set(value) - set(given))
        if value != given:
            added[name] = value
    words = list(flags_for(added))
    return (line := _quoted(words) if len(words) <= MAX_REMEDY_WORDS else "") and f"add {line}"


def replies(result: Result | SegmentResults, request: Request, note: Note) -> Iterator[str]:
    is_about_reading = any((each.code, each.text) == (note.code, note.text) for each in result.table.notes)
    for word, reply in (("If yes", note.remedy), ("If no", note.confirmation)):
        if note.confirmation and reply:
            how = _how_to_read(result.table, reply) if is_about_reading else _how(result, request, reply)
            yield from [f"{word}: {how}"] if how else []
