import datetime
import decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tests.reading.helpers import note, values, warnings
from turner.errors import TurnerError
from turner.reading import as_table, read

DAY = pd.Timestamp("2024-03-01")
LONG, TOKYO = 1234567890123456789, pd.ArrowDtype(pa.timestamp("us", "Asia/Tokyo"))
TYPED = {
    "float32": (pd.Series([1.5, None], dtype="float32"), "number", [1.5, None]),
    "float32 tenths": (pd.Series([0.1, 0.2], dtype="float32"), "number", [0.1, 0.2]),
    "float16 tenths": (pd.Series([0.1, None], dtype="float16"), "number", [0.1, None]),
    "nullable tenths": (pd.Series([0.3, None], dtype="Float32"), "number", [0.3, None]),
    "arrow tenths": (pd.Series([0.3, None], dtype="float32[pyarrow]"), "number", [0.3, None]),
    "object tenths": (pd.Series([np.float32(0.3), None], dtype=object), "number", [0.3, None]),
    "long": (pd.Series([LONG, None], dtype="Int64"), "text", [str(LONG), None]),
    "long, no blank": (pd.Series([-LONG, 1]), "text", [str(-LONG), "1"]),
    "long unsigned": (pd.Series([9 * LONG, None], dtype="UInt64"), "text", [str(9 * LONG), None]),
    "long object": (pd.Series([LONG, None], dtype=object), "text", [str(LONG), None]),
    "long decimal": (pd.Series([decimal.Decimal(LONG), None]), "text", [str(LONG), None]),
    "period": (pd.Series(["2024-03", None], dtype="period[M]"), "date", [DAY, None]),
    "arrow zoned": (pd.Series([DAY.tz_localize("Asia/Tokyo"), None], dtype=TOKYO), "date", [DAY, None]),
    "nullable": (pd.Series([1, None], dtype="Int8"), "number", [1, None]),
    "arrow": (pd.Series([1, None], dtype="int64[pyarrow]"), "number", [1, None]),
    "unsigned": (pd.Series([1, 2], dtype="uint8"), "number", [1, 2]),
    "object": (pd.Series([1, None], dtype=object), "number", [1, None]),
    "decimal": (pd.Series([decimal.Decimal("1.25"), None]), "number", [1.25, None]),
    "infinite": (pd.Series([1, -np.inf]), "number", [1, None]),
    "duration": (pd.Series(pd.to_timedelta(["90s", None])), "number", [90, None]),
    "bool": (pd.Series([True, False]), "yes/no", ["True", "False"]),
    "nullable bool": (pd.Series([True, None], dtype="boolean"), "yes/no", ["True", None]),
    "object bool": (pd.Series([False, None]), "yes/no", ["False", None]),
    "words": (pd.Series(["no", "yes"]), "yes/no", ["no", "yes"]),
    "text": (pd.Series(["NA", None], dtype="string"), "text", ["NA", None]),
    "category": (pd.Series(["b", None], dtype="category"), "text", ["b", None]),
    "datetime": (pd.Series([DAY, None]), "date", [DAY, None]),
    "date": (pd.Series([DAY.date(), None]), "date", [DAY, None]),
    "arrow date": (pd.Series([DAY.date(), None], dtype=pd.ArrowDtype(pa.date32())), "date", [DAY, None]),
    "zoned": (pd.Series([pd.Timestamp("2024-03-01 00:00+01:00"), None]), "date", [DAY, None]),
    "time": (pd.Series([datetime.time(9, 30), None]), "text", ["09:30:00", None]),
}


@pytest.mark.parametrize("through_parquet", [False, True])
@pytest.mark.parametrize(("series", "kind", "expected"), TYPED.values(), ids=TYPED)
def test_dtypes(series, kind, expected, through_parquet):
    frame = series.to_frame("x").set_axis([7, 7])
    before = frame.copy(deep=True)
    table = as_table(frame.to_parquet() if through_parquet else frame)
    assert table.kinds == {"x": kind}
    assert values(table) == {"x": expected}
    assert table.frame.index.tolist() == [0, 1]
    pd.testing.assert_frame_equal(frame, before)


