"""Random draws.

The generator is Blackman and Vigna's xoshiro256++. Bounded draws use Lemire's multiply-and-reject
method, which has no bias. `state` is four words that are not all zero.
"""

import numpy as np
from numpy import uint64 as word

from turner.kernels.compiler import kernel

SEGMENT = 4096  # rows counted at a time: their counters stay in the fastest cache


@kernel
def advance(a: word, b: word, c: word, d: word) -> tuple[word, word, word, word, word]:
    """The next output, then the next state."""
    total = a + d
    output = ((total << word(23)) | (total >> word(41))) + a
    shifted = b << word(17)
    c ^= a
    d ^= b
    b ^= c
    a ^= d
    return output, a, b, c ^ shifted, (d << word(45)) | (d >> word(19))


@kernel
def draw_counts(state: np.ndarray, edges: np.ndarray, totals: np.ndarray, counts: np.ndarray) -> None:
    """Spread totals[r, s] draws evenly over counts[r, edges[s]:edges[s + 1]], at most SEGMENT wide."""
    a, b, c, d = state[0], state[1], state[2], state[3]
    low = word(0xFFFF)
    for resample in range(totals.shape[0]):
        for segment in range(totals.shape[1]):
            cells = counts[resample, edges[segment] : edges[segment + 1]]
            size = word(cells.size)
            reject_below = word(0x10000) % size
            left = totals[resample, segment]
            if size == SEGMENT:  # a power of two: five 12-bit draws from a word, and none rejected
                while left >= 5:
                    bits, a, b, c, d = advance(a, b, c, d)
                    for part in range(5):
                        cells[(bits >> word(12 * part)) & word(SEGMENT - 1)] += 1
                    left -= 5
            while left >= 4:
                bits, a, b, c, d = advance(a, b, c, d)
                for part in range(4):
                    scaled = ((bits >> word(16 * part)) & low) * size
                    accepted = (scaled & low) >= reject_below
                    cells[scaled >> word(16)] += accepted
                    left -= accepted
            while left > 0:
                bits, a, b, c, d = advance(a, b, c, d)
                scaled = (bits & low) * size
                if (scaled & low) >= reject_below:
                    cells[scaled >> word(16)] += 1
                    left -= 1


@kernel
def draw_values(state: np.ndarray, pool: np.ndarray, out: np.ndarray) -> None:
    """Fill the vector `out` with draws from `pool`."""
    a, b, c, d = state[0], state[1], state[2], state[3]
    low = word(0xFFFFFFFF)
    size = word(pool.size)
    reject_below = word(0x100000000) % size
    filled, wanted = word(0), word(out.size)
    while filled < wanted:
        bits, a, b, c, d = advance(a, b, c, d)
        for part in range(2):
            scaled = ((bits >> word(32 * part)) & low) * size
            if (scaled & low) >= reject_below and filled < wanted:
                out[filled] = pool[scaled >> word(32)]
                filled += word(1)


@kernel
def draw_blocks(state: np.ndarray, starts: int, length: float, geometric: bool, counts: np.ndarray) -> None:
    """Count runs of neighbours that begin in range(starts) and wrap around, until each row sums to n."""
    a, b, c, d = state[0], state[1], state[2], state[3]
    n = counts.shape[1]
    low = word(0xFFFFFFFF)
    reject_below = word(0x100000000) % word(starts)
    log_stay = np.log1p(-1 / length)
    for cells in counts:
        left = n
        while left > 0:
            bits, a, b, c, d = advance(a, b, c, d)
            scaled = (bits & low) * word(starts)
            if (scaled & low) < reject_below:
                continue
            first = np.int64(scaled >> word(32))
            run = int(length)
            if geometric:
                run = 1 + int(np.log(((bits >> word(32)) + 0.5) / 2.0**32) / log_stay)
            run = min(run, left)
            left -= run
            for position in range(first, min(first + run, n)):
                cells[word(position)] += 1
            for position in range(first + run - n):
                cells[position] += 1
