from tests.checks.helpers import bell, with_remedy
from tests.helpers import codes, run


def test_simulation_error_and_its_remedy(rng):
    analysis = run(bell(50, rng), resamples=199)
    assert "simulation-error" in codes(analysis, "warning")
    assert "simulation-error" not in codes(with_remedy(analysis, "simulation-error"))
