"""CSV files. Their numbers are unrounded and on the API's scale: shares from 0 to 1, and log odds."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from turner.analysis.findings.terms import term_findings
from turner.analysis.regression import explanation_of
from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.control import blocks_of
from turner.inference.intervals import Request
from turner.present.wording.words import scope_of, source_name
from turner.reading import Table

_CELLS_AT_ONCE = 20_000  # writing holds the interpreter, and so every other visitor
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_SCALES = {"percent": "share", "points": "difference of shares", "lift": "ratio", "odds": "log odds ratio"}


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula; after an apostrophe it stays text."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _dialect(table: Table) -> tuple[str, str]:
    """The upload's separator and decimal mark, which are what its owner's spreadsheet expects."""
    decimal = table.decisions.decimal or "."
    if table.decisions.separator in (",", ";", "\t", "|"):
        return str(table.decisions.separator), decimal
    return ";" if decimal == "," else ",", decimal


def _csv(frame: pd.DataFrame, table: Table) -> bytes:
    """The frame as a CSV file with a byte-order mark, without which Excel misreads accents."""
    separator, decimal = _dialect(table)

    def written(value: Any) -> Any:
        """pandas gives the decimal mark only to columns that hold nothing but numbers."""
        return str(value).replace(".", decimal) if isinstance(value, float) and value == value else _inert(value)

    header = [_inert(name) for name in frame.columns]
    pieces = [codecs.BOM_UTF8]
    for rows in blocks_of(len(frame), len(header), _CELLS_AT_ONCE):
        block = frame.iloc[rows]
        columns = [column if column.dtype.kind in "biufM" else column.map(written) for _, column in block.items()]
        safe = pd.concat(columns, axis=1, ignore_index=True)
        text = safe.to_csv(
            index=False, header=rows.start == 0 and header, sep=separator, decimal=decimal, lineterminator="\r\n"
        )
        pieces.append(text.encode("utf-8", "replace"))
    return b"".join(pieces)


def _excluded(result: Result) -> str:
    return " ".join(map(str, result.settings.exclude))


def _scope_column(result: Result) -> str:
    """Rows left out have a column of their own."""
    return scope_of(result.plan.selection, replace(result.settings, exclude=()))


def _say_once(frame: pd.DataFrame, name: str, text: str) -> None:
    """Puts a text in the first line of a last column, since a long text on every line would swell the file."""
    if text:
        frame.insert(frame.shape[1], name, pd.Series([text], frame.index[:1]), allow_duplicates=True)


def _summary(result: Result, request: Request) -> pd.DataFrame:
    frame = result.summary(request.level, request.method, scale=request.scale, side=request.side).reset_index()
    described = frame.assign(
        level=request.level,
        side=request.side,
        meaning=[each.meaning.rstrip(",") for each in term_findings(result, request)],
        unit=[_SCALES.get(term.shown_as) or result.prepared.units.get(term.unit_of or "", "") for term in result.terms],
        verdict=result.verdict.label,
        rows_used=result.rows_used,
        rows_left_out=_excluded(result),
    )
    return described.assign(which_rows=scope) if (scope := _scope_column(result)) else described


def _stacked(result: Result | SegmentResults, table_of: Callable[[Result], pd.DataFrame]) -> pd.DataFrame:
    """One result's table, or each segment's under a first column of their labels."""
    each = pd.concat({label: table_of(part) for label, part in result.results.items()}, names=["segment"])
    return each.reset_index("segment", drop=not result.settings.rows.by)


def summary_table(result: Result | SegmentResults, request: Request) -> pd.DataFrame:
    return _stacked(result, lambda part: _summary(part, request))


def summary_csv(result: Result | SegmentResults, request: Request) -> bytes:
    return _csv(summary_table(result, request), result.table)


def _effects(result: Result, level: float) -> pd.DataFrame:
    explanation = explanation_of(result)
    fit, frame = explanation.fit, explanation.effects.table(level).reset_index()
    unit = "difference of shares" if fit.is_of_chances else "ratio" if fit.encoding.logs_outcome else "difference"
    frame = frame.assign(level=level, unit=unit, verdict=result.verdict.label, rows_left_out=_excluded(result))
    _say_once(frame, "which_rows", _scope_column(result))
    _say_once(frame, "caveat", explanation.entanglement)
    return frame


def effects_csv(result: Result | SegmentResults, level: float) -> bytes:
    return _csv(_stacked(result, lambda part: _effects(part, level)), result.table)


def replicates_csv(result: Result, request: Request) -> bytes:
    """The resamples that the interval and its chart come from. Rows left out are named once, in the first line."""
    run = result.bootstrap.run_behind(request.method)
    frame = pd.DataFrame(run.values, columns=[term.name for term in result.terms])
    frame.insert(0, "resample", run.numbers + 1, allow_duplicates=True)
    _say_once(frame, "rows_left_out", _excluded(result))
    _say_once(frame, "which_rows", _scope_column(result))
    return _csv(frame, result.table)


def influence_csv(result: Result, term: str | None = None, quantile: float = 0.5, threshold: float = 0.95) -> bytes:
    """Every row that was used or left out on request, with all its columns."""
    table, influence = result.prepared, result.influence(term, quantile, threshold=threshold)
    rows = np.union1d(influence.index, np.array(result.settings.exclude, int))
    about = {"row": rows, **({} if table.lines is None else {"line": table.lines[rows - 1]})}
    about["left_out"] = np.isin(rows, result.settings.exclude)
    measures = influence.astype({"outside_band": "boolean", "review": "boolean"}).reindex(rows)
    measures.insert(0, "term", term or (result.terms[0].name if len(result.terms) == 1 else "all terms"))
    parts = (pd.DataFrame(about), measures, table.frame.iloc[rows - 1])
    frame = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
    _say_once(frame, "which_rows", _scope_column(result))
    return _csv(frame, result.table)


def file_name(table: Table, subject: str, ending: str) -> str:
    """Such as "sales-mean-report.html": only letters, digits and hyphens, whatever the upload was called."""
    stem = re.sub(r"\.\w{1,8}$", "", source_name(table))
    plain = unicodedata.normalize("NFKD", f"{stem[:40]} {subject}").encode("ascii", "ignore").decode()
    if _dialect(table)[0] == "\t":  # a spreadsheet would not split a .csv file at tabs
        ending = ending.replace(".csv", ".tsv")
    return "-".join([*re.findall(r"[a-z0-9]+", plain.lower()), ending])
