"""Release 0.1 wrote these files and their answers. Today's reader alone would number their rows otherwise."""

import json
import shutil

import pytest
from pytest import approx

import turner
from tests.helpers import ROOT, codes

FOLDER = ROOT / "tests" / "data" / "saved_v1" / "renumbered"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())


@pytest.mark.parametrize("name", ANSWERS)
def test_the_same_rows_are_left_out(name, cli):
    then = ANSWERS[name]
    assert turner.read(FOLDER / f"{name}.csv").lines.tolist() != then["lines"]
    found = turner.reopen(FOLDER / f"{name}.json")
    assert found.table.lines.tolist() == then["lines"]
    assert list(found.table.frame["shop"].iloc[[row - 1 for row in found.settings.exclude]]) == ["Birch", "Fen"]
    assert found.summary()["estimate"].item() == approx(then["estimate"])
    (term,) = json.loads(cli("run", FOLDER / f"{name}.json", "--json")[1])["terms"].values()
    assert term["estimate"] == approx(then["estimate"])


@pytest.mark.parametrize("name", ["multiplier", "named_level", "years"])
def test_a_former_misreading_is_never_repeated_in_silence(name):
    found = turner.reopen(FOLDER / f"{name}.json")
    assert "read-as-saved" in {note.code for note in found.verdict.reasons}


def test_saved_again_it_needs_no_migration(tmp_path):
    shutil.copy(FOLDER / "pivot.csv", tmp_path)
    path = turner.reopen(FOLDER / "pivot.json").save(tmp_path / "again.json")
    stored = json.loads(path.read_text())
    assert (stored["version"], stored["reading"]) == (2, {"skip_lines": [2, 7, 12]})
    assert turner.reopen(path).table.lines.tolist() == ANSWERS["pivot"]["lines"]

    with (tmp_path / "pivot.csv").open("a") as file:
        file.write("Ives,44.4,19,2\n")
    changed = turner.reopen(path, tmp_path / "pivot.csv")
    assert "data-changed" in codes(changed)
    assert "rows left out" in changed.table.notes[0].text


@pytest.mark.parametrize("exclude", [[3], []])
def test_a_row_of_units_that_was_data_does_not_shift_the_rows_left_out(exclude, tmp_path):
    data = tmp_path / "towns.csv"
    data.write_text('town,people\n,"(1,000)"\nAsh,12\nBirch,90\nCray,7\nDene,15\nElm,11\n')
    then = turner.analyze(turner.read(data, keep_lines=[2]), "mean", y="people", exclude=exclude, resamples=99)
    path = then.save(tmp_path / "towns.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"turner": "0.2.0", "reading": {}}))
    found = turner.reopen(path)
    if exclude:
        assert (found.table.frame["town"][2], found.table.notes[0].code) == ("Birch", "read-as-saved")
    else:
        assert (found.summary()["estimate"].item(), found.table.notes[0].code) == (approx(27), "data-changed")
