"""The estimate of memory, against what reading is measured to take."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from benchmarks.reading import orders, peak_memory
from tests.reading.helpers import ods, with_entry, xls, xlsx
from turner.reading import Limits, memory_needed

RNG = np.random.default_rng(1)


def header(columns):
    return ",".join(f"q{place}" for place in range(columns)).encode() + b"\n"


def workbook(rows, columns, cell):
    """With one long shared text, to which a cell may refer."""
    lines = ("".join(f'<c r="{column}{row}"{cell}</c>' for column in columns) for row in range(2, rows))
    body = "".join(f"<row>{line}</row>" for line in lines).encode() + b"</sheetData>"
    file = io.BytesIO(
        with_entry(xlsx(S=[list("abc")]), "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"</sheetData>", body))
    )
    if 't="s"' in cell:
        with zipfile.ZipFile(file, "a") as archive:
            archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'agree ' * 100}</t></si></sst>")
    return file.getvalue()


def repeating_ods():
    row = b'<table:table-row table:number-rows-repeated="10000"><table:table-cell office:value-type="string" '
    row += b'table:number-columns-repeated="4"><text:p>%b</text:p></table:table-cell></table:table-row>' % (b"x" * 500)
    return with_entry(
        ods(S=[list("abcd")]), "content.xml", lambda xml: xml.replace(b"</table:table>", row + b"</table:table>")
    )


def repeating_parquet():
    texts = pa.DictionaryArray.from_arrays(RNG.integers(0, 2, 100_000), ["a" * 300, " b" * 150])
    return pd.DataFrame({"x": texts.to_pandas()}).to_parquet()


FILES = {
    "orders": lambda: b"\n".join([header(7)[:-1], *[orders(RNG, 1).to_csv(index=False, header=False).encode()] * 15]),
    "one column of digits": lambda: b"v\n" + b"1\n7\n" * 700_000,
    "short lines": lambda: header(400) + b"1,2\n" * 20_000,
    "a code page that triples": lambda: b"a,b\n" + (b"\x80" * 60 + b" ,1\n" + b"\x80" * 50 + b",2\n") * 60_000,
    "lines in quotes": lambda: b'"%b"\n' % header(50)[:-1] + b'"%b3"\n' % (b"1," * 49) * 60_000,
    "xlsx": lambda: workbook(20_000, "ABCDEFGHIJ", "><v>0.1234567891234</v>"),
    "sparse xlsx": lambda: workbook(10_000, ["A", "FZ"], "><v>1</v>"),
    "xlsx that shares a text": lambda: workbook(15_000, "ABC", ' t="s"><v>0</v>'),
    "ods that repeats a text": repeating_ods,
    "xls": lambda: xls(S=RNG.random((5_000, 10)).tolist()),
    "Parquet of truths": lambda: pd.DataFrame(RNG.random((500_000, 10)) < 0.5).add_prefix("x").to_parquet(),
    "Parquet that repeats a text": repeating_parquet,
}


@pytest.mark.parametrize("make", FILES.values(), ids=FILES)
def test_the_estimate_is_above_the_peak_but_not_far(make, tmp_path):
    path = tmp_path / "file"
    path.write_bytes(make())
    peak = peak_memory(path)
    assert peak < memory_needed(path, Limits()) < 5 * peak


def test_a_path_and_its_bytes_need_the_same(tmp_path):
    (tmp_path / "file").write_bytes(data := FILES["short lines"]())
    assert memory_needed(tmp_path / "file", Limits()) == memory_needed(data, Limits())


def test_separators_inside_one_quoted_cell_do_not_widen_the_table():
    data = b'a,b\n1,"%b"\n' % (b"x," * 1_000) + b"1,y\n" * 50_000
    assert memory_needed(data, Limits()) < 60_000_000


@pytest.mark.parametrize(
    "data",
    [b"", b"%PDF-1.7", b"PK\x03\x04", b"PAR1\x15", b"\xd0\xcf\x11\xe0", gzip.compress(b"1\n" * 10**6), b"1\n" * 10**6],
    ids=["empty", "PDF", "damaged zip", "damaged Parquet", "damaged xls", "gzip", "over the limit"],
)
def test_a_file_that_will_be_refused_needs_little(data):
    assert memory_needed(data, Limits(bytes=1_000_000)) < 41_000_000


def test_a_missing_file_is_left_for_the_reading_to_report(tmp_path):
    assert memory_needed(tmp_path / "gone", Limits()) == memory_needed(b"%PDF-", Limits(bytes=1))
