"""The small JSON file that brings an analysis back. docs/api.md describes the format."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.analysis.settings import Settings
from turner.checks.common.replies import tied_replies
from turner.errors import TurnerError, listing
from turner.inference.intervals import Request
from turner.notes import Note, Remedy
from turner.reading import OVERRIDES, Table
from turner.resampling.shortcut import MIN_SHORTCUT_ROWS
from turner.text import row_list
from turner.version import __version__

DATA_CHANGED = "data-changed"
FORMAT = "turner-analysis"
VERSIONS = (1, 2, 3)
OF_SEVERAL = 3  # the version that holds a list of answers
MAX_ANSWERS = 30
MAX_TITLE_LENGTH = 200
MAX_BYTES = 10_000_000
_READING_IN_VERSION_1 = {"sheet", "encoding", "separator", "decimal", "header_row", "kinds", "keep_lines", "day_first"}


@dataclass(frozen=True)
class Saved:
    arguments: dict[str, Any]  # of `analyze`
    reading: dict[str, Any]  # of `read`
    request: Request
    source: str
    digest: str
    rows: int
    term: str | None = None  # the one that the page was showing
    title: str | None = None  # only in a file of several
    version: int = VERSIONS[-1]
    release: str = __version__  # the one that wrote it
    as_asked: dict[str, Any] = field(default_factory=dict)  # the arguments that were left to Turner, before it chose

    def fitted_to(self, table: Table) -> "Saved":
        """The saved answer with the arguments that ask its question of this table."""
        arguments, settings = dict(self.arguments), Settings.build(**self.arguments)
        if self.version == 1 and _could_be_approximated(settings, table):  # that version knows no approximations
            arguments["exact"] = True
        if self.as_asked or _has_blanket_reply(settings):
            tied = tied_replies(settings.rows.confirmed)
            arguments |= self.as_asked if table.digest() == self.digest else {"confirmed": tied}
        if settings.exclude:  # next month's file may be shorter
            arguments["exclude"] = [row for row in settings.exclude if row <= len(table.frame)]
        return replace(self, arguments=arguments)

    def noted(self, table: Table, digest: str | None = None) -> Table:
        """The table, with notes on how it differs from the one that was saved. Its `digest` may be known already."""
        is_same = (digest or table.digest()) == self.digest
        return table if is_same else replace(table, notes=(*self._changes(table), *table.notes))

    def _changes(self, table: Table) -> list[Note]:
        settings, doubts = Settings.build(**self.arguments), list[tuple[str, Remedy | None]]()
        text = (
            f"The data have changed since this analysis was saved ({self.rows:,} rows then, {len(table.frame):,} now), "
            "so the answer may differ from the saved one."
        )
        if _has_blanket_reply(settings):
            text += " Its replies do not say which values they were about, so those questions are asked afresh."
        if settings.exclude:
            doubt = (
                f"It leaves out {row_list(settings.exclude)}; check that the rows left out are still the right ones."
            )
            doubts.append((doubt, Remedy("Put them back", {"exclude": []})))
        if "skip_lines" in table.overrides:
            doubts.append(("Check that the lines skipped in the file are still the right ones.", None))
        if outcome := _unsettled_outcome(settings, table):
            doubts.append((f"It does not say which value of {outcome!r} counts; check that, and save it again.", None))
        warnings = [Note(DATA_CHANGED, "warning", f"{text} {doubt}", remedy) for doubt, remedy in doubts]
        return warnings or [Note(DATA_CHANGED, "info", text)]


def _has_blanket_reply(settings: Settings) -> bool:
    return len(tied_replies(settings.rows.confirmed)) < len(settings.rows.confirmed)


def _unsettled_outcome(settings: Settings, table: Table) -> str | None:
    """The outcome whose success value was saved as automatic, as before release 0.3, if a new label could take it."""
    model = settings.model
    if getattr(model, "success", "") is not None or model.trials_column_name:
        return None
    outcomes = (names[0] for each, names in model.column_parameters() if each.kind == "outcome_column")
    return next(
        (name for name in outcomes if table.kinds.get(name) == "text" and table.frame[name].nunique() > 2), None
    )


def _could_be_approximated(settings: Settings, table: Table) -> bool:
    return settings.model.most_steps > 0 and len(table.frame) >= MIN_SHORTCUT_ROWS


def _version_for(settings: Settings, table: Table) -> int:
    """The lowest that can hold them, so that an earlier release opens all that it can answer."""
    is_new = settings.rows.arguments() or settings.model.uses_advanced_parameters()
    is_read_anew = table.overrides.keys() - _READING_IN_VERSION_1
    return 2 if is_new or is_read_anew or _could_be_approximated(settings, table) else 1


def _of_the_data(table: Table, version: int) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": version,
        "turner": __version__,
        "data": {"source": table.source, "sha256": table.digest(), "rows": len(table.frame)},
        "reading": dict(table.overrides),
    }


def _of_one_answer(settings: Settings, request: Request, term: str | None) -> dict[str, Any]:
    view = {"interval": request.method, "level": request.level, "scale": request.scale, "side": request.side}
    return {"settings": settings.arguments(), "view": {**view, "term": term}}


def dumps(result: Result | SegmentResults, request: Request, term: str | None = None) -> str:
    settings, asked = result.saved_settings, result.settings.arguments()
    content = _of_the_data(result.table, _version_for(settings, result.table)) | _of_one_answer(settings, request, term)
    spelled_out = settings.arguments()
    if differing := [name for name in asked | spelled_out if asked.get(name) != spelled_out.get(name)]:
        content["as_asked"] = {name: asked.get(name) for name in differing}
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def dumps_several(table: Table, answers: Mapping[str, tuple[Settings, Request]]) -> str:
    """The saved file of several answers, which are given by title."""
    listed = [{"title": title, **_of_one_answer(*answer, term=None)} for title, answer in answers.items()]
    return json.dumps(_of_the_data(table, OF_SEVERAL) | {"answers": listed}, indent=2, allow_nan=False) + "\n"


def _field(content: dict[str, Any], name: str, kind: Any) -> Any:
    if not isinstance(content.get(name), kind):
        raise TurnerError(f"The saved analysis is damaged: {name!r} is missing or wrong; save it again from Turner.")
    return content.get(name)


def loads(text: str | bytes) -> list[Saved]:
    """Every answer in the file. They share their data and its reading."""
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
    data, reading = (_field(content, name, dict) for name in ("data", "reading"))
    if unknown := reading.keys() - OVERRIDES:
        raise TurnerError(f"The saved analysis has the unknown reading option {listing(sorted(unknown))}; remove it.")
    if version != OF_SEVERAL:
        return [replace(_answer(content, data, reading), version=version, release=str(content.get("turner")))]
    answers = _field(content, "answers", list)
    if not 1 <= len(answers) <= MAX_ANSWERS:
        raise TurnerError(f"A saved file holds 1 to {MAX_ANSWERS} answers, not {len(answers):,}; save it again.")
    titles = [_field(each if isinstance(each, dict) else {}, "title", str)[:MAX_TITLE_LENGTH] for each in answers]
    if len(set(titles)) < len(titles):
        raise TurnerError("Two answers in the saved file have the same title; give each its own.")
    return [
        replace(_answer(each, data, reading), title=title, release=str(content.get("turner")))
        for each, title in zip(answers, titles, strict=True)
    ]


def _answer(content: dict[str, Any], data: dict[str, Any], reading: dict[str, Any]) -> Saved:
    arguments, view = (_field(content, name, dict) for name in ("settings", "view"))
    _field(arguments, "model", str)
    as_asked = _field(content, "as_asked", dict | None) or {}
    Settings.build(**arguments)
    Settings.build(**arguments | as_asked)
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
        as_asked=as_asked,
        term=_field(view, "term", str | None),
    )
