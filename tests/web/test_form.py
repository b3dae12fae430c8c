"""The question form's defaults and its reading of what a browser sends."""

import pytest

from turner.analysis.settings import Settings
from turner.errors import TurnerError
from turner.plugin.registry import models
from turner.reading import Limits
from turner.web.state import draft as drafts
from turner.web.state.dataset import Origin, open_dataset
from turner.web.state.form import from_form


def dataset(text):
    return open_dataset(Origin("data.csv", text.encode()), {}, Limits())


@pytest.fixture(scope="module")
def cars():
    return open_dataset(Origin("example:mtcars"), {}, Limits())


@pytest.mark.parametrize(
    ("name", "values", "skipped"),
    [
        ("n", [1, 2, 3, 4, 5], True),
        ("customer_id", [7, 7, 93, 12, 5], True),
        ("userId", [70, 8, 93, 12, 5], True),
        ("Order No.", [700, 81, 93, 12, 5], True),
        ("paid", [700, 81, 93, 12, 5], False),
        ("number of visits", [1, 2, 2, 4, 5], False),
    ],
)
def test_the_first_question_passes_over_identifiers(name, values, skipped):
    data = dataset("\n".join([f"{name},x", *(f"{value},{value}.5" for value in values)]))
    assert (data.roles.columns[name].role == "identifier") == skipped
    assert drafts.first_draft(data) == {"model": next(iter(models())), "y": "x" if skipped else name}


def test_an_upload_named_like_an_example_is_still_the_upload():
    assert list(open_dataset(Origin("example:mtcars", b"a\n1\n2\n3\n"), {}, Limits()).table.kinds) == ["a"]


def test_columns_carry_over_to_another_question(cars):
    earlier = {"model": "linear", "y": "qsec", "x": ["wt", "hp"], "seed": 5}
    assert drafts.suggested(models()["correlation"], cars, earlier) == {
        "model": "correlation",
        "y": "qsec",
        "x": "wt",
        "seed": 5,
    }


def test_an_untouched_form_asks_the_same_question(cars):
    form = {
        "y": "mpg",
        "x": ("wt", "hp"),
        "at": "3, 120",
        "span": "0.75",
        "scheme": "auto",
        "resamples": "9999",
        "seed": "1",
    }
    settings = Settings.build("loess", y="mpg", x=["wt", "hp"], at=[3, 120])
    assert drafts.same_question(from_form(models()["loess"], form, cars), settings)
    assert not drafts.same_question(from_form(models()["loess"], form | {"span": "0.5"}, cars), settings)


@pytest.mark.parametrize("junk", [None, True, 1e308, "1e999", "nan", "3,5", "9" * 5000, ("x", {}), {"a": 1}, "\ud800"])
def test_junk_in_any_field_is_dropped_or_refused(cars, junk):
    for model in models().values():
        names = [each.name for each in model.parameters()] + ["scheme", "family", "strata", "resamples", "seed"]
        draft = from_form(model, dict.fromkeys(names, junk), cars)
        assert drafts.outline(draft)[0] == model.name
        with pytest.raises(TurnerError):
            Settings.build(**draft)


def test_a_long_number_is_not_cut_short(cars):
    draft = from_form(models()["quantile"], {"y": "mpg", "q": "0." + "5" * 50 + "e-1"}, cars)
    assert draft["q"] == pytest.approx(0.0555556)
