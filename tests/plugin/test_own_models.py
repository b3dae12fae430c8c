"""A model dropped in a folder works everywhere, with no other change."""

import inspect
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest
from pytest import approx
from scipy import stats

from tests.helpers import ROOT, assert_se, load, run
from turner import TurnerError, analyze
from turner.prepare.row_settings import ROW_OPTIONS

FOLDER = ROOT / "tests" / "data" / "own_models"
SOURCE = (FOLDER / "trimmed_mean.py").read_text()


def test_in_the_api_with_every_scheme_and_on_other_processes(monkeypatch, tmp_path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(int).result()  # started before it could hear of the folder
        monkeypatch.setenv("TURNER_MODELS", str(FOLDER))
        call = {"model": "trimmed", "y": "mpg", "cut": 0.2, "resamples": 499}
        analysis = run("mtcars", **call)
        assert analysis.to_dict() == run("mtcars", **call, executor=pool).to_dict()
    assert analysis.summary().loc["trimmed", "estimate"] == approx(stats.trim_mean(load("mtcars")["mpg"], 0.2))
    for variant in ({"cluster": "carb"}, {"scheme": "circular"}, {"strata": "am"}):
        assert run("mtcars", **call, **variant).summary()["se"].item() > 0
    untrimmed = run("mtcars", "trimmed", y="mpg", cut=0, resamples=1999)
    assert_se(untrimmed, "trimmed", load("mtcars")["mpg"].std(ddof=0) / 32**0.5)
    assert untrimmed.report(tmp_path / "out.html").read_text().count("trimmed mean") > 0


def test_on_the_command_line(cli):
    assert "--cut N" in cli("models", "--models", FOLDER)[1]
    words = ["run", "example:mtcars", "trimmed", "--y", "mpg", "--cut", 0.2, "--resamples", 199, "--json"]
    assert json.loads(cli(*words, "--models", FOLDER)[1])["settings"]["cut"] == 0.2


def test_it_is_the_example_in_the_docs():
    assert len(SOURCE.splitlines()) <= 15
    assert SOURCE in (ROOT / "docs" / "adding-a-model.md").read_text()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def broken(", "failed to load"),
        (SOURCE.replace('"trimmed"', '"mean"'), "already is a model named 'mean'"),
        (SOURCE.replace("cut", "level"), "reserved name 'level'"),
    ],
)
def test_a_faulty_file_is_named(source, message, tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(source)
    monkeypatch.setenv("TURNER_MODELS", str(tmp_path))
    with pytest.raises(TurnerError, match=message) as caught:
        run([1, 2, 3])
    assert "mine.py" in str(caught.value)


def test_an_outcome_column_of_another_name_does_not_make_y_a_yes_or_no(monkeypatch, tmp_path, rng):
    (tmp_path / "takings.py").write_text(
        "from turner.plugin import Model, number_column, outcome_column\n"
        "class Takings(Model):\n"
        "    name = 'takings'\n"
        "    y: str = number_column('Price')\n"
        "    paid: str = outcome_column('Paid')\n"
        "    def estimate(self, sample):\n"
        "        return (sample.y * sample.paid).mean()\n"
    )
    monkeypatch.setenv("TURNER_MODELS", str(tmp_path))
    analysis = run({"y": rng.uniform(20, 40, 100), "paid": rng.random(100) < 0.5}, "takings", paid="paid")
    assert analysis.verdict.label == "sound"


@pytest.mark.parametrize("name", [name for name in inspect.signature(analyze).parameters if name != "parameters"])
def test_a_parameter_wins_over_a_row_option_and_any_other_name_of_analyze_is_refused(name, cli, monkeypatch, tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE.replace("cut:", f"{name}:").replace("self.cut", f"self.{name}"))
    monkeypatch.setenv("TURNER_MODELS", str(tmp_path))
    if name not in ROW_OPTIONS:
        with pytest.raises(TurnerError, match=f"reserved name '{name}'"):
            analyze("example:mtcars", "trimmed", y="mpg")
        return
    result = json.loads(
        cli("run", "example:mtcars", "trimmed", "--y", "mpg", f"--{name}", 0.2, "--resamples", 99, "--json")[1]
    )
    assert result["terms"]["trimmed"]["estimate"] == approx(stats.trim_mean(load("mtcars")["mpg"], 0.2))
