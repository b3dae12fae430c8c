import csv
import io

import pytest

from tests.reading.helpers import note, read_text, values, warnings
from turner.errors import TurnerError
from turner.reading import read
from turner.reading.formats.text import arrow_split

CITIES = "city,sales\nKöln,10\nSão Paulo,12.5\nBesançon,7\n"
CITY_VALUES = {"city": ["Köln", "São Paulo", "Besançon"], "sales": [10, 12.5, 7]}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman", "cp850"]
)
def test_encodings_and_line_endings(encoding, ending):
    table = read(CITIES.replace("\n", ending).encode(encoding))
    assert values(table) == CITY_VALUES
    assert table.lines.tolist() == [2, 3, 4]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Łódź", "Gdańsk", "Białystok"]),
        ("cp1251", ["Москва", "Казань", "Новосибирск"]),
        ("gb18030", ["北京", "上海", "天津"]),
        ("cp949", ["서울", "부산", "대구"]),
        ("cp932", ["東京都の売上です", "おおさかの支店", "さっぽろ市の店"]),
    ],
)
def test_other_code_pages_are_guessed_with_a_warning(encoding, names):
    table = read("".join(["city,n\n", *(f"{name},1\n" for name in names)]).encode(encoding))
    assert values(table)["city"] == names
    assert warnings(table) == ["encoding"]


def test_a_byte_of_another_encoding_does_not_garble_the_rest():
    table = read(CITIES.encode() + "Nîmes,3\n".encode("cp1252"))
    assert values(table)["city"] == [*CITY_VALUES["city"], "Nîmes"]
    assert warnings(table) == ["encoding"]


def test_the_first_accent_may_come_late():
    table = read(("city,n\n" + "Rome,1\n" * 20_000 + "Köln,2\n").encode("cp1252"))
    assert table.frame["city"].iloc[-1] == "Köln"


def test_a_given_encoding_is_obeyed_or_refused():
    assert values(read("a,b\nЖ,1\n".encode("koi8-r"), encoding="KOI8-R"))["a"] == ["Ж"]
    with pytest.raises(TurnerError, match="not valid utf-8"):
        read(CITIES.encode("cp1252"), encoding="utf8")


@pytest.mark.parametrize(
    "text",
    [
        "a;b\n1,5;2\n3;4\n",
        "a\tb\n1.5\t2\n3\t4",
        "a|b\n1.5|2\n3|4\n",
        "  a    b\n1.5    2\n  3    4\n",
        "# made by a script\n# a b\n1.5 2\n3 4\n",
        "sep=:\na:b\n1.5:2\n3:4\n",
        '"a", "b"\n"1.5", "2"\n"3", "4"\n',
        "a,b,\n1.5,2,\n3,4,\n",
        "a,b\n1.5,2,\n3,4,\n",
        "| a | b |\n|---|---|\n| 1.5 | 2 |\n| 3 | 4 |\n",
        "```csv\na,b\n1.5,2\n3,4\n```\n",
        "a,b\n1.5,2\n3,4\n\x1a",
    ],
)
def test_dialects(text):
    table = read_text(text)
    assert values(table) == {"a": [1.5, 3], "b": [2, 4]}
    assert warnings(table) == []


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "2", "10,75"], [1.5, 2, 10.75]),
        (["$1,200.50", "$3.00"], [1200.5, 3]),
        (["1 200", "13 400"], [1200, 13400]),
        (["Smith, Jo", "Doe, Al"], ["Smith, Jo", "Doe, Al"]),
        (["New York", "San Diego"], ["New York", "San Diego"]),
    ],
)
def test_one_column_is_not_split(cells, expected):
    assert values(read_text("\n".join(["x", *cells]))) == {"x": expected}


def test_one_column_with_a_comma_in_its_name():
    assert values(read_text("price, net\n1,5\n2\n")) == {"price, net": [1.5, 2]}
    unclear = "price, net\n1,5\n2,25\n"
    assert warnings(read_text(unclear)) == ["separator"]
    remedy = note(read_text(unclear), "separator").remedy
    assert values(read_text(unclear, **remedy.changes)) == {"price, net": [1.5, 2.25]}


def test_given_separator():
    assert values(read_text("a~b\n1~2\n", separator="~")) == {"a": [1], "b": [2]}
    assert values(read_text("a,b\nx,y\n", separator="none")) == {"a,b": ["x,y"]}


def test_lines_count_breaks_in_cells_and_the_sep_line():
    table = read_text('sep=,\nsaid,stars\n"Fine, but\r\nslow",3\n\n"A 5"" screen",4\n')
    assert values(table) == {"said": ["Fine, but\nslow", 'A 5" screen'], "stars": [3, 4]}
    assert table.lines.tolist() == [3, 6]
    assert warnings(table) == []


