import io
import json
import shlex
import subprocess
import sys

import pytest
from pytest import approx

import turner
from tests.helpers import CALLS, ROOT, label, load, mixed_frame
from turner.inference.intervals import Request
from turner.present.commands.reproduce import python_call, ways_to_repeat, words_to_repeat

MTCARS = ROOT / "data" / "mtcars.csv"


def test_json_is_to_dict(cli):
    code, out, err = cli("run", MTCARS, "linear", "--y", "mpg", "--x", "wt", "--x", "hp", "--seed", 3, "--json")
    assert (code, err) == (0, "")
    assert json.loads(out) == turner.analyze(MTCARS, "linear", y="mpg", x=["wt", "hp"], seed=3).to_dict()


def test_text_gives_the_answer_the_verdict_and_the_rows(cli):
    code, out, _ = cli("run", "example:cell_survival", "linear", "--y", "log_survival", "--x", "dose", "--no-intercept")
    assert code == 0
    assert "Verdict: use with care" in out and "White's test" in out and "0.677" in out
    assert out.split("Rows to review:")[1].splitlines()[2].split()[:3] == ["13", "14", "13"]


def test_the_finding_comes_first_and_each_sentence_starts_a_line(cli):
    paragraphs = cli("run", MTCARS, "linear", "--y", "mpg", "--x", "wt", "--x", "hp")[1].split("\n\n")
    assert paragraphs[0].startswith("wt and hp matter") and "\nmpg is 2.7 lower at hp =" in paragraphs[0]
    assert any(each.startswith("What matters most:") for each in paragraphs)


def test_standard_input_with_reading_flags(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"a;b\n1,500;x\n2,500;y\n3,500;z\n")))
    _, out, _ = cli("run", "-", "mean", "--y", "a", "--decimal", "comma", "--json")
    assert json.loads(out)["terms"]["mean"]["estimate"] == 2.5


def test_tests_jackknife_and_distribution_fit(cli):
    words = ["run", "example:sleep", "paired", "--y", "drug_2", "--x", "drug_1", "--tests", "--jackknife", 2]
    found = json.loads(cli(*words, "--json")[1])
    assert found["tests"]["permutation"]["statistic"] == approx(1.58)
    assert found["jackknife"]["difference"]["variance"] == approx(load("sleep").eval("drug_2 - drug_1").sem() ** 2)
    assert "Permutation test. " in cli(*words)[1]
    words = ["run", "example:aircondit", "mean", "--y", "hours", "--fit-test", "gamma", "lognormal", "--qq", "gamma"]
    found = json.loads(cli(*words, "--json")[1])
    assert (list(found["tests"]), len(found["qq"])) == (["gamma-vs-lognormal"], 12)
    assert "Q-Q plot" in cli(*words)[1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([MTCARS, "mean", "--y", "nope"], "no column 'nope'"),
        ([MTCARS, "mean"], "needs y"),
        ([MTCARS], "Name a model"),
        ([MTCARS, "mean", "--y", "mpg", "--q", "0.5"], "no parameter 'q'"),
        ([MTCARS, "quantile", "--y", "mpg", "--q", "half"], "q must be a number"),
        ([MTCARS, "mean", "--y", "mpg", "--colour", "red"], "--colour"),
        ([MTCARS, "mean", "--y", "mpg", "--seed", "x"], "--seed"),
        ([MTCARS, "mean", "--y", "mpg", "--level", "95"], "level must be"),
        ([MTCARS, "mean", "--y", "mpg", "--report", MTCARS], "would overwrite the data"),
        ([MTCARS, "mean", "--y", "mpg", "--save", "no/such/place.json"], "does not exist"),
        ([MTCARS, "mean", "--y", "mpg", "--models", "no/such/folder"], "does not exist"),
        (["missing.csv", "mean", "--y", "mpg"], "missing.csv"),
        (["example:nope", "mean", "--y", "mpg"], "no example 'nope'"),
    ],
)
def test_a_users_error_is_one_line_and_exit_code_2(cli, words, message):
    code, out, err = cli("run", *words)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_control_characters_do_not_reach_the_terminal(cli, tmp_path, rng):
    frame = mixed_frame(rng).rename(columns={"y": "y\x1b[2J"}).assign(g="\x1b]0;title\x07")
    frame.iloc[0, 0] = 1000
    frame.to_parquet(tmp_path / "t.parquet")
    code, out, _ = cli(
        "run", tmp_path / "t.parquet", "mean", "--y", turner.read(tmp_path / "t.parquet").frame.columns[0]
    )
    assert code == 0 and "title" in out and "\x1b" not in out


