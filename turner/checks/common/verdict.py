"""The notes, summed up in one word."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from turner.notes import Note


class Verdict(NamedTuple):
    label: Literal["sound", "use with care", "unreliable"]
    reasons: tuple[Note, ...]  # the warnings, gravest first


def verdict(notes: Iterable[Note]) -> Verdict:
    warnings = [note for note in notes if note.level == "warning"]
    if not warnings:
        return Verdict("sound", ())
    reasons = tuple(sorted(warnings, key=lambda note: not note.severe))
    return Verdict("unreliable" if reasons[0].severe else "use with care", reasons)
