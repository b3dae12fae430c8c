"""Parse a workbook with calamine, in a process of its own.

A damaged workbook can make calamine ask for terabytes and abort, which no `except` can catch. Here that
ends only this process. It is run as a script and imports nothing of Turner's, so it starts in a moment.
"""

import contextlib
import datetime
import io
import marshal
import sys
from typing import Any


def cap_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # already lower, or not supported
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


def is_number(cell: Any) -> bool:
    return type(cell) in (int, float)


def as_text(cell: Any) -> str | None:
    if isinstance(cell, str):
        return cell or None
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def promise(sheet: Any) -> int:
    """2 for a sheet with a column of numbers, 1 for several rows of anything, 0 for less, -1 for nothing."""
    if not sheet.height:
        return -1
    rows = sheet.to_python(nrows=100)
    for column in zip(*rows, strict=True):
        numbers = sum(
            is_number(cell) or (isinstance(cell, str) and cell[-1:].isdigit() and not cell[:1].isalpha())
            for cell in column
        )
        if numbers >= 2 and numbers * 2 >= sum(cell != "" for cell in column):
            return 2
    return int(len(rows) > 1)


def choose_sheet(book: Any, names: list[str], refused: list[str]) -> tuple[str | None, str | None]:
    """The first visible sheet that holds a table, and the next one that might."""
    from python_calamine import SheetVisibleEnum

    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    ranks: dict[str, tuple[int, int]] = {}
    for name in [name for name in names if name in visible] or names:
        if name in refused:
            ranks[name] = (2, 0)
        else:
            sheet = book.get_sheet_by_name(name)
            rank = promise(sheet)
            ranks[name] = (rank, sheet.height * sheet.width if rank < 2 else 0)
        if sum(rank == 2 for rank, _ in ranks.values()) == 2:
            break
    order = sorted((name for name in ranks if ranks[name][0] >= 0), key=ranks.__getitem__, reverse=True)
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
    if sheet.width > request["columns"] or sheet.height * sheet.width * 8 > request["unpacked_bytes"]:
        return answer
    columns, stored, size = [], [], 0
    for cells in zip(*sheet.to_python(), strict=True):
        columns.append([as_text(cell) for cell in cells])
        stored.append(bytes(map(is_number, cells)))
        size += sum(map(len, filter(None, columns[-1])))
        if size > request["unpacked_bytes"]:
            return answer
    return answer | {"columns": columns, "stored_numbers": stored, "merged": sheet.merged_cell_ranges or []}


def main() -> None:
    sys.path[:], request, data = marshal.loads(sys.stdin.buffer.read())
    cap_memory(500_000_000 + 4 * request["unpacked_bytes"])
    sys.stdout.buffer.write(marshal.dumps(parse(request, data)))


if __name__ == "__main__":
    main()