def test_help_loads_nothing_heavy():
    probe = "import sys, turner.cli; print({'numpy', 'pandas', 'numba', 'shiny'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"


HOSTILE = {"y": "-y'; $(touch x) \"`", "g": "--seed", "two": "a=b"}


@pytest.mark.parametrize(
    "call",
    [
        *CALLS,
        {"model": "mean", "y": "y", "scheme": "stationary", "block_length": 2.5},
        {"model": "sd", "y": "y", "strata": "g", "family": "gamma"},
        {"model": "linear", "y": "y", "x": "x", "derived": "-Intercept / x", "cluster": "shop"},
        {"model": "mean", "y": "y", "by": "g", "weights": "z", "distinct": True},
        {"model": "compare", "y": ["y", "z"], "count": "shop", "split": {"z": 1, HOSTILE["y"]: 2}},
        {
            "model": "mean",
            "y": "new",
            "compute": {"k=1": "x * 2", "new": "`k=1` - z"},
            "where": "-x < 1 and `--seed` != 'a'",
        },
        {"model": "mean", "y": "x", "blanks": {"a=b": "007", "x": -1.5}, "missing": {"a=b": ["u"], "shop": [3, 4]}},
    ],
    ids=label,
)
def test_the_printed_call_and_command_reproduce_the_result(call, cli, rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mixed_frame(rng).rename(columns=HOSTILE).to_csv("-my data.csv", index=False, sep="\t", decimal=",")
    table = turner.read("-my data.csv", separator="\t", decimal=",", kinds={"a=b": "text"}, header_row=1)

    def hostile(value):
        return [hostile(item) for item in value] if isinstance(value, list) else HOSTILE.get(str(value), value)

    renamed = {name: hostile(value) for name, value in call.items()}
    analysis, request = turner.analyze(table, **renamed, resamples=199, seed=5, exclude=[4, 9]), Request("basic", 0.9)
    expected = analysis.to_dict(0.9, "basic")
    ways = ways_to_repeat(analysis, request)
    command = ways.get("On the command line") or ways["In sh, bash or zsh"]
    assert shlex.split(command) == words_to_repeat(analysis, request)
    code, out, err = cli(*shlex.split(command)[1:], "--json")
    assert (code, err) == (0, "")
    assert json.loads(out) | {"reading": None} == expected | {"reading": None}
    scope = {}
    exec(python_call(analysis, request), scope)
    assert scope["a"].to_dict(0.9, "basic") == expected


def test_the_text_says_which_rows_it_is_about_and_how_many_more_are_needed(cli):
    flags = ["--y", "tip", "--where", "time == 'Dinner'", "--where", "size >= 2", "--rows-needed", 0.1]
    text = " ".join(cli("run", "example:tips", "mean", *flags)[1].split())
    assert "Where time is Dinner and size is at least 2, the average tip" in text and "174 of the 244 rows" in text
    needed = json.loads(cli("run", "example:tips", "mean", *flags, "--json")[1])["rows_needed"]
    assert f"About {round(needed, -1)} rows where time is Dinner" in text
    by_day = " ".join(cli("run", "example:tips", "mean", *flags, "--by", "day")[1].split())
    assert "== day = Sun ==" in by_day and "There is no answer for day = Thur" in by_day


def test_a_comparison_prints_each_group_s_own_figure_and_writes_a_workbook(cli, tmp_path):
    flags = ["--y", "len", "--group", "supp", "--excel", tmp_path / "teeth.xlsx"]
    lines = [line.split() for line in cli("run", "example:tooth_growth", "compare", *flags)[1].splitlines()]
    assert [line[:2] for line in lines if line[3:4] == ["to"]] == [["VC", "17.0"], ["OJ", "20.7"]]
    assert turner.read(tmp_path / "teeth.xlsx", sheet="Unrounded").frame["estimate"].item() == approx(-3.7)
