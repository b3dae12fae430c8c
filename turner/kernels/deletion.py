"""Which resamples left a row out, and the quantiles of those resamples.

With w bytes for each resample, tracked row t is bit t // w of byte t % w. A loop over one bit of
neighbouring bytes then visits neighbouring rows, and vectorises.
"""

import numpy as np

from turner.kernels.compiler import kernel

_BLOCK = 64


@kernel
def pack_absent(counts: np.ndarray) -> np.ndarray:
    """A bit for each tracked row that a resample left out. `counts` is resamples x tracked rows."""
    width = (counts.shape[1] + 7) // 8
    bits = np.zeros((counts.shape[0], width), np.uint8)
    for r in range(counts.shape[0]):
        packed = bits[r]
        for bit in range(8):
            cells, mask = counts[r, bit * width : (bit + 1) * width], np.uint8(1 << bit)
            for i in range(cells.size):
                packed[i] |= mask if cells[i] == 0 else np.uint8(0)
    return bits


@kernel
def gather(counts: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The columns counts[:, rows], taken several times as fast as numpy does it for bytes."""
    out = np.empty((counts.shape[0], rows.size), counts.dtype)
    for r in range(counts.shape[0]):
        cells, taken = counts[r], out[r]
        for i in range(rows.size):
            taken[i] = cells[rows[i]]
    return out


def absent_from(bits: np.ndarray, position: int) -> np.ndarray:
    """For each resample, whether it left out the tracked row at `position`."""
    bit, byte = divmod(position, bits.shape[1])
    return (bits[:, byte] >> bit) & 1 == 1


@kernel
def _absent_before(bits: np.ndarray, order: np.ndarray) -> np.ndarray:
    """For each block of sorted replicates and each row, how many earlier replicates left it out."""
    width = bits.shape[1]
    blocks = (order.size + _BLOCK - 1) // _BLOCK
    before = np.zeros((blocks + 1, 8 * width), np.int32)
    recent = np.empty((8, width), np.uint8)
    for block in range(blocks):
        recent[:] = 0
        for resample in order[block * _BLOCK : (block + 1) * _BLOCK]:
            packed = bits[resample]
            for bit in range(8):
                part, mask = recent[bit], np.uint8(1 << bit)
                for i in range(width):
                    part[i] += np.uint8(packed[i] & mask != 0)
        added, earlier, later = recent.ravel(), before[block], before[block + 1]
        for t in range(8 * width):
            later[t] = earlier[t] + added[t]
    return before


@kernel
def deletion_quantiles(
    bits: np.ndarray, order: np.ndarray, ascending: np.ndarray, levels: np.ndarray, tracked: int
) -> np.ndarray:
    """Quantiles without each tracked row, as rows x levels. `order` sorts the resamples into `ascending`."""
    before = _absent_before(bits, order)
    out = np.full((tracked, levels.size), np.nan)
    for t in range(tracked):
        bit, byte = divmod(t, bits.shape[1])
        size = before[-1, t]
        if size < 2:
            continue
        for k in range(levels.size):
            position = min(max((size + 1) * levels[k] - 1, 0.0), size - 1.0)
            rank = min(int(position), size - 2)
            block = np.searchsorted(before[:, t], rank + 1) - 1
            seen, i = np.int64(before[block, t]), block * _BLOCK - 1
            lower = 0.0
            for wanted in range(rank + 1, rank + 3):
                lower = ascending[max(i, 0)]
                while seen < wanted:
                    i += 1
                    seen += (bits[order[i], byte] >> bit) & 1
            out[t, k] = lower + (position - rank) * (ascending[i] - lower)
    return out
