import json
import shlex
import subprocess
import sys

from click.testing import CliRunner

from turner.cli import turner
from turner.errors import TurnerError


def inspect(*words, text=""):
    return CliRunner().invoke(turner, ["inspect", *words], input=text.encode())


def test_flags_become_overrides():
    flags = "--encoding utf8 --separator tab --decimal comma --header-row 2 --kind a=b=text --keep-line 4 --month-first"
    found = json.loads(inspect("-", "--json", *flags.split(), text="Title\na=b\tc\n1\t2,5\nTotal\t2,5\n").stdout)
    assert found["preview"] == [["1", 2.5], ["Total", 2.5]]
    assert found["overrides"] == {
        "encoding": "utf-8",
        "separator": "\t",
        "decimal": ",",
        "header_row": 2,
        "kinds": {"a=b": "text"},
        "keep_lines": [4],
        "day_first": False,
    }
    assert json.loads(inspect("example:iris", "--json").stdout)["overrides"] == {}


def test_the_printed_remedy_works():
    text = "my zip,v\n02134,1\n10001,2\n"
    flags = inspect("-", text=text).stdout.splitlines()[-1].partition(": ")[2]
    assert json.loads(inspect("-", "--json", *shlex.split(flags), text=text).stdout)["preview"][0] == [2134, 1]


def test_control_characters_are_spelled_out():
    text = 'a\x1b[2J,v\x9b\n"x\x1b]0;t\x07\ny",1\n\u202ez,2\nw,3\nw,oops\x1b\n'
    for words in ([], ["--json"]):
        result = inspect("-", *words, text=text)
        assert result.exit_code == 0
        assert result.stdout.replace("\n", "").isprintable()


def test_a_bad_kind_flag_is_a_users_error():
    assert isinstance(inspect("example:iris", "--kind", "text").exception, TurnerError)


def test_help_does_not_load_the_reader():
    script = "import sys, turner.cli; sys.exit(bool({'pandas', 'numpy'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
