"""Parse a workbook with calamine, in a process of its own.

A damaged workbook can make calamine ask for terabytes and abort, which no `except` can catch. Here that
ends only this process. It is run as a script and imports nothing of Turner's, so it starts in a moment.
"""

import contextlib
import io
import marshal
import struct
import sys
from array import array
from collections.abc import Iterable
from decimal import Decimal
from itertools import accumulate
from typing import Any

EMPTY, ONE_ROW, SEVERAL_ROWS, HAS_NUMBERS = range(4)  # how likely a sheet is to be the one with the data


def cap_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # already lower, or not supported
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


def is_number(cell: Any) -> bool:
    return type(cell) in (int, float)


def as_text(cell: Any) -> str:
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell)


def rank_of(sheet: Any) -> int:
    if not sheet.height:
        return EMPTY
    rows = sheet.to_python(nrows=100)
    for column in zip(*rows, strict=True):
        numbers = sum(
            is_number(cell) or (isinstance(cell, str) and cell[-1:].isdigit() and not cell[:1].isalpha())
            for cell in column
        )
        if numbers >= 2 and numbers * 2 >= sum(cell != "" for cell in column):
            return HAS_NUMBERS
    return SEVERAL_ROWS if len(rows) > 1 else ONE_ROW


def choose_sheet(book: Any, names: list[str], refused: list[str]) -> tuple[str | None, str | None]:
    """The first visible sheet that holds a table, and the next one that might."""
    from python_calamine import SheetVisibleEnum

    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    ranks: dict[str, tuple[int, int]] = {}
    for name in [name for name in names if name in visible] or names:
        if name in refused:
            ranks[name] = (HAS_NUMBERS, 0)
        else:
            sheet = book.get_sheet_by_name(name)
            rank = rank_of(sheet)
            ranks[name] = (rank, sheet.height * sheet.width if rank < HAS_NUMBERS else 0)
        if sum(rank == HAS_NUMBERS for rank, _ in ranks.values()) == 2:
            break
    order = sorted((name for name in ranks if ranks[name][0] != EMPTY), key=lambda name: ranks[name], reverse=True)
    if not order:
        return None, None
    has_rival = len(order) > 1 and ranks[order[1]][0] == ranks[order[0]][0]
    return order[0], order[1] if has_rival else None


def find_sheet(names: list[str], wanted: str | int) -> str | None:
    if wanted in names:
        return str(wanted)
    alike = [name for name in names if name.strip().casefold() == str(wanted).strip().casefold()]
    if alike and isinstance(wanted, str):
        return alike[0]
    return {str(place): name for place, name in enumerate(names, 1)}.get(str(wanted))


def show_percents(columns: list[list[str]], stored: list[bytearray], cells: Iterable[tuple[int, int]]) -> None:
    """Respell these cells as percentages: 12% is stored as 0.12. Decimal moves the point without a rounding error."""
    for row, place in cells:
        if 0 <= place < len(columns) and 0 <= row < len(columns[place]) and stored[place][row]:
            cell = columns[place][row]
            columns[place][row] = cell if cell.endswith("%") else f"{Decimal(cell).scaleb(2):f}%"


def repeat_merged_labels(columns: list[list[str]], stored: list[bytearray], sheet: Any) -> int:
    """Repeat each merged label down its rows, and count them. A merged number would count twice, so it is left."""
    top, left = sheet.start
    count = 0
    for (first, place), (last, last_place) in sheet.merged_cell_ranges or []:
        first, last, column = first - top, min(last - top, sheet.height - 1), place - left
        if place == last_place and 0 <= first < last and 0 <= column < sheet.width:
            label = columns[column][first]
            if label and not stored[column][first] and not any(columns[column][first + 1 : last + 1]):
                columns[column][first : last + 1] = [label] * (last - first + 1)
                count += 1
    return count


def packed(cells: list[str]) -> tuple[bytes, bytes]:
    """The offsets and the content of an Arrow array, so that the server need not handle the cells one by one."""
    encoded = [cell.encode() for cell in cells]
    return array("i", accumulate(map(len, encoded), initial=0)).tobytes(), b"".join(encoded)


def parse(request: dict[str, Any], data: bytes) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if request["sheet"] is None:
        name, rival = choose_sheet(book, names, request["refused"])
    else:
        name, rival = find_sheet(names, request["sheet"]), None
    answer: dict[str, Any] = {"sheets": names, "sheet": name, "rival": rival}
    if name is None or name in request["refused"]:
        return answer
    sheet = book.get_sheet_by_name(name)
    answer |= {"shape": (sheet.height, sheet.width), "start": sheet.start}
    if not sheet.height or sheet.start is None:
        return answer | {"columns": []}
    if sheet.width > request["columns"] or sheet.height * sheet.width * 8 > request["unpacked_bytes"]:
        return answer
    columns, stored, size = [], [], 0
    for cells in zip(*sheet.to_python(), strict=True):
        columns.append([as_text(cell) for cell in cells])
        stored.append(bytearray(map(is_number, cells)))
        size += sum(map(len, columns[-1]))
        if size > request["unpacked_bytes"]:
            return answer
    top, left = sheet.start
    percents = struct.iter_unpack("qq", request["percent_cells"].get(name) or b"")
    show_percents(columns, stored, ((row - top, place - left) for row, place in percents))
    for line in io.BytesIO(request["respelled"].get(name) or b""):
        row, place, text = line.decode().strip().split(" ", 2)
        if 0 <= (down := int(row) - top) < sheet.height and 0 <= (across := int(place) - left) < sheet.width:
            columns[across][down], stored[across][down] = text, True
    merged = repeat_merged_labels(columns, stored, sheet)
    return answer | {"columns": list(map(packed, columns)), "stored_numbers": stored, "merged_labels": merged}


if __name__ == "__main__":
    sys.path[:], request, data = marshal.loads(sys.stdin.buffer.read())
    cap_memory(500_000_000 + 4 * request["unpacked_bytes"])
    sys.stdout.buffer.write(marshal.dumps(parse(request, data)))
