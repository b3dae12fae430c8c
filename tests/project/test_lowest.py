"""A quick pass through each dependency, which `make test` repeats on the oldest releases that are allowed."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pytest import approx

import turner
from tests.helpers import CALLS, label, mixed_frame
from tests.web.browser.driver import serving
from tests.web.hosting.client import Client, amounts, request

pytestmark = pytest.mark.lowest

ONE_CALL_PER_MODEL = {call["model"]: call for call in reversed(CALLS)}.values()


def test_labels_after_a_gap_are_kept():
    """pyarrow 20 to 23 put NULs at the end of a sliced array of strings, such as the cells under a header."""
    frame = turner.read(b"g,y\nalpha,1\nb,2\nN/A,3\nb,4\nalpha,5\nb,6\n").frame
    assert frame["g"].dropna().tolist() == ["alpha", "b", "b", "alpha", "b"]


def test_numbers_after_a_gap_are_kept():
    """The same fault, which here was a crash."""
    frame = turner.read(b"g,y\na,1.5\nb,NA\nb,4.25\na,5\n").frame
    np.testing.assert_array_equal(frame["y"], [1.5, np.nan, 4.25, 5])


def test_a_csv_in_a_european_locale():
    frame = turner.read("Größe;Tag;Ort\n1,5;31.01.2024;Köln\n2,25;01.02.2024;Zürich\n".encode("cp1252")).frame
    assert frame.to_dict("list") == {
        "Größe": [1.5, 2.25],
        "Tag": [pd.Timestamp("2024-01-31"), pd.Timestamp("2024-02-01")],
        "Ort": ["Köln", "Zürich"],
    }


def test_parquet_and_excel():
    columns = {"g": ["a", "b", "a"], "y": [1.5, 2.0, 3.0]}
    parquet, excel, workbook = io.BytesIO(), io.BytesIO(), openpyxl.Workbook()
    pq.write_table(pa.table(columns), parquet)
    for row in [list(columns), *zip(*columns.values(), strict=True)]:
        workbook.active.append(row)
    workbook.save(excel)
    assert turner.read(parquet.getvalue()).frame.to_dict("list") == columns
    assert turner.read(excel.getvalue()).frame.to_dict("list") == columns


@pytest.mark.parametrize("call", ONE_CALL_PER_MODEL, ids=label)
def test_each_model_gives_an_interval_and_a_report(call, rng, tmp_path):
    analysis = turner.analyze(mixed_frame(rng), **call, resamples=199)
    summary = analysis.summary()
    assert (summary["low"] < summary["high"]).all()
    analysis.report(tmp_path / "report.html")
    assert analysis.verdict.label in (tmp_path / "report.html").read_text("utf-8").lower()


def test_the_command_line_agrees_with_r(cli):
    code, out, _ = cli("run", "example:mtcars", "linear", "--y", "mpg", "--x", "wt", "--interval", "textbook", "--json")
    slope = json.loads(out)["terms"]["wt"]
    assert code == 0
    assert [slope["estimate"], slope["low"], slope["high"]] == approx([-5.344472, -6.486308, -4.202635])


def test_dask_gives_the_local_result(rng):
    import distributed

    call = {"data": mixed_frame(rng), "model": "mean", "y": "y", "resamples": 199}
    with distributed.Client(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        assert turner.analyze(**call, executor=client).to_dict() == turner.analyze(**call).to_dict()


def test_the_server_serves_the_page_and_answers_an_upload():
    content, mean = amounts(50)
    with serving() as server, Client(server.address) as client:
        status, _, page = request(server.address, "GET", "")
        assert status == 200 and b"Turner" in page
        client.upload(content)
        client.run()
        assert client.estimate() == approx(mean)
        assert client.errors == []
