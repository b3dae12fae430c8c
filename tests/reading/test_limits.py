import io
import struct
import zipfile
import zlib

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.reading.helpers import ods, saved, values, with_entry, xls, xlsx
from turner.errors import TurnerError
from turner.reading import MAX_BYTES, Limits, read
from turner.reading.formats.workbook import sheet as workbook

ROWS = [["a", "b", "c"], [1, 2, 3], [4, 5, 7], [8, 9, 1]]
SHEET = "xl/worksheets/sheet1.xml"
FORMS = {
    "csv": b"a,b,c\n1,2,3\n4,5,7\n8,9,1\n",
    "xlsx": xlsx(S=ROWS),
    "xls": xls(S=ROWS),
    "ods": ods(S=ROWS),
    "parquet": pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_parquet(),
}


@pytest.fixture
def never_parsed(monkeypatch):
    monkeypatch.setattr(workbook, "_ask_parser", lambda *_: pytest.fail("The workbook reached the parser."))


@pytest.mark.parametrize("data", FORMS.values(), ids=FORMS)
def test_limits_are_exact_in_every_format(data):
    assert read(data, limits=Limits(bytes=len(data), rows=3, columns=3)).overrides == {}
    for limits, message in [
        (Limits(bytes=len(data) - 1), "larger than"),
        (Limits(rows=2), "2 rows"),
        (Limits(columns=2), "2 columns"),
        (Limits(unpacked_bytes=50), "unpacks"),
    ]:
        with pytest.raises(TurnerError, match=message):
            read(data, limits=limits)


def test_a_large_file_is_refused_unread(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(TurnerError, match="200 MB"):
        read(path)


def test_a_stream_is_read_only_to_the_limit():
    stream = io.BytesIO(b"1\n" * 100_000)
    with pytest.raises(TurnerError, match="larger than"):
        read(stream, limits=Limits(bytes=1_000))
    assert stream.tell() == 1_001


@pytest.mark.parametrize(
    ("start", "part", "count", "message"),
    [
        (b"a\n", b"1\n", 5_002_000, "5,000,000 rows"),
        (b"", b"a,", 2_001, "2,000 columns"),
        (b"a,b\n1,2\n", b"1,", 2_000_000, "2,000 columns"),
    ],
)
def test_default_limits_on_text(start, part, count, message):
    with pytest.raises(TurnerError, match=message):
        read(start + part * count)


def test_a_stray_far_cell_spoils_only_its_own_sheet():
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Good")):
        for row in ROWS:
            sheet.append(row)
    book.active["XFD1048576"] = 1
    data = saved(book)
    with pytest.raises(TurnerError, match="row 1,048,576 and column 16,384"):
        read(data)
    assert values(read(data, sheet="Good"))["a"] == [1, 4, 8]


def test_a_huge_declared_range_with_only_styles_in_it_is_harmless():
    def stretch(xml):
        far = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
        return xml.replace(b"A1:C4", b"A1:XFD1048576").replace(b"</sheetData>", far)

    assert read(with_entry(FORMS["xlsx"], SHEET, stretch)).frame.shape == (3, 3)


def test_a_far_cell_that_the_survey_misses_cannot_take_the_process_down():
    far = b'<row r="1048576"><c r = "XFD1048576"><v>1</v></c></row></sheetData>'
    with pytest.raises(TurnerError):
        read(with_entry(FORMS["xlsx"], SHEET, lambda xml: xml.replace(b"</sheetData>", far)))


def _ods_with_repeats(cell):
    row = b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell %b ' % cell
    row += b'table:number-columns-repeated="1000"/></table:table-row></table:table>'
    return with_entry(FORMS["ods"], "content.xml", lambda xml: xml.replace(b"</table:table>", row))


def test_ods_repeats_of_a_value_are_refused(never_parsed):
    with pytest.raises(TurnerError, match="unpacks"):
        read(_ods_with_repeats(b'office:value-type="float" office:value="1"'))


def test_ods_repeats_of_nothing_are_harmless():
    assert read(_ods_with_repeats(b"")).frame.shape == (3, 3)


@pytest.mark.parametrize("checksum_fits_the_lie", [False, True])
def test_a_zip_entry_that_understates_its_size(never_parsed, checksum_fits_the_lie):
    data = bytearray(with_entry(FORMS["xlsx"], SHEET, lambda xml: xml + b" " * 5_000_000))
    honest = zipfile.ZipFile(io.BytesIO(FORMS["xlsx"])).read(SHEET)
    record = data.rindex(SHEET.encode()) - 46  # in the central directory
    struct.pack_into("<I", data, record + 24, len(honest))
    if checksum_fits_the_lie:
        struct.pack_into("<I", data, record + 16, zlib.crc32(honest))
    with pytest.raises(TurnerError, match="damaged"):
        read(bytes(data), limits=Limits(unpacked_bytes=1_000_000))


def _parquet(column, **options):
    file = io.BytesIO()
    pq.write_table(pa.table({"x": column}), file, **options)
    return file.getvalue()


def test_parquet_that_repeats_one_long_text():
    repeated = pa.DictionaryArray.from_arrays(pa.repeat(0, 100_000), ["x" * 500_000])  # 50 GB
    with pytest.raises(TurnerError, match="unpacks"):
        read(_parquet(repeated, store_schema=False))


def test_parquet_with_delta_encoded_text():
    data = _parquet(["x" * 10_000] * 1_000, use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY")
    assert len(read(data).frame) == 1_000
    with pytest.raises(TurnerError, match="unpacks"):
        read(data, limits=Limits(unpacked_bytes=1_000_000))


def test_parquet_with_too_many_rows():
    with pytest.raises(TurnerError, match="5,000,000 rows"):
        read(_parquet(pa.repeat(True, 5_000_001)))


@pytest.mark.parametrize("letter", ["a", "é"])
def test_a_line_has_up_to_a_million_characters(letter):
    start = "x,y\n1,b\n2," + letter * 999_998
    assert len(read(f"{start}\n3,c\n".encode()).frame) == 3
    with pytest.raises(TurnerError, match="over a million characters"):
        read(f"{start}a\n3,c\n".encode())
