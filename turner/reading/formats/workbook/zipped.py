"""Surveying xlsx and ods files, which are zip archives of XML, a block at a time."""

import copy
import lzma
import posixpath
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
from turner.reading.formats.workbook.survey import BUILT_IN_FORMATS, DAMAGED, SLOT_BYTES, Format, SheetSurvey, format_of
from turner.reading.formats.workbook.xlsx_sheet import survey_sheet
from turner.reading.limits import Limits

Handler = Callable[..., None] | None

_BLOCK = 1 << 20
_BROKEN = (BadZipFile, zlib.error, lzma.LZMAError, expat.ExpatError, OSError, EOFError)
ZIP_FAILURES = (*_BROKEN, LookupError, ValueError, OverflowError, RuntimeError)
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d{1,10})<""")
_ISO_DURATION = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+\.?\d*)S)?")


def survey_zip(file: IO[bytes], limits: Limits) -> tuple[str, dict[str, SheetSurvey]]:
    """The workbook's format, and a survey of each sheet by name."""
    try:
        archive = ZipFile(file)
        parts = {_part_name(name): name for name in archive.namelist()}
        if "_rels/.rels" in parts:
            _check_sizes(archive, limits)
            if sheets := _survey_xlsx(archive, parts):
                return "xlsx", sheets
        elif "content.xml" in parts:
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
        if name.lower().endswith("sharedstrings.xml"):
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


def _part_name(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/")).lstrip("/").lower()


def _links(archive: ZipFile, parts: dict[str, str], source: str) -> dict[str, str]:
    """The parts that this one refers to, both by the link's id and by its type, such as "styles"."""
    folder, name = posixpath.split(source)
    links: dict[str, str] = {}

    def collect(tag: str, attributes: dict[str, str]) -> None:
        if tag == "Relationship":
            written = posixpath.join(folder, attributes["Target"].replace("\\", "/"))
            # Some programs start from the archive's root, and leave out the slash that says so.
            target = _part_name(written if _part_name(written) in parts else attributes["Target"])
            if target in parts:
                links[attributes["Id"]] = links[posixpath.basename(attributes.get("Type", ""))] = target

    if entry := parts.get(posixpath.join(folder, "_rels", f"{name}.rels")):
        _walk(archive, entry, collect)
    return links


def _survey_xlsx(archive: ZipFile, parts: dict[str, str]) -> dict[str, SheetSurvey]:
    """A survey of each sheet, and none for another kind of Office document. `parts` gives each part's entry."""
    workbook = _links(archive, parts, "").get("officeDocument", "")
    if not workbook.endswith(".xml"):
        return {}
    links = _links(archive, parts, workbook)
    sheets: dict[str, str] = {}
    calculation: dict[str, str] = {}

    def collect(tag: str, attributes: dict[str, str]) -> None:
        if tag == "calcPr":
            calculation.update(attributes)
        elif tag == "sheet" and attributes.get("id") in links:
            sheets[attributes["name"]] = parts[links[attributes["id"]]]

    _walk(archive, parts[workbook], collect)
    styles = parts.get(links.get("styles", "xl/styles.xml"))
    formats = _formats_by_style(archive, styles) if styles else {}
    surveys = {entry: survey_sheet(_blocks(archive, entry), formats) for entry in set(sheets.values())}
    for survey in surveys.values():
        survey.awaits_calculation = calculation.get("fullCalcOnLoad") in ("1", "true")
    return {name: surveys[entry] for name, entry in sheets.items()}


def _formats_by_style(archive: ZipFile, entry: str) -> dict[bytes, Format]:
    shown_as = dict(BUILT_IN_FORMATS)
    formats: list[int] = []
    section = ""

    def collect(tag: str, attributes: dict[str, str]) -> None:
        nonlocal section
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif tag == "numFmt" and section == "numFmts":
            shown_as[int(attributes["numFmtId"])] = format_of(attributes.get("formatCode", ""))
        elif tag == "xf" and section == "cellXfs":
            formats.append(int(attributes.get("numFmtId", 0)))

    _walk(archive, entry, collect)
    return {b"%d" % style: shown for style, number in enumerate(formats) if (shown := shown_as.get(number))}


@dataclass
class _OdsSurveyor:
    """A survey of an ods file, which follows the repeat counts by which a few bytes stand for any number of cells."""

    limits: Limits
    sheets: dict[str, SheetSurvey] = field(default_factory=dict)
    name: str = ""
    survey: SheetSurvey = field(default_factory=SheetSurvey)
    row: int = 0
    column: int = 0
    height: int = 0  # how often the present row is repeated
    width: int = 0  # and the present cell
    cells: int = 0  # on all sheets
    duration_styles: set[str] = field(default_factory=set)  # those whose hours go on past 24, as [HH]:MM does
    column_styles: list[str] = field(default_factory=list)

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            self.name, self.row, self.column_styles = attributes.get("name", ""), 0, []
            self.survey = self.sheets[self.name] = SheetSurvey()
        elif tag == "table-column":
            count = min(
                int(attributes.get("number-columns-repeated", 1)), self.limits.columns - len(self.column_styles)
            )
            self.column_styles += [attributes.get("default-cell-style-name", "")] * count
        elif tag == "table-row":
            self.column, self.height = 0, max(1, int(attributes.get("number-rows-repeated", 1)))
            if attributes.get("visibility", "visible") != "visible":
                self.survey.hidden_rows.append(range(self.row, self.row + self.height))
        elif tag in ("table-cell", "covered-table-cell"):
            self.width = max(1, int(attributes.get("number-columns-repeated", 1)))
            if attributes.keys() & {"value-type", "value", "formula"}:
                self._cover(*self._format_and_days(attributes))
            self.survey.uncalculated += "formula" in attributes and "value-type" not in attributes
            self.column += self.width
        elif (
            attributes.get("truncate-on-overflow") == "false"
            or attributes.get("data-style-name") in self.duration_styles
        ):
            self.duration_styles.add(attributes.get("name", "?"))

    def _format_and_days(self, cell: dict[str, str]) -> tuple[Format | None, float]:
        if "time-value" not in cell or not (found := _ISO_DURATION.fullmatch(cell["time-value"])):
            return "percent" if cell.get("value-type") == "percentage" else None, 0
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        days = (days + hours / 24 + minutes / 1_440 + seconds / 86_400) * (-1 if found[1] else 1)
        style = cell.get("style-name") or "".join(self.column_styles[self.column : self.column + 1])
        is_clock = style not in self.duration_styles and all(found.groups()[2:]) and not found[2]
        return "clock" if is_clock else "duration", days

    def _cover(self, shown_as: Format | None, days: float) -> None:
        rows, columns = range(self.row, self.row + self.height), range(self.column, self.column + self.width)
        self.survey.cover(rows, columns, self.height * self.width)
        self.cells += self.height * self.width
        if self.height * self.width > 1:
            if why := self.survey.refusal(self.name, self.limits):
                raise TurnerError(why)
            self.limits.check_unpacked(self.cells * SLOT_BYTES)  # all sheets are loaded together
        if shown_as:
            for row in rows:
                check_cancelled()
                for column in columns:
                    self.survey.add_formatted(row, column, shown_as, days)

    def text(self, content: str) -> None:
        self.survey.repeated_text += len(content.encode()) * self.height * self.width

    def closed(self, tag: str) -> None:
        if tag == "table-row":
            self.row += self.height
