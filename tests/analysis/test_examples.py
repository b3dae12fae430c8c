import pytest

import turner
from tests.helpers import ROOT, load
from turner.reading import examples


def test_every_data_file_is_in_the_catalogue():
    assert {path.stem for path in (ROOT / "data").glob("*.csv")} == set(examples())


@pytest.mark.parametrize("name", examples())
def test_every_form_of_an_example_gives_one_answer(name, tmp_path):
    frame, call = load(name), {**examples()[name].call, "resamples": 299}
    frame.to_csv(tmp_path / "semicolon.csv", sep=";", decimal=",", index=False)
    frame.to_csv(tmp_path / "wide.txt", sep="\t", encoding="utf-16", index=False)
    frame.to_excel(tmp_path / "book.xlsx", index=False)
    expected = turner.analyze(f"example:{name}", **call)
    for data in (frame, *tmp_path.iterdir()):
        found = turner.analyze(data, **call)
        assert found.summary().round(9).equals(expected.summary().round(9))
        assert (found.rows_to_review, found.verdict.label) == (expected.rows_to_review, expected.verdict.label)
