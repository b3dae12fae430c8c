"""Polars frames and Arrow tables are read as the same data in pandas are."""

import datetime
import subprocess
import sys
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import turner
from tests.reading.helpers import note, values
from turner.errors import TurnerError
from turner.reading import as_table, is_table_like

DAY = pd.Timestamp("2024-03-01")
TYPED = {
    "float": (pl.Series([1.5, None, float("nan")], dtype=pl.Float32), "number", [1.5, None, None]),
    "whole": (pl.Series([1, None, 3], dtype=pl.UInt8), "number", [1, None, 3]),
    "decimal": (pl.Series([Decimal("0.10"), None, Decimal("-1234.57")]), "number", [0.1, None, -1234.57]),
    "duration": (pl.Series([datetime.timedelta(seconds=90), None]), "number", [90, None]),
    "identifier": (pl.Series([2**60 + 1, None]), "text", [str(2**60 + 1), None]),
    "bool": (pl.Series([True, None, False]), "yes/no", ["True", None, "False"]),
    "text": (pl.Series(["007", None, "NA", "é" * 20]), "text", ["007", None, "NA", "é" * 20]),
    "categorical": (pl.Series(["b", None, "a"], dtype=pl.Categorical), "text", ["b", None, "a"]),
    "enum": (pl.Series(["low", None, "high"], dtype=pl.Enum(["high", "mid", "low"])), "text", ["low", None, "high"]),
    "date": (pl.Series([DAY.date(), None]), "date", [DAY, None]),
    "zoned": (pl.Series([DAY.to_pydatetime(), None]).dt.replace_time_zone("Asia/Tokyo"), "date", [DAY, None]),
    "time": (pl.Series([datetime.time(9, 30), None]), "text", ["09:30:00", None]),
    "null": (pl.Series([None, None]), "text", [None, None]),
}
FORMS = {"Polars": lambda frame: frame, "lazy": pl.DataFrame.lazy, "Arrow": pl.DataFrame.to_arrow}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize(("series", "kind", "expected"), TYPED.values(), ids=TYPED)
def test_dtypes(series, kind, expected, form):
    data = form(series.to_frame("x"))
    assert is_table_like(data)
    table = as_table(data)
    assert (table.kinds, values(table)) == ({"x": kind}, {"x": expected})


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_the_same_table_and_answer_as_from_pandas(form):
    frame = turner.read("example:iris").frame
    data, call = form(pl.from_pandas(frame)), {"model": "mean", "y": "Sepal.Length", "resamples": 199, "seed": 1}
    assert as_table(data).digest() == as_table(frame).digest()
    pd.testing.assert_frame_equal(turner.analyze(data, **call).summary(), turner.analyze(frame, **call).summary())


def test_slices_and_chunks_with_different_dictionaries():
    parts = [pa.table({"g": pa.array(part).dictionary_encode(), "n": [1, 2]}) for part in (["a", "b"], ["c", "a"])]
    assert values(as_table(pa.concat_tables(parts).slice(1))) == {"g": ["b", "c", "a"], "n": [2, 1, 2]}


def test_changing_the_table_leaves_the_source_alone():
    source = pa.table({"x": [1.0, 2.0], "n": [1, 2]})
    table = as_table(source)
    table.frame.loc[0, ["x", "n"]] = 9
    assert (values(table), source.to_pydict()) == ({"x": [9, 2], "n": [9, 2]}, {"x": [1, 2], "n": [1, 2]})


def test_nested_columns_are_left_out_with_a_note():
    table = as_table(pl.DataFrame({"x": [1, 2], "tags": [[1], []]}))
    assert list(table.frame) == ["x"]
    assert "'tags'" in note(table, "nested-columns").text


@pytest.mark.parametrize(("data", "message"), [(pl.DataFrame({"x": []}), "no rows"), (pl.Series([1]), "DataFrame")])
def test_what_is_no_table_is_refused(data, message):
    with pytest.raises(TurnerError, match=message):
        as_table(data)


def test_polars_is_not_needed():
    code = "import sys, turner.reading as r, pyarrow as pa; r.as_table(pa.table({'x': [1]})); print(*sys.modules)"
    assert "polars" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_polars_integers_of_128_bits():
    frame = pl.DataFrame({"n": [-1, None], "id": [2**100, None]}, schema={"n": pl.Int128, "id": pl.Int128})
    assert values(as_table(frame)) == {"n": [-1, None], "id": [str(2**100), None]}
