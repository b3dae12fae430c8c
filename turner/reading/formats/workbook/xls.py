"""Surveying an Excel 97-2003 file: a stream of records inside a small file system of sectors."""

import struct
from collections.abc import Iterator

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.reading.formats.workbook.survey import BUILT_IN_FORMATS, DAMAGED, SheetSurvey, format_of

_BEGIN, _SHEET, _FORMAT, _STYLE, _PASSWORD, _NUMBER_RUN = 0x809, 0x85, 0x41E, 0xE0, 0x2F, 0xBD
_NUMBER, _SHORT_NUMBER, _FORMULA = 0x203, 0x27E, 0x06
_OTHER_CELLS = (0xFD, 0x204, 0x205)  # two of text, and boolean
_ROW, _IS_HIDDEN = 0x208, 0x20
_NO_SECTOR = 0xFFFFFFFA
_PROTECTED = "The workbook is protected by a password; save a copy without one."


def survey_xls(data: bytes) -> dict[str, SheetSurvey]:
    try:
        return _survey(_workbook_stream(data))
    except (struct.error, LookupError, ValueError):
        raise TurnerError(DAMAGED) from None


def _numbers(raw: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<I", raw)]


def _chain(content: bytes, size: int, following: list[int], *, first: int) -> bytes:
    """The sectors from the first on, each of which names the one that follows."""
    parts: list[bytes] = []
    sector = first
    while sector < _NO_SECTOR:
        if len(parts) * size > len(content):
            raise ValueError("the sectors form a loop")
        parts.append(content[sector * size : (sector + 1) * size])
        sector = following[sector]
    return b"".join(parts)


def _workbook_stream(data: bytes) -> bytes:
    size = {9: 512, 12: 4096}[data[30]]
    directory, _, small_below, small_table, _, more, more_count = struct.unpack_from("<7I", data, 48)
    content = data[size:]
    table_sectors = _numbers(data[76:512])
    for _ in range(min(more_count, len(content) // size)):
        *listed, more = _numbers(content[more * size : (more + 1) * size])
        table_sectors += listed
    needed = table_sectors[: len(content) // size // (size // 4) + 1]
    following = _numbers(b"".join(content[sector * size : (sector + 1) * size] for sector in needed))
    entries = _chain(content, size, following, first=directory)
    streams = {
        name.decode("utf-16-le", "replace").partition("\0")[0].lower(): (start, length)
        for name, start, length in struct.iter_unpack("<64s52xII4x", entries)
    }
    if "encryptedpackage" in streams:
        raise TurnerError(_PROTECTED)
    start, length = streams.get("workbook") or streams["book"]
    if length >= small_below:
        return _chain(content, size, following, first=start)[:length]
    small_content = _chain(content, size, following, first=struct.unpack_from("<I", entries, 116)[0])
    small_following = _numbers(_chain(content, size, following, first=small_table))
    return _chain(small_content, 64, small_following, first=start)[:length]


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    place = 0
    while place + 4 <= len(stream):
        check_cancelled()
        kind, length = struct.unpack_from("<HH", stream, place)
        yield place, kind, stream[place + 4 : place + 4 + length]
        place += 4 + length


def _text(raw: bytes, length: int, is_unicode: bool) -> str:
    if not is_unicode:  # Excel 95
        return raw[:length].decode("cp1252", "replace")
    if raw[0] & 1:  # two bytes for each character
        return raw[1 : 1 + 2 * length].decode("utf-16-le", "replace")
    return raw[1 : 1 + length].decode("latin-1")


def _number(kind: int, body: bytes, offset: int) -> float:
    """A cell's number. A formula whose result is anything else has the bytes of a NaN."""
    if kind in (_NUMBER, _FORMULA):
        return struct.unpack_from("<d", body, offset)[0]
    (bits,) = struct.unpack_from("<i", body, offset)  # an integer or the top of a float, then two flags
    number = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<4xi", bits & ~3))[0]
    return number / 100 if bits & 1 else number


def _survey(stream: bytes) -> dict[str, SheetSurvey]:
    is_unicode = stream[4:6] == b"\x00\x06"
    shown_as = dict(BUILT_IN_FORMATS)
    formats: list[int] = []
    starts: dict[int, str] = {}
    sheets: dict[str, SheetSurvey] = {}
    survey = SheetSurvey()
    for place, kind, body in _records(stream):
        if kind in (_NUMBER, _SHORT_NUMBER, _FORMULA, _NUMBER_RUN, *_OTHER_CELLS):
            row, first = struct.unpack_from("<HH", body)
            offsets = range(4, len(body) - 2, 6) if kind == _NUMBER_RUN else range(4, 5)
            survey.cover(range(row, row + 1), range(first, first + len(offsets)), len(offsets))
            for column, offset in enumerate(offsets, first):
                style = int.from_bytes(body[offset : offset + 2], "little")
                if kind not in _OTHER_CELLS and style < len(formats) and (shown := shown_as.get(formats[style])):
                    survey.add_formatted(row, column, shown, _number(kind, body, offset + 2))
        elif kind == _ROW and body[12] & _IS_HIDDEN:
            (row,) = struct.unpack_from("<H", body)
            survey.hidden_rows.append(range(row, row + 1))
        elif kind == _PASSWORD:
            raise TurnerError(_PROTECTED)
        elif kind == _SHEET:
            starts[struct.unpack_from("<I", body)[0]] = _text(body[7:], body[6], is_unicode)
        elif kind == _FORMAT:
            code = _text(body[4 if is_unicode else 3 :] + b"\0", body[2], is_unicode)
            shown_as[struct.unpack_from("<H", body)[0]] = format_of(code)
        elif kind == _STYLE:
            formats.append(struct.unpack_from("<H", body, 2)[0])
        elif kind == _BEGIN and place in starts:
            survey = sheets[starts[place]] = SheetSurvey()
    return sheets
