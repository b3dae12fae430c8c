"""One sheet of an xlsx, xls or ods workbook, as a grid."""

import marshal
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import asdict
from decimal import Decimal
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

import numpy as np
import pyarrow as pa

from turner.control import check_cancelled
from turner.errors import TurnerError, listing
from turner.reading.grid import Grid
from turner.reading.journal import Journal, counted
from turner.reading.refusal import Refusal
from turner.reading.workbook.survey import DAMAGED, SheetSurvey
from turner.reading.workbook.xls import survey_xls
from turner.reading.workbook.zipped import survey_zip

_SECONDS_ALLOWED = 300


def read_workbook(data: bytes, container: str, journal: Journal) -> Grid:
    form, surveys = survey_zip(data, journal.limits) if container == "zip" else ("xls", survey_xls(data))
    refusals = {name: why for name, survey in surveys.items() if (why := survey.refusal(name, journal.limits))}
    if refusals and form != "xlsx":  # these formats are loaded whole
        raise TurnerError(next(iter(refusals.values())))
    answer = _ask_parser(data, list(refusals), journal)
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
        (journal.warn if rival else journal.inform)("sheet", text, remedy)
    return _grid(answer, surveys.get(name, SheetSurvey()), journal)


def _ask_parser(data: bytes, refused: list[str], journal: Journal) -> dict[str, Any]:
    request = {"sheet": journal.overrides.get("sheet"), "refused": refused, **asdict(journal.limits)}
    command = [sys.executable, "-P", str(Path(__file__).with_name("parser_process.py"))]
    deadline = time.monotonic() + _SECONDS_ALLOWED
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as parser, ThreadPoolExecutor(1) as listener:
        exchange = listener.submit(parser.communicate, marshal.dumps((list(map(str, sys.path)), request, data)))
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
        raise journal.limits.too_large_unpacked()
    raise TurnerError(DAMAGED)


def _grid(answer: dict[str, Any], survey: SheetSurvey, journal: Journal) -> Grid:
    top, left = answer["start"]
    columns: list[list[str | None]] = answer["columns"]
    stored = [np.frombuffer(flags, bool).copy() for flags in answer["stored_numbers"]]
    height, width = answer["shape"]
    # A cell that shows 12% stores 0.12. Decimal moves the point without a rounding error.
    for row, place in zip(survey.percent_rows, survey.percent_columns, strict=True):
        row, place = row - top, place - left
        if 0 <= row < height and 0 <= place < width and stored[place][row]:
            cell = str(columns[place][row])
            columns[place][row] = cell if cell.endswith("%") else f"{Decimal(cell).scaleb(2):f}%"

    spans = 0
    for (first, place), (last, last_place) in answer["merged"]:
        first, last, column = first - top, min(last - top, height - 1), place - left
        if place == last_place and 0 <= first < last and 0 <= column < width:
            label = columns[column][first]
            # Repeating a merged number would count it several times.
            if label and not stored[column][first] and not any(columns[column][first + 1 : last + 1]):
                columns[column][first : last + 1] = [label] * (last - first + 1)
                spans += 1
    if spans:
        journal.inform("merged-cells", f"Repeated the label of {counted(spans, 'merged cell')} on each of its rows.")
    if survey.uncalculated:
        journal.warn(
            "formulas",
            f"Found {counted(survey.uncalculated, 'formula')} with no saved result, read as missing; "
            "open the workbook in a spreadsheet program and save it again.",
        )
    if survey.hidden_rows:
        journal.inform("hidden-rows", "The sheet has hidden or filtered rows, which were read like the others.")
    cells = [pa.array(column, pa.string()) for column in columns]
    return Grid(cells, np.arange(top + 1, top + height + 1), stored_numbers=stored)