@pytest.mark.parametrize("text", ['a,b\nw,0\n"x,1\ny,2\n', 'a,b\nw,0\n"x,1\n"y",2\n', 'a,b\nw,0\n"x,1'])
def test_an_unclosed_quote_cannot_swallow_rows(text):
    with pytest.raises(TurnerError, match="line 3 opens a quotation mark"):
        read_text(text)


def test_pasted_cells_may_start_with_a_quote():
    assert values(read_text('a\tb\n"x\t1\ny\t2\n')) == {"a": ['"x', "y"], "b": [1, 2]}


def test_ditto_marks_that_pair_up_are_reported():
    assert "line 3" in note(read_text('a,b\nx,1\n",2\n",3\n'), "quotes").text


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("name,amount\nA,10\nB,1,200\nC,30\n", 3),
        ("name,price\nA,1,5\nB,2,25\n", 2),
        ("Prices\nname,price\nA,1,5\nB,2,25\nC,3,5\nD,4\n", 3),
        ("a,b\n" + "1,2\n" * 30_000 + "3,4,5\n", 30_002),
    ],
    ids=["thousands", "decimal commas", "below a title", "late"],
)
def test_a_line_with_too_many_cells_is_refused(text, line):
    with pytest.raises(TurnerError, match=f"Line {line} has 3 cells"):
        read_text(text)


def test_uneven_lines_are_reported():
    short = read_text("a,b,c\n1,2,3\n4,5\n7,8,9\n")
    assert values(short)["c"] == [3, None, 9]
    assert "line 3" in note(short, "short-lines").text
    assert "line 3" in note(read_text("a,b,c\nx,1,\ny,1,200,\nz,3,\n"), "long-lines").text


def test_row_names_as_r_writes_them():
    table = read_text('"len" "dose"\n"Pig 1" 4.2 0.5\n"Pig 2" 11.5 1\n')
    assert values(table) == {"row name": ["Pig 1", "Pig 2"], "len": [4.2, 11.5], "dose": [0.5, 1]}


@pytest.mark.parametrize("label", ["plain", '"two\nlines"'])
def test_blocks_and_threads_keep_rows_in_order(monkeypatch, label):
    monkeypatch.setattr(arrow_split, "_BLOCK", 50_000)
    count = 60_000
    rows = [f"{label if row % 7 == 0 else 'x'},{row},{row}.5" + "," * (row % 9_000 == 0) for row in range(count)]
    table = read_text("Title\nlabel,n,x\n" + "\n".join(rows) + "\nSource: here\n")
    assert table.frame["n"].tolist() == list(range(count))
    assert (table.frame["x"] == table.frame["n"] + 0.5).all()
    assert table.lines[-1] == count + 2 + "".join(rows[:-1]).count("\n")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no rows"),
        (b"a,b\n", "no rows"),
        (b"Sales,,\nApril,,\n,,\na,b,c\n", "no rows"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89PNG\r\n", "picture"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"<html><table>", "web page"),
        (b'[{"a": 1, "b": 2}]', "JSON"),
        (bytes(range(256)), "not text"),
        (b"name,b\nxxxx,1\nyy\0yy,2\n", "Line 3 has a zero byte"),
    ],
)
def test_what_is_not_a_table_is_named(data, message):
    with pytest.raises(TurnerError, match=message):
        read(data)


def test_sources(tmp_path):
    path = tmp_path / "really text.xlsx"
    path.write_text(CITIES, encoding="utf-8")
    assert values(read(path)) == values(read(str(path))) == values(read(io.BytesIO(CITIES.encode()))) == CITY_VALUES
    assert read(path).source == str(path)
    assert read(CITIES.encode(), name="upload.csv").source == "upload.csv"
    for source, message in [(tmp_path / "gone", "no file"), (tmp_path, "folder"), (3, "int"), ("example:x", "iris")]:
        with pytest.raises(TurnerError, match=message):
            read(source)


@pytest.mark.parametrize("escape", [{"escapechar": "\\", "doublequote": False}, {}])
def test_quotes_and_backslashes_as_python_s_csv_module_writes_them(escape):
    remarks = ['the "old", dark one', '5"', "C:\\dir\\", 'a\\"b', "plain"]
    file = io.StringIO()
    csv.writer(file, quoting=csv.QUOTE_ALL, **escape).writerows([("remark", "n"), *((each, 7) for each in remarks)])
    assert values(read_text(file.getvalue()))["remark"] == remarks


def test_a_semicolon_that_only_ends_each_line():
    assert values(read_text("n, grade;\n1, K;\n2, M;\n3, K;\n")) == {"n": [1, 2, 3], "grade;": ["K;", "M;", "K;"]}
    assert values(read_text("price;\n1,5;\n2,25;\n")) == {"price": [1.5, 2.25]}
