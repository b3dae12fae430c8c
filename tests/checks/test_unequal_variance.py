from tests.checks.helpers import with_remedy
from tests.helpers import codes, note, run


def test_unequal_variance():
    call = {"y": "weight", "x": "day"}
    assert note(run("chick_growth", "linear", **call), "unequal-variance").level == "info"
    forced = run("chick_growth", "linear", **call, scheme="residual")
    assert "unequal-variance" in codes(forced, "warning")
    assert "unequal-variance" not in codes(with_remedy(forced, "unequal-variance"), "warning")
    assert "unequal-variance" not in codes(run("mtcars", "linear", y="mpg", x="wt"))
