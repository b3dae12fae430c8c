import numpy as np
import pytest

from turner.cli import main


@pytest.fixture
def rng():
    return np.random.default_rng(2021)


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in ("TURNER_MODELS", "TURNER_SCHEDULER"):
        monkeypatch.setenv(name, "")


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs the command line in this process, and gives its exit code, output and errors."""

    def invoke(*words):
        monkeypatch.setattr("sys.argv", ["turner", *map(str, words)])
        code = 0
        try:
            main()
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return invoke
