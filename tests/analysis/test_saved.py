import json

import pandas as pd
import pytest
from pytest import approx

import turner
from tests.helpers import ROOT, codes, load

VERSION_1 = ROOT / "tests" / "data" / "saved_v1" / "cars.json"


def test_a_version_1_file_opens_whole(cli):
    """That file stands for what users have stored: never edit or regenerate it."""
    stored, found = json.loads(VERSION_1.read_text()), json.loads(cli("run", VERSION_1, "--json")[1])
    assert stored["version"] == 1
    assert found["settings"].items() >= stored["settings"].items()
    assert found["reading"] == stored["reading"]
    assert (found["level"], found["interval"], found["rows_used"]) == (0.9, "bca", 30)
    assert "data-changed" not in {note["code"] for note in found["notes"]}
    expected = json.loads(VERSION_1.with_name("terms.json").read_text())
    assert list(found["terms"]) == list(expected)
    for term, values in expected.items():
        assert found["terms"][term].pop("method") == values.pop("method")
        assert found["terms"][term] == approx(values, rel=1e-6)


@pytest.mark.parametrize("name", ["tips", "admissions"])
def test_a_version_2_file_opens_whole(name):
    """As for version 1: never edit or regenerate these."""
    path = ROOT / "tests" / "data" / "saved_v2" / f"{name}.json"
    stored, found = json.loads(path.read_text()), turner.reopen(path)
    assert stored["version"] == 2 and "data-changed" not in codes(found)
    assert found.to_dict()["settings"].items() >= stored["settings"].items()
    expected = pd.read_csv(path.with_suffix(".csv"))
    pd.testing.assert_frame_equal(found.summary().reset_index(), expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("call", "version"),
    [
        ({"model": "compare", "y": "mpg", "group": "am", "distinct": False, "blanks": {}}, 1),
        ({"model": "paired", "y": "mpg", "x": "wt"}, 1),
        ({"model": "mean", "y": "mpg", "where": "am == 1"}, 2),
        ({"model": "compare", "y": "mpg", "group": "am", "per": "wt"}, 2),
        ({"model": "compare", "y": ["mpg", "wt"]}, 2),
    ],
)
def test_the_version_is_the_lowest_that_holds_the_settings(call, version, tmp_path):
    path = turner.analyze("example:mtcars", **call, resamples=99).save(tmp_path / "a.json")
    assert json.loads(path.read_text())["version"] == version


def test_saving_and_reopening(tmp_path, cli):
    data, path = tmp_path / "cars.csv", tmp_path / "cars.json"
    load("mtcars").to_csv(data, index=False)
    first = turner.analyze(turner.read(data, kinds={"cyl": "text"}), "linear", y="mpg", x="cyl", seed=4, exclude=[3])
    first.save(path)
    assert "Mazda" not in path.read_text()
    assert turner.reopen(path).to_dict() == first.to_dict()
    for words in ([path], [data, path], [path, data]):
        assert json.loads(cli("run", *words, "--json")[1]) == first.to_dict()
    assert json.loads(cli("run", path, "--seed", 5, "--json")[1])["seed"] == 5

    load("mtcars")[:-1].to_csv(data, index=False)
    again = turner.reopen(path)
    assert "data-changed" in codes(again, "warning") and again.rows_used == 30
    data.unlink()
    with pytest.raises(turner.TurnerError, match="were not found"):
        turner.reopen(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "not a saved Turner analysis"),
        ({"version": 4}, "update Turner"),
        ({"settings": []}, "damaged"),
        ({"settings": {"model": "mean", "y": "mpg", "executor": "tcp://127.0.0.1:1"}}, "no parameter 'executor'"),
        ({"settings": {"model": "mean", "y": "mpg", "resamples": 1e12}}, "resamples must be"),
        ({"reading": {"limits": None}}, "unknown reading option"),
        ({"data": {"source": 3}}, "damaged"),
    ],
)
def test_a_damaged_file_is_refused(change, message, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | change))
    with pytest.raises(turner.TurnerError, match=message):
        turner.reopen(tmp_path / "a.json", "example:mtcars")
