"""Surveying one sheet of an xlsx file. Regular expressions find its cells several times faster than a parser would."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from turner.reading.formats.workbook.survey import Format, SheetSurvey

_MAX_CARRIED_BYTES = 1 << 20  # of an unfinished row, from one block to the next
_ADDRESS = rb"([A-Za-z]{1,7})(\d{1,10})"
# A cell that is not closed at once has content; the others only carry a style.
_CELL = rb"""<c\s%b[^>]*?\br=["']""" + _ADDRESS + rb"""["'][^>]*(?<!/)>"""
_FORMULA = rb"\s*<f\b([^>]*)(?:/>|>[^<]*</f>)"
_ANY_CELL = re.compile(_CELL % b"")
_STYLED_NUMBER = re.compile(
    _CELL % rb"""(?=[^>]*?\bs=["'](\d+)["'])(?![^>]*?\bt=["'][^n])"""
    + rb"(?:%b)?\s*<v>\s*([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)\s*<" % _FORMULA
)
_LONG_NUMBER = re.compile(_CELL % rb"""(?![^>]*?\bt=["'][^n])""" + rb"\s*<v>(-?\d{16,40})<")
_FORMULA_CELL = re.compile(_CELL % rb"""(?=([^>]*))""" + _FORMULA + rb"\s*(?:<v\b[^>/]*>([^<]*))?")
_ARRAY_END = re.compile(rb"""(?=.*\bt=["']array).*\bref=["']\w+:""" + _ADDRESS)
_HIDDEN_ROW = re.compile(rb"""<row(?=[^>]*\shidden=["'](?:1|true))[^>]*?\sr=["'](\d{1,10})""")
_UNNUMBERED = re.compile(rb"<(?:c|row)(?=[\s/>])(?![^>]*?\sr=)")
_ROW_OR_CELL = re.compile(rb"""<(c|row)(?=[\s/>])(?:(?=[^>]*?\sr=["']([A-Za-z]{0,7})(\d{1,10})))?""")


def survey_sheet(blocks: Iterable[bytes], formats: Mapping[bytes, Format]) -> SheetSurvey:
    """The survey of a sheet's XML. `formats` is by the number of the style."""
    survey, calculated = SheetSurvey(), set()
    for text in _in_usual_form(blocks):
        found = _ANY_CELL.findall(text)
        if not found:
            continue
        columns = [_column_number(letters) for letters in {letters for letters, _ in found}]
        rows = [int(digits) - 1 for digits in {digits for _, digits in found}]
        survey.cover(range(min(rows), max(rows) + 1), range(min(columns), max(columns) + 1), len(found))
        for style, letters, digits, _, number in _STYLED_NUMBER.findall(text) if formats else ():
            if style in formats:
                survey.add_formatted(int(digits) - 1, _column_number(letters), formats[style], float(number))
        for letters, digits, number in _LONG_NUMBER.findall(text) if re.search(rb"<v>-?\d{16}", text) else ():
            survey.respell(int(digits) - 1, _column_number(letters), number)  # which calamine would round
        for cell, letters, digits, formula, result in _FORMULA_CELL.findall(text) if b"<f" in text else ():
            if result == b"0":
                end = _ARRAY_END.match(formula)
                last_letters, last_digits = end.groups() if end else (letters, digits)
                across = range(_column_number(letters), _column_number(last_letters) + 1)
                survey.zero_formulas.append((range(int(digits) - 1, int(last_digits)), across))
            elif result:
                calculated.add(_column_number(letters))
            else:
                survey.uncalculated += not re.search(rb"""\bt=["'](str|inlineStr)""", cell)  # text may be empty
        if b"hidden=" in text:
            survey.hidden_rows += [range(int(digits) - 1, int(digits)) for digits in _HIDDEN_ROW.findall(text)]
    survey.zero_formulas = [(down, across) for down, across in survey.zero_formulas if across.start not in calculated]
    return survey


def _in_usual_form(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Whole rows as Excel writes them: with no prefix on a tag, and an address on every row and cell."""
    row, column, rest = 0, -1, b""

    def with_address(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        if tag[1] == b"row":
            row, column = int(tag[3] or row + 1), -1
            return tag[0] if tag[3] else b'<row r="%d"' % row
        column = _column_number(tag[2]) if tag[2] else column + 1
        return tag[0] if tag[2] else b'<c r="%b%d"' % (_column_letters(column), row)

    for block in blocks:
        text = rest + block
        cut = text.rfind(b"row>") + 4 if b"row>" in text else text.rfind(b">") + 1
        text, rest = text[:cut], text[cut:][-_MAX_CARRIED_BYTES:]
        if b":row" in text or b":c>" in text:
            text = re.sub(rb"</[\w.-]+:", b"</", re.sub(rb"<[\w.-]+:", b"<", text))
        if _UNNUMBERED.search(text):
            text = _ROW_OR_CELL.sub(with_address, text)
        else:  # the next block may count on from this one's last row
            _ROW_OR_CELL.sub(with_address, text[max(text.rfind(b"<row "), 0) :])
        yield text


@lru_cache(maxsize=4_096)
def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number - 1


def _column_letters(number: int) -> bytes:
    return b"" if number < 0 else _column_letters(number // 26 - 1) + bytes([ord("A") + number % 26])
