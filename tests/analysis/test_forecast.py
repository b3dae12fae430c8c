import tracemalloc

import pytest

from tests.helpers import CALLS, label, mixed_frame, run
from turner.analysis.forecast import rough_seconds, size_ahead, size_of
from turner.analysis.settings import Settings
from turner.plugin.fitting.bases import LeastSquares
from turner.prepare.selection import select
from turner.reading import as_table

QUICK = [call for call in CALLS if call["model"] not in ("loess", "spline") and call.get("fit") != "robust"]


@pytest.mark.parametrize("call", QUICK, ids=label)
def test_the_memory_estimate_covers_what_is_allocated(call, rng):
    run(mixed_frame(rng, 2500), **call, resamples=99)  # for the imports and the kernels
    table = as_table(mixed_frame(rng, 20_000))
    tracemalloc.start()
    try:
        analysis = run(table.frame, **call, resamples=99)
        analysis.influence()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak <= max(
        size_ahead(analysis.plan.selection, analysis.settings).peak_bytes, size_of(analysis.plan).peak_bytes
    )


def test_the_rough_forecast_fits_nothing_and_sees_the_levels(rng, monkeypatch):
    monkeypatch.setattr(LeastSquares, "least_squares", None)
    monkeypatch.setattr("turner.plugin.fitting.bases.orthonormal_basis", None)
    frame = mixed_frame(rng, 50_000).assign(town=rng.integers(190, size=50_000).astype(str))
    table = as_table(frame.assign(town="t" + frame["town"]))
    narrow, wide = (Settings.build("linear", y="y", x=[name], exact=True) for name in ("x", "town"))
    assert rough_seconds(table, wide) > 1000 * rough_seconds(table, narrow)
    assert size_ahead(select(table, wide.rows), wide).width >= 190
