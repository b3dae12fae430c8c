import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(2021)


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in ("TURNER_MODELS", "TURNER_SCHEDULER"):
        monkeypatch.setenv(name, "")
