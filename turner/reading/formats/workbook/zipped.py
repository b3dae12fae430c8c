"""Surveying xlsx and ods files, which are zip archives of XML, a block at a time."""

import copy
import lzma
import re
import zlib
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.reading.formats.workbook.survey import BUILT_IN_PERCENTS, DAMAGED, SLOT_BYTES, SheetSurvey, is_percent_code
from turner.reading.limits import Limits

Handler = Callable[..., None] | None

_BLOCK = 1 << 20
_BROKEN = (BadZipFile, zlib.error, lzma.LZMAError, expat.ExpatError, OSError, EOFError)
ZIP_FAILURES = (*_BROKEN, LookupError, ValueError, OverflowError, RuntimeError)
# A cell that is not closed at once has content; the others only carry a style.
_CELL = rb"""<(?:\w+:)?c\s%b[^>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^>]*(?<!/)>"""
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT_RESULT = re.compile(rb't="str"[^>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d{1,10})<""")
_RESULT = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^>]*><f[^<]*(?:</f>)?<v>([^<]+)<')
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^>]*\shidden=["'](?:1|true))[^>]*?\sr=["'](\d{1,10})""")


def survey_zip(file: IO[bytes], limits: Limits) -> tuple[str, dict[str, SheetSurvey]]:
    """The workbook's format, and a survey of each sheet by name."""
    try:
        archive = ZipFile(file)
        names = set(archive.namelist())
        if "xl/workbook.xml" in names:
            _check_sizes(archive, limits)
            return "xlsx", _survey_xlsx(archive)
        if "content.xml" in names:
            _check_sizes(archive, limits)
            surveyor = _OdsSurveyor(limits)
            _walk(archive, "content.xml", surveyor.opened, closed=surveyor.closed, text=surveyor.text)
            return "ods", surveyor.sheets
    except ZIP_FAILURES:
        raise TurnerError(DAMAGED) from None
    raise TurnerError(
        "The file is a zip archive or a document, not an xlsx or ods workbook; "
        "unpack it, or save the table as xlsx or CSV."
    )


def unpacked_text(file: IO[bytes]) -> int:
    """Bytes of XML, and of the texts that an xlsx file stores once, for each cell that shows one."""
    archive, lengths = ZipFile(file), array("q")

    def lengthen(text: str) -> None:
        if lengths:
            lengths[-1] += len(text.encode())

    for name in archive.namelist():
        if name.lower() == "xl/sharedstrings.xml":
            _walk(archive, name, lambda tag, _: lengths.append(0) if tag == "si" else None, text=lengthen)
    size = 0
    for name in (name for name in archive.namelist() if name.lower().endswith(".xml")):
        for block in _blocks(archive, name):
            places = map(int, _SHARED_TEXT.findall(block))
            size += len(block) + sum(lengths[place] for place in places if place < len(lengths))
    return size


def _check_sizes(archive: ZipFile, limits: Limits) -> None:
    limits.check_unpacked(sum(entry.file_size for entry in archive.infolist()))
    for entry in archive.infolist():
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise TurnerError(DAMAGED)
        # zipfile stops at the declared size, but the parser would not, so look a little beyond it.
        probe = copy.copy(entry)
        probe.file_size += 1
        if sum(map(len, _blocks(archive, probe))) > entry.file_size:
            raise TurnerError(DAMAGED)


def _blocks(archive: ZipFile, entry: str | ZipInfo) -> Iterator[bytes]:
    with archive.open(entry) as stream:
        while block := stream.read(_BLOCK):
            check_cancelled()
            yield block


def _walk(archive: ZipFile, entry: str, opened: Callable, closed: Handler = None, text: Handler = None) -> None:
    """Report each element and its attributes, without their namespace prefixes."""

    def refuse(*_: object) -> None:
        raise TurnerError(DAMAGED)

    parser = expat.ParserCreate()
    parser.EntityDeclHandler, parser.CharacterDataHandler = refuse, text
    parser.StartElementHandler = lambda tag, attributes: opened(
        tag.rpartition(":")[2], {key.rpartition(":")[2]: value for key, value in attributes.items()}
    )
    if closed:
        parser.EndElementHandler = lambda tag: closed(tag.rpartition(":")[2])
    for block in _blocks(archive, entry):
        parser.Parse(block)


def _survey_xlsx(archive: ZipFile) -> dict[str, SheetSurvey]:
    links: dict[str, str] = {}
    targets: dict[str, str] = {}
    calculation: dict[str, str] = {}

    def collect(tag: str, attributes: dict[str, str]) -> None:
        if tag == "calcPr":
            calculation.update(attributes)
        elif tag == "sheet":
            links[attributes["name"]] = attributes.get("id", "")
        elif tag == "Relationship":
            targets[attributes["Id"]] = "xl/" + attributes["Target"].lstrip("/").removeprefix("xl/")

    entries = {name.lower(): name for name in archive.namelist()}
    _walk(archive, "xl/workbook.xml", collect)
    _walk(archive, entries["xl/_rels/workbook.xml.rels"], collect)
    styles = _percent_styles(archive, entries["xl/styles.xml"]) if "xl/styles.xml" in entries else []
    parts = {name: entries.get(targets.get(link, "").lower()) for name, link in links.items()}
    surveys = {part: _survey_xlsx_sheet(archive, part, styles) for part in set(parts.values()) if part}
    for survey in surveys.values():
        survey.awaits_calculation = calculation.get("fullCalcOnLoad") in ("1", "true")
    return {name: surveys[part] for name, part in parts.items() if part}


def _percent_styles(archive: ZipFile, entry: str) -> list[int]:
    is_percent = dict.fromkeys(BUILT_IN_PERCENTS, True)
    formats: list[int] = []
    section = ""

    def collect(tag: str, attributes: dict[str, str]) -> None:
        nonlocal section
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif tag == "numFmt" and section == "numFmts":
            is_percent[int(attributes["numFmtId"])] = is_percent_code(attributes.get("formatCode", ""))
        elif tag == "xf" and section == "cellXfs":
            formats.append(int(attributes.get("numFmtId", 0)))

    _walk(archive, entry, collect)
    return [style for style, number in enumerate(formats) if is_percent.get(number)]


def _survey_xlsx_sheet(archive: ZipFile, entry: str, percent_styles: list[int]) -> SheetSurvey:
    """Regular expressions find the cells several times faster than an XML parser would."""
    any_cell = re.compile(_CELL % b"")
    styled_cell = re.compile(_CELL % rb"""(?=[^>]*?\bs=["'](\d+)["'])""")
    percent = {b"%d" % style for style in percent_styles}
    survey, rest, calculated = SheetSurvey(), b"", set()
    for block in _blocks(archive, entry):
        text = rest + block
        cut = text.rfind(b"row>") + 4 if b"row>" in text else text.rfind(b">") + 1
        text, rest = text[:cut], text[cut:][-_BLOCK:]
        found = any_cell.findall(text)
        if not found:
            continue
        columns = {letters: _column_number(letters) for letters in {letters for letters, _ in found}}
        rows = [int(digits) - 1 for digits in {digits for _, digits in found}]
        places = columns.values()
        survey.cover(range(min(rows), max(rows) + 1), range(min(places), max(places) + 1), len(found))
        for style, letters, digits in styled_cell.findall(text) if percent else ():
            if style in percent:
                survey.percent_cells.extend((int(digits) - 1, columns[letters]))
        if b"</f>" in text:
            survey.uncalculated += len(_UNCALCULATED.findall(text)) - len(_EMPTY_TEXT_RESULT.findall(text))
        for letters, digits, result in _RESULT.findall(text) if b"<f" in text else ():
            if result == b"0":
                survey.zero_formulas.setdefault(_column_number(letters), []).append(int(digits) - 1)
            else:
                calculated.add(letters)
        if b"hidden=" in text:
            survey.hidden_rows += [range(int(digits) - 1, int(digits)) for digits in _HIDDEN_ROW.findall(text)]
    for letters in calculated:
        survey.zero_formulas.pop(_column_number(letters), None)
    return survey


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number - 1


@dataclass
class _OdsSurveyor:
    """Follows the repeat counts by which a few bytes of ods stand for any number of cells."""

    limits: Limits
    sheets: dict[str, SheetSurvey] = field(default_factory=dict)
    name: str = ""
    survey: SheetSurvey = field(default_factory=SheetSurvey)
    row: int = 0
    column: int = 0
    height: int = 0  # how often the present row is repeated
    width: int = 0  # and the present cell
    cells: int = 0  # on all sheets

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            self.name, self.row = attributes.get("name", ""), 0
            self.survey = self.sheets[self.name] = SheetSurvey()
        elif tag == "table-row":
            self.column, self.height = 0, max(1, int(attributes.get("number-rows-repeated", 1)))
            if attributes.get("visibility", "visible") != "visible":
                self.survey.hidden_rows.append(range(self.row, self.row + self.height))
        elif tag in ("table-cell", "covered-table-cell"):
            self.width = max(1, int(attributes.get("number-columns-repeated", 1)))
            if attributes.keys() & {"value-type", "value", "formula"}:
                self._cover(self.width, attributes.get("value-type") == "percentage")
            self.survey.uncalculated += "formula" in attributes and "value-type" not in attributes
            self.column += self.width

    def _cover(self, width: int, percent: bool) -> None:
        rows, columns = range(self.row, self.row + self.height), range(self.column, self.column + width)
        self.survey.cover(rows, columns, self.height * width)
        self.cells += self.height * width
        if self.height * width > 1:
            if why := self.survey.refusal(self.name, self.limits):
                raise TurnerError(why)
            self.limits.check_unpacked(self.cells * SLOT_BYTES)  # all sheets are loaded together
        for row in rows if percent else ():
            check_cancelled()
            for column in columns:
                self.survey.percent_cells.extend((row, column))

    def text(self, content: str) -> None:
        self.survey.repeated_text += len(content.encode()) * self.height * self.width

    def closed(self, tag: str) -> None:
        if tag == "table-row":
            self.row += self.height
