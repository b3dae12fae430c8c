"""One sheet of an xlsx, xls or ods workbook, as a grid."""

import io
import marshal
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import asdict
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

import numpy as np
import pyarrow as pa

from turner.control import check_cancelled
from turner.errors import TurnerError, listing
from turner.reading.cells import blank_if_empty
from turner.reading.formats.workbook.survey import DAMAGED, SheetSurvey
from turner.reading.formats.workbook.xls import survey_xls
from turner.reading.formats.workbook.zipped import survey_zip
from turner.reading.grid import Grid
from turner.reading.journal import Journal, Refusal, counted
from turner.reading.limits import Limits

_SECONDS_ALLOWED = 300


def read_workbook(data: bytes, container: str, journal: Journal) -> Grid:
    form, surveys = survey_zip(io.BytesIO(data), journal.limits) if container == "zip" else ("xls", survey_xls(data))
    verdicts = {name: survey.refusal(name, journal.limits) for name, survey in surveys.items()}
    refusals = {name: why for name, why in verdicts.items() if why}
    if refusals and form != "xlsx":  # these formats are loaded whole
        raise TurnerError(next(iter(refusals.values())))
    percents = {name: survey.percent_cells.tobytes() for name, survey in surveys.items()}
    request = {"sheet": journal.overrides.get("sheet"), "refused": list(refusals), "percent_cells": percents}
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
    if survey.uncalculated:
        journal.warn(
            "formulas",
            f"Found {counted(survey.uncalculated, 'formula')} with no saved result, read as missing; "
            "open the workbook in a spreadsheet program and save it again.",
        )
    if survey.hidden_rows:
        journal.inform("hidden-rows", "The sheet has hidden or filtered rows, which were read like the others.")
    top, height = answer["start"][0], answer["shape"][0]
    columns = [pa.StringArray.from_buffers(height, *map(pa.py_buffer, column)) for column in answer["columns"]]
    stored = [np.frombuffer(is_number, bool) for is_number in answer["stored_numbers"]]
    grid = Grid(list(map(blank_if_empty, columns)), np.arange(top + 1, top + height + 1), stored_numbers=stored)
    grid.tidy()
    return grid
