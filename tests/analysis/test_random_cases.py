"""A short run of benchmarks/random_cases.py, whose flags repeat any table that fails here."""

import inspect
import re
from dataclasses import fields

import pytest

import turner
from benchmarks.random_cases import METHOD_ARGUMENTS, OPTIONS, PARAMETERS, Tally, needs
from tests.helpers import ROOT
from turner.analysis.settings import Settings
from turner.plugin import parameters
from turner.plugin.registry import models
from turner.prepare.row_settings import ROW_OPTIONS


def test_only_a_refusal_escapes_and_every_remedy_runs():
    tally, names = Tally(), list(models())
    tables = max(len(names), len(OPTIONS))  # each model and each option has a turn
    for number in range(tables):
        tally.try_table(names[number % len(names)], number)
    assert not tally.faults, "\n".join(tally.faults)
    assert tally.answered >= 0.7 * tables and tally.remedies >= tables / 2
    assert {"all_intervals", "report", "to_excel", "summary_csv", "the command line"} <= tally.outputs.keys()


def test_every_option_can_be_drawn():
    declared = {*ROW_OPTIONS, *(each.name for each in fields(Settings))} - {"model", "rows", "resamples"}
    assert declared == OPTIONS.keys() <= inspect.signature(turner.analyze).parameters.keys()


def test_every_kind_of_parameter_can_be_drawn():
    in_use = {each.kind for model in models().values() for each in model.parameters()}
    offered = re.findall(r'declare\("(\w+)"', inspect.getsource(parameters))
    assert in_use.union(offered) == PARAMETERS.keys()


@pytest.mark.parametrize("kind", [turner.Analysis, turner.Segments])
def test_every_documented_method_can_be_called(kind):
    documented = set(re.findall(r"`(\w+)\(", (ROOT / "docs" / "api.md").read_text("utf-8")))
    methods = [method for name, method in inspect.getmembers(kind, inspect.isfunction) if name in documented]
    assert methods and set().union(*map(needs, methods)) <= METHOD_ARGUMENTS.keys()
