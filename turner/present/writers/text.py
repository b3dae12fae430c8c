"""A document as plain text: for a terminal or a prompt, and for the clipboard."""

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from turner.notes import Note
from turner.present.document.blocks import Block, Contents, Document, Judgement, Text
from turner.present.grid import Grid
from turner.text import printable

WIDTH = 100
MAX_COLUMNS = 14
_BULLETS = {"item": "  - ", "caution": "  ! "}
_RUN_ON = ("finding", "statement")  # the roles that make one paragraph when they are pasted


@dataclass(frozen=True)
class Terminal:
    spelled_out: Callable[[str], str] = printable  # the signs that it cannot show
    how_to_reply: Callable[[Note], Iterable[str]] = lambda note: ()

    def _wrapped(self, text: str, bullet: str = "") -> str:
        return textwrap.fill(self.spelled_out(text), WIDTH, initial_indent=bullet, subsequent_indent=" " * len(bullet))

    def _aligned(self, grid: Grid) -> Iterator[str]:
        rows = [[self.spelled_out(cell) for cell in row[:MAX_COLUMNS]] for row in (grid.header, *grid.rows)]
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        more = "  ..." if len(grid.header) > MAX_COLUMNS else ""
        for name, *cells in rows:
            yield "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip() + more

    def _lines(self, block: Block) -> Iterator[str]:
        match block:
            case Text(text, role):
                yield self._wrapped(text, _BULLETS.get(role, ""))
            case Judgement(verdict):
                yield f"\nVerdict: {verdict.label}"
                for note in verdict.reasons:
                    yield from [
                        self._wrapped(note.text, "  ! "),
                        *(f"      {each}" for each in self.how_to_reply(note)),
                    ]
                yield ""
            case Grid(title, footnote=footnote):
                yield f"\n{self.spelled_out(title)}:" if title else ""
                yield from [*self._aligned(block), self._wrapped(footnote), ""]
            case Contents(answers):
                yield from (self._wrapped(f"{title} {each.sentences[0]}", "  - ") for title, each in answers.items())

    def write(self, document: Document) -> str:
        lines = []
        for place, section in enumerate(document.sections):
            heading = f"== {section.title} ==" if section.opens_a_part else f"-- {section.title}"
            lines += ["", self.spelled_out(heading)] if place else []
            lines += [line for block in section.blocks for line in self._lines(block)]
        return re.sub("\n{3,}", "\n\n", "\n".join(lines)).strip("\n")


def _pasted_lines(block: Block) -> Iterator[str]:
    """A table becomes a line for each row, since a message's font would not keep its columns straight."""
    match block:
        case Text(text):
            yield text
        case Judgement(verdict):
            yield from [f"Verdict: {verdict.label}.", *(f"- {note.text}" for note in verdict.reasons)]
        case Grid(title, header, rows):
            yield f"{title} ({'; '.join(header[1:])}):"
            yield from (f"- {name}: {'; '.join(filter(None, cells))}" for name, *cells in rows)


def for_the_clipboard(document: Document) -> str:
    lines = [document.title]
    for section in document.sections:
        lines += ["", section.title] if section.opens_a_part else []
        for is_sentence, blocks in groupby(section.blocks, lambda block: getattr(block, "role", "") in _RUN_ON):
            pasted = [line for block in blocks for line in _pasted_lines(block)]
            lines += [" ".join(pasted)] if is_sentence else pasted
    return "\n".join(lines)
