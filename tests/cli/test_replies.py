import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from tests.checks.helpers import bell


@pytest.mark.parametrize("question", ["mean --y coded", "paired --y short --x long", "linear --y valley --x long"])
def test_each_printed_reply_settles_the_question(question, cli, tmp_path, rng):
    long = bell(120, rng)
    columns = {
        "long": long,
        "short": [*(0.3 + bell(50, rng)), *[np.nan] * 70],
        "valley": long**2 + 0.3 * bell(120, rng),
    }
    pd.DataFrame(columns | {"coded": rng.permutation([1, 2, 3, 4, 5, 99] * 20)}).to_csv(
        path := tmp_path / "my data.csv", index=False
    )
    asked = ["run", path, *question.split()]
    replies = re.findall(r"If (?:yes|no): (.*)", cli(*asked)[1])
    assert len(replies) == 2
    for first, *words in map(shlex.split, replies):
        status, out, _ = cli(*(asked if first == "add" else []), *words)
        assert status == 0 and replies[1] not in out


def test_the_tipping_point(cli):
    asked = ["run", "example:tooth_growth", "compare", "--y", "len", "--group", "supp", "--tipping-point"]
    (row,) = json.loads(cli(*asked, "--json")[1])["tipping_point"]["rows"]
    assert f"That is row {row}." in " ".join(cli(*asked)[1].split())
    assert "VC is lower than OJ" in " ".join(cli(*asked[:-1], "--exclude", row)[1].split())


def test_a_question_about_the_reading_is_answered_with_reading_flags(cli, tmp_path):
    (path := tmp_path / "shops.csv").write_text("shop,sales\nTotal exports,420\nA,41\nB,29\nC,35\nD,18\nE,63\n")
    command = ["run", path, "mean", "--y", "sales", "--kind", "shop=text"]
    printed = cli(*command)[1]
    assert "If yes: add --skip-line 2\n" in printed
    assert "If no: add --keep-line 2\n" in printed
    for flag, rows in (("--skip-line", 5), ("--keep-line", 6)):
        found = json.loads(cli(*command, flag, "2", "--json")[1])
        assert (found["rows_used"], "possible-total" in [note["code"] for note in found["notes"]]) == (rows, False)
