"""The command line in a process of its own, with the encodings and faults that a terminal can bring."""

import json
import os
import subprocess
import sys
from types import SimpleNamespace

import click
import pytest

LABELS = ["≥65", "≤65", "<U+2265>65", "é"]
TERMINALS = {
    "cp1252": {"PYTHONIOENCODING": "cp1252"},
    "ascii": {"PYTHONIOENCODING": "ascii"},
    "us-ascii": {"LANG": "C", "LC_ALL": "C", "PYTHONIOENCODING": "", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
}
COMPARE = ["run", "ages.csv", "compare", "--y", "y", "--group", "age", "--resamples", "199"]
COMMANDS = {
    "answer": [*COMPARE, "--report", "report.html", "--save", "saved.json"],
    "inspect": ["inspect", "ages.csv"],
    "refused": [*COMPARE, "--reference", "nope"],
    "json": ["inspect", "ages.csv", "--json"],
}
# One process for all the commands, since to start it takes most of the time. Each gets streams as Python makes them.
IN_TURN = """
import json, sys
from turner.cli import main
for name, words in json.loads(sys.argv[1]).items():
    sys.argv = ["turner", *words]
    sys.stdout = open(f"{name}.out", "w", encoding=sys.__stdout__.encoding, errors=sys.__stdout__.errors)
    sys.stderr = open(f"{name}.err", "w", encoding=sys.__stderr__.encoding, errors=sys.__stderr__.errors)
    try:
        sys.exit(main())
    except SystemExit as stop:
        print(stop.code or 0, file=sys.__stdout__)
    sys.stdout.flush(), sys.stderr.flush()
"""


@pytest.fixture(scope="module", params=TERMINALS)
def terminal(request, tmp_path_factory):
    """What each of the commands did, and the folder in which they ran."""
    folder = tmp_path_factory.mktemp("terminal")
    rows = [f"{LABELS[row % 4]},{row * row % 17},0{row + 100}" for row in range(40)]
    (folder / "ages.csv").write_text("\n".join(["age,y,№", *rows]), "utf-8")
    command = [sys.executable, "-c", IN_TURN, json.dumps(COMMANDS)]
    process = subprocess.run(command, cwd=folder, env=os.environ | TERMINALS[request.param], capture_output=True)
    assert process.returncode == 0, [path.read_bytes() for path in folder.glob("*.err")]
    done = {}
    for name, code in zip(COMMANDS, process.stdout.split(), strict=True):
        out, err = ((folder / f"{name}.{stream}").read_text(request.param) for stream in ("out", "err"))
        done[name] = subprocess.CompletedProcess(name, int(code), out, err)
    return SimpleNamespace(**done, folder=folder)


def assert_labels_stay_apart(text):
    assert [label in text for label in ("<U+2265>65", "<U+2264>65", "<U+003C>U+2265>65")] == [True] * 3


def test_an_answer_keeps_its_labels_apart_and_its_table_aligned(terminal):
    done = terminal.answer
    assert (done.returncode, done.stderr) == (0, "")
    assert_labels_stay_apart(done.stdout)
    table = next(part for part in done.stdout.split("\n\n") if part.split()[:3] == ["term", "estimate", "se"])
    assert len({len(line) for line in table.splitlines()}) == 1
    assert "≥65" in (terminal.folder / "report.html").read_text("utf-8")


def test_inspect_and_errors_keep_labels_apart_and_json_is_exact(terminal):
    assert_labels_stay_apart(terminal.inspect.stdout)
    refused = terminal.refused
    assert refused.returncode == 2
    assert_labels_stay_apart(refused.stderr)
    assert [row[0] for row in json.loads(terminal.json.stdout)["preview"][:4]] == LABELS


def test_a_remedy_is_given_for_each_shell_where_they_differ(cli, tmp_path):
    (tmp_path / "zips.csv").write_text("zip $,v\n02134,1\n10001,2\n")
    assert cli("inspect", tmp_path / "zips.csv")[1].splitlines()[-3:] == [
        "    In sh, bash or zsh: --kind 'zip $=number'",
        '    In Command Prompt: --kind "zip $=number"',
        "    In PowerShell: --kind 'zip $=number'",
    ]


def raising(error):
    def fail(*_arguments, **_options):
        raise error

    return fail


def test_only_ctrl_c_ends_silently(cli, monkeypatch):
    monkeypatch.setattr("turner.reading.read", raising(KeyboardInterrupt()))
    assert cli("inspect", "example:iris")[0] == 130
    monkeypatch.setattr("turner.reading.read", raising(EOFError("Ran out of input")))
    with pytest.raises(EOFError, match="Ran out of input"):
        cli("inspect", "example:iris")


def test_names_are_not_expanded_on_windows(cli, monkeypatch):
    class Windows:
        name, environ = "nt", os.environ

    monkeypatch.setattr(click.core, "os", Windows)
    assert "no column '$HOME'" in cli("run", "example:iris", "mean", "--y", "$HOME")[2]


def test_a_tilde_in_a_path_is_the_home_folder(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "a.csv").write_text("y\n1\n2\n4\n")
    assert cli("run", "~/a.csv", "mean", "--y", "y", "--save", "~/a.json")[0] == 0
    assert cli("run", "~/a.json")[0] == 0
    assert "would overwrite the data" in cli("run", "~/a.csv", "mean", "--y", "y", "--report", "~/a.csv")[2]
