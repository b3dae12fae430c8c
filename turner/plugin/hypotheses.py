"""The "nothing is going on" claims that a model can offer for testing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from turner.plugin.batch import Batch


@dataclass(frozen=True)
class Hypothesis:
    """A claim to test. `null` says how data are made when `claim` is true.

    shuffle: y is permuted. signs: each y's sign is flipped at random. Both need a `statistic` that
    centres on 0 under the claim. equal-means and tilted compare the groups' means. centred: the analysis's own
    replicates are moved to each term's `null`, which suits any scheme.
    """

    null: Literal["shuffle", "signs", "equal-means", "tilted", "centred"]
    claim: str  # completes "If ..."
    measure: str  # names the statistic, as in "a correlation"
    statistic: Callable[[Batch], np.ndarray] | None = None
