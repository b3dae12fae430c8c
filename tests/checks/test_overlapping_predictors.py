import numpy as np
import pytest

from tests.checks.helpers import ask, bell, warnings_of, with_remedy
from tests.helpers import note


@pytest.mark.parametrize("model", ["linear", "logistic"])
def test_each_hides_the_other(model, rng):
    net, other = bell(300, rng), bell(300, rng)
    y = net + bell(300, rng)
    tax = bell(300, rng)
    basis = np.column_stack([np.ones(300), net, other, y, y > 0])
    tax -= basis @ np.linalg.lstsq(basis, tax)[0]  # so that it says nothing more about y, even by luck
    frame = {"net": net, "gross": 1.2 * net + 0.02 * tax, "other": other, "y": y if model == "linear" else y > 0}
    analysis = ask(frame, model, x=["other", "gross", "net"])
    assert warnings_of(analysis) == ["overlapping-predictors"]
    alone = with_remedy(analysis, "overlapping-predictors").summary().drop(["Intercept", "other"])
    assert alone["low"].item() > 0


def test_an_overlap_that_the_data_can_tell_apart_is_information(rng):
    a = bell(2000, rng)
    b = a + 0.3 * bell(2000, rng)
    analysis = ask({"a": a, "b": b, "y": 2 * a + bell(2000, rng)}, "linear", x=["a", "b"])
    assert note(analysis, "overlapping-predictors").level == "info"
