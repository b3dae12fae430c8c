import gc
import os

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


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests stay for good, so no collection of garbage need look through them


def _fail_if_skipped_in_ci(report):
    """A test may be skipped for want of a tool, but never in CI, where that would hide it for good."""
    in_ci = os.environ.get("CI", "").lower() in ("true", "1")
    if in_ci and report.skipped and not hasattr(report, "wasxfail"):
        _path, _line, reason = report.longrepr
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _fail_if_skipped_in_ci((yield))
