"""Each compiled loop against a plain twin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from turner.kernels import deletion, draw, order, sums
from turner.resampling.engine import Stream, generator
from turner.resampling.scheme import kernel_state

RARE = 1e-4  # the p-value below which a fair generator is disbelieved


def test_the_generator_gives_xoshiro256pp_reference_outputs():
    state, outputs = (1, 2, 3, 4), []
    for _ in range(4):
        output, *state = draw.advance(*map(np.uint64, state))
        outputs.append(output)
    assert outputs == [41943041, 58720359, 3588806011781223, 3591011842654386]


# 3,856 has nearly the most rejections of any size; without them, cells would differ by 6%.
@pytest.mark.parametrize("size", [1, 2, 3, 7, 1000, 3856, 4095, draw.SEGMENT])
def test_counts_are_multinomial(size, rng):
    counts = np.zeros((4000, size), np.uint8)
    draw.draw_counts(kernel_state(rng), np.array([0, size]), np.full((4000, 1), size), counts)
    assert (counts.sum(axis=1) == size).all()
    if size > 1:
        assert RARE < stats.chisquare(counts.sum(axis=0)).pvalue < 1 - RARE
        zeros = (1 - 1 / size) ** size
        assert abs((counts == 0).mean() - zeros) < 4.5 * np.sqrt(zeros * (1 - zeros) / counts.size)


def test_drawn_values_are_uniform_and_serially_independent(rng):
    out = np.empty(200_001)
    draw.draw_values(kernel_state(rng), np.arange(7.0), out)
    assert stats.chisquare(np.bincount((out[1::2] * 7 + out[:-1:2]).astype(int))).pvalue > RARE
    assert stats.chisquare(np.bincount((out[1::2] * 7 + out[2::2]).astype(int))).pvalue > RARE


def test_chunks_seeds_and_purposes_have_unrelated_streams():
    keys = [(seed, stream, chunk) for seed in (1, 2) for stream in (Stream.MAIN, Stream.UNITS) for chunk in range(10)]
    streams = np.empty((len(keys), 5000))
    for key, out in zip(keys, streams, strict=True):
        draw.draw_values(kernel_state(generator(*key)), np.arange(1000.0), out)
    correlations = np.corrcoef(streams)[np.triu_indices(len(keys), 1)] * np.sqrt(5000)
    assert stats.kstest(correlations, "norm").pvalue > RARE
    assert np.abs(correlations).max() < 5


@pytest.mark.parametrize(("starts", "geometric"), [(27, False), (30, False), (30, True)])
def test_blocks_match_stringing_them_together(starts, geometric, rng):
    counts, twin = np.zeros((2, 6000, 30), np.uint8)
    draw.draw_blocks(kernel_state(rng), starts, 4.0, geometric, counts)
    for row in twin:
        lengths = rng.geometric(0.25, 30) if geometric else [4] * 8
        series = np.concatenate([rng.integers(starts) + np.arange(length) for length in lengths])
        row[:] = np.bincount(series[:30] % 30, minlength=30)
    assert (counts.sum(axis=1) == 30).all()
    assert_allclose(counts.mean(axis=0), twin.mean(axis=0), atol=4.5 * np.sqrt(2 / 6000))
    for lag in (1, 2, 3, 5):
        ours, theirs = ((c[:, lag:] * 1.0 * c[:, :-lag]).mean(axis=1) for c in (counts, twin))
        assert stats.ttest_ind(ours, theirs).pvalue > RARE


@pytest.mark.parametrize(("resamples", "columns", "n"), [(1, 1, 1), (5, 4, 513), (8, 11, 1500)])
def test_sums_are_matrix_products(resamples, columns, n, rng):
    weights, data = rng.integers(0, 4, (resamples, n), np.uint8), rng.normal(size=(columns, n))
    assert_allclose(sums.column_sums(weights, data), weights @ data.T, atol=1e-10)
    assert_allclose(sums.column_sums(weights, data, n // 3, n), weights[:, n // 3 :] @ data[:, n // 3 :].T, atol=1e-10)
    assert_allclose(sums.cross_products(weights, data), np.einsum("ri,ai,bi->rab", weights, data, data), atol=1e-10)


@pytest.mark.parametrize("n", [1, 2, 9, 256, 700])
def test_order_statistics_match_numpy(n, rng):
    values = np.sort(rng.integers(0, 50, n)).astype(float)
    counts = rng.multinomial(n + 1, np.ones(n) / n, 20).astype(np.uint8)
    for q in (0.001, 0.25, 0.5, 0.999):
        expected = [np.quantile(np.repeat(values, row), q) for row in counts]
        assert_allclose(order.sorted_quantiles(counts, values, 0, n, q), expected)
    for row in counts:
        shuffled, weights = rng.permutation(values), row.astype(float)
        for guess in (0.0, 25.0, 1e9):
            found = order.weighted_rank(-shuffled, weights, n // 2, (n + 1) // 2, guess, np.empty((4, n)))
            assert found == np.median(np.repeat(shuffled, row))


@pytest.mark.parametrize(("resamples", "tracked"), [(64, 1), (300, 13), (1000, 70)])
def test_deletion_quantiles_match_filtering(resamples, tracked, rng):
    counts, values = rng.poisson(1, (resamples, 80)).astype(np.uint8), rng.normal(size=resamples)
    rows, levels = rng.permutation(80)[:tracked].astype(np.uint32), np.array([0.001, 0.05, 0.5, 0.999])
    bits = deletion.pack_absent(deletion.gather(counts, rows))
    found = deletion.deletion_quantiles(bits, np.argsort(values), np.sort(values), levels, tracked)
    for position, row in enumerate(rows):
        assert (deletion.absent_from(bits, position) == (counts[:, row] == 0)).all()
        assert_allclose(found[position], np.quantile(values[counts[:, row] == 0], levels, method="weibull"))
