"""A shortcut for a large, clean text file: parse it a block at a time, without holding its numbers as text.

The full reader runs on the file's two ends. If it finds nothing to remark on, Arrow reads the whole with
the types found there. Any sign that the full reader might decide otherwise abandons the shortcut, so
the result is the same either way.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from turner.errors import Cancelled, TurnerError
from turner.reading.conversion import Column
from turner.reading.journal import Journal
from turner.reading.shortcut.blocks import parse_rows
from turner.reading.shortcut.checks import checked_columns
from turner.reading.shortcut.ends import NotClean, plan_from_ends

_SMALLEST = 4_000_000


def read_clean_text(
    source: str | os.PathLike[str] | bytes, journal: Journal
) -> tuple[dict[str, Column], np.ndarray] | None:
    """The columns and each row's line; or None, with the journal untouched."""
    if journal.overrides:
        return None
    trial = replace(journal, notes=list(journal.notes))
    try:
        if not isinstance(source, bytes):
            source = Path(source).expanduser()
        # The size of a pipe is 0, so it is never opened here.
        size = len(source) if isinstance(source, bytes) else source.stat().st_size
    except (OSError, ValueError, RuntimeError):
        return None
    if size < _SMALLEST or (size > journal.limits.bytes and journal.decisions.encoding is None):
        return None
    try:
        with pa.BufferReader(source) if isinstance(source, bytes) else pa.OSFile(str(source)) as file:
            plan = plan_from_ends(file, trial)
            rows = parse_rows(file, plan, trial.limits)
        lines = np.arange(plan.first_line, plan.first_line + rows.count)
        columns = checked_columns(rows, plan, lines, trial)
    except Cancelled:
        raise
    except (NotClean, TurnerError, pa.ArrowInvalid, OSError, UnicodeError):
        return None  # the full reader mends it, or names the fault
    journal.decisions, journal.notes = trial.decisions, trial.notes
    return columns, lines
