"""The small JSON file that brings an analysis back. docs/api.md describes the format."""

import json
from dataclasses import dataclass, replace
from typing import Any

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.analysis.settings import Settings
from turner.errors import TurnerError, listing
from turner.inference.intervals import Request
from turner.notes import Note
from turner.reading import Table
from turner.version import __version__

FORMAT = "turner-analysis"
VERSIONS = (1, 2)
MAX_BYTES = 10_000_000
_READING = {"sheet", "encoding", "separator", "decimal", "header_row", "kinds", "keep_lines", "day_first"}


@dataclass(frozen=True)
class Saved:
    arguments: dict[str, Any]  # of `analyze`
    reading: dict[str, Any]  # of `read`
    request: Request
    source: str
    digest: str
    rows: int
    term: str | None = None  # the one that the page was showing

    def changed(self, table: Table) -> Note | None:
        if table.digest() == self.digest:
            return None
        text = (
            f"The data have changed since this analysis was saved ({self.rows:,} rows then, {len(table.frame):,} now), "
            "so the answer may differ from the saved one."
        )
        if self.arguments.get("exclude"):
            return Note("data-changed", "warning", f"{text} Check that the rows left out are still the right ones.")
        return Note("data-changed", "info", text)

    def noted(self, table: Table) -> Table:
        note = self.changed(table)
        return table if note is None else replace(table, notes=(note, *table.notes))


def _version_for(settings: Settings) -> int:
    """The lowest that can hold them, so that an earlier release opens all that it can answer."""
    return 2 if settings.rows.arguments() or settings.model.uses_advanced_parameters() else 1


def dumps(result: Result | SegmentResults, request: Request, term: str | None = None) -> str:
    table = result.table
    content = {
        "format": FORMAT,
        "version": _version_for(result.settings),
        "turner": __version__,
        "data": {"source": table.source, "sha256": table.digest(), "rows": len(table.frame)},
        "reading": dict(table.overrides),
        "settings": result.settings.arguments(),
        "view": {
            "interval": request.method,
            "level": request.level,
            "scale": request.scale,
            "side": request.side,
            "term": term,
        },
    }
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def _field(content: dict[str, Any], name: str, kind: Any) -> Any:
    if not isinstance(content.get(name), kind):
        raise TurnerError(f"The saved analysis is damaged: {name!r} is missing or wrong; save it again from Turner.")
    return content.get(name)


def loads(text: str | bytes) -> Saved:
    try:
        content = json.loads(text) if len(text) <= MAX_BYTES else None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise TurnerError("This is not a saved Turner analysis; choose the .json file that Turner saved.")
    if (version := _field(content, "version", int)) not in VERSIONS:
        raise TurnerError(
            f"This analysis was saved in format {version}, which this release cannot read; update Turner."
        )
    data, reading, arguments, view = (_field(content, name, dict) for name in ("data", "reading", "settings", "view"))
    if unknown := reading.keys() - _READING:
        raise TurnerError(f"The saved analysis has the unknown reading option {listing(sorted(unknown))}; remove it.")
    _field(arguments, "model", str)
    Settings.build(**arguments)
    request = Request(
        _field(view, "interval", str), _field(view, "level", float), view.get("scale"), _field(view, "side", str)
    )
    return Saved(
        arguments=arguments,
        reading=reading,
        request=request,
        source=_field(data, "source", str),
        digest=_field(data, "sha256", str),
        rows=_field(data, "rows", int),
        term=_field(view, "term", str | None),
    )
