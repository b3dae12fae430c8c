"""A refusal that other settings might overcome, with what a form needs in order to offer them."""

import io
from itertools import islice

from turner.errors import TurnerError
from turner.reading.journal import shorten
from turner.reading.table import Decisions

_FIRST_LINES = 6


class Refusal(TurnerError):
    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line  # the one at fault
        self.decisions = Decisions()  # as far as the reading got
        self.excerpt: dict[int, str] = {}  # a text file's first lines, and those around the fault

    def quote_from(self, text: bytes) -> None:
        for first, count in ((1, _FIRST_LINES), *([(max(self.line - 1, 1), 3)] if self.line else [])):
            for number, line in enumerate(islice(io.BytesIO(text), first - 1, first - 1 + count), first):
                self.excerpt[number] = shorten(line[:1_000].decode(errors="replace").rstrip("\n"), 200)
