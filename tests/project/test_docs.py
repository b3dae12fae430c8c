"""The examples in the docstrings, and the Python in the README and docs/, run as written."""

import doctest
import importlib
import re

import pytest

from tests.helpers import ROOT

MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "turner").rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]
PYTHON = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if PYTHON.search(path.read_text("utf-8"))
]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", MODULES)
def test_docstring_examples(name):
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=doctest.NORMALIZE_WHITESPACE)
    assert attempted > 0 and failed == 0


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_python_in_the_docs(path):
    """A page's blocks share their names, as they would in a notebook."""
    names = {"__name__": __name__}
    for block in PYTHON.findall(path.read_text("utf-8")):
        exec(compile(block, str(path), "exec"), names)
    assert len(names) > 2


def test_every_name_of_the_model_contract_is_documented():
    import turner.plugin

    text = (ROOT / "docs" / "adding-a-model.md").read_text("utf-8")
    assert [name for name in turner.plugin.__all__ if not re.search(rf"`{name}\b", text)] == []
