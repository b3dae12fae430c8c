"""A missing tool skips its test with the reason, but fails `.ci/run`."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT

SKIPS = {
    "test": "import pytest\ndef test_it(): pytest.skip('no such tool')",
    "module": "import pytest\npytest.skip('no such tool', allow_module_level=True)",
}


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
@pytest.mark.parametrize("skipped", SKIPS)
def test_a_skip_fails_only_in_ci_even_if_the_machine_does_not_say_that_it_is_ci(skipped, tmp_path):
    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    shutil.copy(ROOT / "tests" / "conftest.py", tmp_path)
    (tmp_path / "test_skipped.py").write_text(SKIPS[skipped])
    (tmp_path / "test_passing.py").write_text("def test_it(): assert True")
    (tmp_path / "Makefile").write_text(f"test:\n\t'{sys.executable}' -m pytest -q -rfEs\n")
    environment = {"PATH": os.environ["PATH"], "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}

    by_hand = subprocess.run(["make", "test"], **options)
    assert by_hand.returncode == 0
    assert "1 passed, 1 skipped" in by_hand.stdout and "no such tool" in by_hand.stdout

    in_ci = subprocess.run(["sh", ".ci/run"], **options)
    assert in_ci.returncode != 0
    assert "No test may be skipped in CI" in in_ci.stdout and "no such tool" in in_ci.stdout
