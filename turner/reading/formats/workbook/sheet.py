"""One sheet of an xlsx, xls or ods workbook, as a grid."""

import io
import marshal
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import asdict, replace
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

import numpy as np
import pyarrow as pa

from turner.control import check_cancelled
from turner.errors import TurnerError, listing
from turner.reading.cells import blank_if_empty, blank_where, matches
from turner.reading.formats.workbook.survey import DAMAGED, SheetSurvey
from turner.reading.formats.workbook.xls import survey_xls
from turner.reading.formats.workbook.zipped import survey_zip
from turner.reading.grid import Grid
from turner.reading.journal import Journal, Refusal
from turner.reading.limits import Limits
from turner.text import counted

_SECONDS_ALLOWED = 300


def read_workbook(data: bytes, container: str, journal: Journal) -> Grid:
    form, surveys = survey_zip(io.BytesIO(data), journal.limits) if container == "zip" else ("xls", survey_xls(data))
    verdicts = {name: survey.refusal(name, journal.limits) for name, survey in surveys.items()}
    refusals = {name: why for name, why in verdicts.items() if why}
    if refusals and form != "xlsx":  # these formats are loaded whole
        raise TurnerError(next(iter(refusals.values())))
    request = {
        "sheet": journal.overrides.get("sheet"),
        "refused": list(refusals),
        "percent_cells": {name: survey.percent_cells.tobytes() for name, survey in surveys.items()},
        "respelled": {name: survey.respelled for name, survey in surveys.items()},
    }
    answer = _ask_parser(data, request, journal.limits)
    sheets, name = answer["sheets"], answer["sheet"]
    journal.decide(format=form, sheets=tuple(sheets), sheet=name)
    if name is None:
        wanted = journal.overrides.get("sheet")
        if wanted is None:
            raise TurnerError("The workbook has no rows on any sheet; choose one with data in it.")
        raise Refusal(f"The workbook has no sheet {wanted!r}; choose one of {listing(sheets, 30)}.")
    if name in refusals:
        raise (Refusal if len(sheets) > len(refusals) else TurnerError)(refusals[name])
    journal.limits.check_grid(*answer["shape"])
    if "columns" not in answer:
        raise journal.limits.too_large_unpacked()
    if not answer["columns"]:
        raise Refusal(f"The sheet {name!r} has no rows; choose another of {listing(sheets, 30)}.")
    if len(sheets) > 1 and "sheet" not in journal.overrides:
        text = f"Read the sheet {name!r}; the workbook also has {listing((s for s in sheets if s != name), 5)}."
        rival = answer["rival"]
        remedy = journal.remedy(f"Read the sheet {rival!r}", sheet=rival) if rival else None
        journal.inform("sheet", text, remedy, sure=not rival)
    return _grid(answer, surveys.get(name, SheetSurvey()), journal)


def _ask_parser(data: bytes, request: dict[str, Any], limits: Limits) -> dict[str, Any]:
    message = marshal.dumps((list(map(str, sys.path)), request | asdict(limits), data))
    command = [sys.executable, "-P", str(Path(__file__).with_name("parser_process.py"))]
    deadline = time.monotonic() + _SECONDS_ALLOWED
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as parser, ThreadPoolExecutor(1) as listener:
        exchange = listener.submit(parser.communicate, message)
        try:
            while not wait([exchange], timeout=0.1).done:
                check_cancelled()
                if time.monotonic() > deadline:
                    raise TurnerError("The workbook takes too long to open; save the sheet as CSV.")
        finally:
            parser.kill()
    answer, complaint = exchange.result()
    if parser.returncode == 0:
        return marshal.loads(answer)
    if b"memory allocation" in complaint or b"MemoryError" in complaint:
        raise limits.too_large_unpacked()
    raise TurnerError(DAMAGED)


def _grid(answer: dict[str, Any], survey: SheetSurvey, journal: Journal) -> Grid:
    if answer["merged_labels"]:
        merged = counted(answer["merged_labels"], "merged cell")
        journal.inform("merged-cells", f"Repeated the label of {merged} on each of its rows.")
    height = answer["shape"][0]
    columns = [pa.StringArray.from_buffers(height, *map(pa.py_buffer, column)) for column in answer["columns"]]
    stored = [np.frombuffer(is_number, bool) for is_number in answer["stored_numbers"]]
    top, left = answer["start"]
    grid = Grid(list(map(blank_if_empty, columns)), np.arange(top + 1, top + height + 1), stored_numbers=stored)
    _blank_uncalculated(grid, survey, left=left, journal=journal)
    grid.tidy()
    return _as_filtered(grid, survey, journal) if survey.hidden_rows else grid


def _within(places: range, first: int) -> slice:
    """A sheet's rows or columns, counted from the grid's first."""
    return slice(max(places.start - first, 0), max(places.stop - first, 0))


def _blank_uncalculated(grid: Grid, survey: SheetSurvey, *, left: int, journal: Journal) -> None:
    """Blank the formulas that were never calculated. Programs that write formulas save no result, or 0."""
    top, zeros = grid.lines[0] - 1, 0
    is_formula = np.zeros((len(grid.lines), len(grid.columns)), bool)
    for rows, columns in survey.zero_formulas:
        check_cancelled()
        is_formula[_within(rows, top), _within(columns, left)] = True
    for place in np.flatnonzero(is_formula.any(axis=0)):
        cells, where = grid.columns[place], is_formula[:, place]
        if not matches(cells.filter(where), "[1-9]").any():  # the later results of an array formula are plain cells
            zeros += int(where.sum())
            grid.columns[place] = blank_where(cells, where & survey.awaits_calculation)
    unknown = survey.uncalculated + zeros * survey.awaits_calculation
    if unknown:
        text = f"Found {counted(unknown, 'formula')} that nothing has calculated yet, read as missing; open the "
        journal.warn("formulas", text + "workbook in a spreadsheet program, recalculate it and save it again.")
    elif zeros:
        journal.inform("formulas", "All the formulas of a column give 0; if they should not, recalculate the workbook.")


def _as_filtered(grid: Grid, survey: SheetSurvey, journal: Journal) -> Grid:
    is_hidden, top = np.zeros(len(grid.lines), bool), grid.lines[0] - 1
    for rows in survey.hidden_rows:
        is_hidden[_within(rows, top)] = True
    hidden = grid.lines[np.intersect1d(grid.rows_in_use(), np.flatnonzero(is_hidden))]
    if not len(hidden):
        return grid
    found = f"The sheet has {counted(len(hidden), 'hidden or filtered row')} ({journal.name_lines(hidden)})."
    if "visible_only" not in journal.overrides:
        yes = journal.remedy("Yes, read only the visible rows", visible_only=True)
        no = journal.remedy("No, read them all", visible_only=False)
        journal.ask("hidden-rows", f"{found} All rows were read. Do you mean only those on show?", yes=yes, no=no)
    elif not journal.overrides["visible_only"]:
        journal.inform("hidden-rows", f"{found} All rows were read.")
    else:
        read_all = journal.remedy("Read them all", visible_only=False)
        journal.inform("hidden-rows", f"{found} Only those on show were read.", read_all)
        stored = [is_number[~is_hidden] for is_number in grid.stored_numbers or ()]
        columns = [cells.filter(~is_hidden) for cells in grid.columns]
        return replace(grid, columns=columns, lines=grid.lines[~is_hidden], stored_numbers=stored)
    return grid
