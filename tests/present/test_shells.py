"""Printed commands, read back by real POSIX shells and by models of Windows' rules."""

import random
import re
import shutil
import subprocess

import pandas as pd
import pytest

import turner
from turner.inference.intervals import Request
from turner.present.commands.reproduce import ways_to_repeat
from turner.present.commands.shells import ANY_SHELL, command_lines

PIECES = [
    *" \\\\\"\"''%%!$`^&|<>()[]{};,#@*?~=:.-/‘’“”„≥é\u00a0",
    "a",
    "1kb",
    "%PATH%",
    "!PATH!",
    "%PATH:a=b%",
    "$HOME",
]
VARIABLES = {"path", "a"}


def commands(shell):
    """Seeded lists of awkward words, each with its line for this shell."""
    rng = random.Random(12)
    for _ in range(3000):
        words = ["".join(rng.choices(PIECES, k=rng.randint(0, 5))) for _ in range(rng.randint(1, 3))]
        lines = command_lines(["turner", *words])
        yield ["turner", *words], lines.get(ANY_SHELL) or lines.get(shell)


def through_cmd(line):
    """What cmd.exe hands to the program from a line typed at its prompt. Fails if it would do anything more."""
    for mark in "%!":
        for between in line.split(mark)[1:-1]:
            assert between.partition(":")[0].lower() not in VARIABLES, f"a variable is expanded in {line}"
    passed, quoted, signs = "", False, iter(line)
    for sign in signs:
        if sign == '"':
            quoted = not quoted
        elif sign == "^" and not quoted:
            sign = next(signs)
        else:
            assert quoted or sign not in "&|<>()", f"{sign} is an operator in {line}"
        passed += sign
    return passed


def through_c_runtime(line):
    """How a Windows program splits its command line."""
    words, word, quoted, rest = [], None, False, line
    while rest:
        if found := re.match(r'(\\*)"', rest):
            pairs, escaped = divmod(len(found[1]), 2)
            word, rest = (word or "") + "\\" * pairs, rest[found.end() :]
            if escaped:
                word += '"'
            elif quoted and rest.startswith('"'):
                word, rest = word + '"', rest[1:]
            else:
                quoted = not quoted
        elif rest[0] in " \t" and not quoted:
            words, word, rest = [*words, word], None, rest[1:]
        else:
            word, rest = (word or "") + rest[0], rest[1:]
    return [each for each in [*words, word] if each is not None]


def through_powershell(line):
    """What Windows PowerShell hands on. Only three kinds of inert token are known here; any other fails."""
    single = "'‘’‚‛"
    token = re.compile(
        rf"""(?:[{single}]((?:[^{single}]|[{single}]{{2}})*)[{single}]|"([^"“”„$`]*)"|([\w./:=-]+))( |$)"""
    )
    words = []
    while line:
        found = token.match(line)
        assert found, f"PowerShell would interpret {line}"
        words.append(found[2] or found[3] or re.sub(f"[{single}]([{single}])", r"\1", found[1] or ""))
        line = line[found.end() :]
    return " ".join(f'"{word}"' if re.search(r"\s", word) else word for word in words)  # and it escapes nothing


def test_the_model_splits_lines_as_python_joins_them_for_windows():
    for words, _ in commands("Command Prompt"):
        assert through_c_runtime(subprocess.list2cmdline(words)) == words


@pytest.mark.parametrize("line", ['turner "%PATH%"', 'turner "a\\" & calc"', "turner 'a & b'"])
def test_the_model_of_cmd_catches_the_usual_mistakes(line):
    with pytest.raises(AssertionError):
        through_cmd(line)


@pytest.mark.parametrize("shell", [name for name in ("sh", "bash", "zsh") if shutil.which(name)])
def test_a_real_shell_passes_every_word_on(shell, tmp_path):
    cases = list(commands("sh, bash or zsh"))
    script = ["turner() { printf '%s\\t' turner \"$@\"; echo; }", *(line for _, line in cases)]
    (tmp_path / "script").write_text("\n".join(script), "utf-8")
    printed = subprocess.check_output([shell, "script"], cwd=tmp_path, encoding="utf-8")
    assert [line.split("\t")[:-1] for line in printed.splitlines()] == [words for words, _ in cases]


def test_command_prompt_passes_every_word_on():
    for words, line in commands("Command Prompt"):
        assert through_c_runtime(through_cmd(line)) == words


def test_powershell_passes_every_word_on_or_gets_no_command():
    for words, line in commands("PowerShell"):
        if line is None:
            assert any(not word or '"' in word or word.endswith("\\") for word in words)
        else:
            assert through_c_runtime(through_powershell(line)) == words


def test_ordinary_names_share_one_command():
    words = ["turner", "run", r"C:\my data\a.csv", "--y", "Owner's R&D (€)", "--reference", "≥65", "--level", "0.9"]
    assert command_lines(words) == {
        ANY_SHELL: 'turner run "C:\\my data\\a.csv" --y "Owner\'s R&D (€)" --reference "≥65" --level 0.9'
    }


@pytest.mark.parametrize("sign", "\n\r\t\x00\x1b\u2028\u202e")
def test_what_cannot_be_pasted_gets_no_command(sign):
    assert command_lines(["turner", f"a{sign}b"]) == {}


def test_a_line_too_long_for_command_prompt_is_not_offered_to_it():
    assert list(command_lines(["turner", *["--exclude", "1000"] * 600])) == ["sh, bash or zsh", "PowerShell"]


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        ("unit price", ["In Python", "On the command line"]),
        ("growth %", ["In Python", "In sh, bash or zsh", "In Command Prompt", "In PowerShell"]),
        (
            '5" nails',
            ["In Python (the command cannot be written for PowerShell)", "In sh, bash or zsh", "In Command Prompt"],
        ),
        ("a\x07b", ["In Python (no command line can take these names)"]),
    ],
)
def test_each_way_to_repeat_says_where_it_works(name, headings):
    analysis = turner.analyze(pd.DataFrame({name: [1.0, 2, 4, 8]}), "mean", y=name, resamples=99)
    assert list(ways_to_repeat(analysis, Request())) == headings