def test_what_the_caller_typed_as_labels_stays_text():
    frame = pd.DataFrame({"zip": ["1", "2"], "cyl": pd.Categorical([4, 6]), "list": [[1], [2]]})
    assert values(as_table(frame)) == {"zip": ["1", "2"], "cyl": ["4", "6"], "list": ["[1]", "[2]"]}


def test_numbers_among_words():
    table = as_table(pd.DataFrame({"x": [1.125, 2, "n/a", "about 3", 4]}))
    assert values(table)["x"] == [1.125, 2, None, None, 4]
    assert "row 4" in note(table, "stray-values").text


def test_infinity_is_reported():
    assert note(as_table(pd.DataFrame({"x": [1, np.inf], "y": [1, 2]})), "infinite").column == "x"


def test_names_and_index():
    frame = pd.DataFrame([[1, 2, 3, 4]], columns=[0, "0", ("a", "b"), ""])
    assert list(as_table(frame).frame) == ["0", "0 (2)", "a b", "column 4"]
    assert list(frame) == [0, "0", ("a", "b"), ""]
    means = pd.DataFrame({"g": ["a", "b"], "y": [1, 2]}).groupby("g").mean()
    assert values(as_table(means)) == {"g": ["a", "b"], "y": [1, 2]}


@pytest.mark.parametrize("other", [[3, 4], ["a", "b"]])
def test_table_and_frame_are_independent(other):
    frame = pd.DataFrame({"x": [1.0, 2.0], "y": other})
    table = as_table(frame)
    table.frame.loc[0, "x"] = 9
    frame.loc[1, "x"] = 8
    assert (frame["x"].tolist(), table.frame["x"].tolist()) == ([1, 8], [9, 2])
    assert as_table(table) is table


def test_an_empty_frame_is_refused():
    with pytest.raises(TurnerError, match="no rows"):
        as_table(pd.DataFrame({"x": []}))


def test_parquet_overrides_and_nested_columns():
    frame = pd.DataFrame({"n": [4, 6], "flag": [0, 1], "tags": [[1], []], "id": [2**60, 2**60 + 1]})
    table = read(frame.to_parquet(), kinds={"n": "text", "flag": "yes/no"})
    assert values(table) == {"n": ["4", "6"], "flag": ["0", "1"], "id": [str(2**60), str(2**60 + 1)]}
    assert "'tags'" in note(table, "nested-columns").text
    assert warnings(table) == []


def test_sparse_columns():
    frame = pd.DataFrame({"b": [True, False], "x": np.float32([0.1, 0]), "n": [0, 3]}).apply(pd.arrays.SparseArray)
    assert values(as_table(frame)) == {"b": ["True", "False"], "x": [0.1, 0], "n": [0, 3]}


def test_times_with_a_zone_each():
    table = as_table(pd.DataFrame({"t": [DAY.tz_localize("Asia/Tokyo"), None, DAY.tz_localize("UTC")]}))
    assert (values(table)["t"], warnings(table)) == ([DAY, None, DAY], ["time-zones"])


@pytest.mark.parametrize("form", [pd.DataFrame.to_parquet, pa.table])
def test_an_index_that_pandas_saves_as_a_range(form):
    frame = pd.DataFrame({"y": [1.5, 2, 4]}, pd.RangeIndex(2000, 2015, 5, name="year"))
    assert values(as_table(form(frame))) == {"year": [2000, 2005, 2010], "y": [1.5, 2, 4]}
    assert list(as_table(form(frame.rename_axis(None))).frame) == ["y"]


def test_parquet_durations_and_periods_as_text_are_not_counts_of_arrow_s_units():
    frame = pd.DataFrame({"wait": pd.to_timedelta(["1.5s"]), "month": pd.PeriodIndex(["2024-03"], freq="M")})
    table = read(frame.to_parquet(), kinds={"wait": "text", "month": "text"})
    assert values(table) == {"wait": ["1.5"], "month": ["2024-03-01"]}
