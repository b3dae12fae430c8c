"""What every resampling scheme provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from turner.plugin import Batch, Sample
from turner.plugin.model import Model


@dataclass(frozen=True, eq=False)
class Scheme(ABC):
    sample: Sample  # the rows that its batches refer to
    bytes_per_row: ClassVar[int] = 1

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> Batch: ...

    def absent(self, batch: Batch, tracked: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Which of the tracked units each resample left out, as packed bits."""
        raise NotImplementedError

    def centre(self, model: Model, estimate: np.ndarray) -> np.ndarray:
        """The true value in the world that the scheme draws from."""
        return estimate

    def within(self, model: Model, batch: Batch, index: int) -> "Scheme | None":
        """The same scheme, with one resample as its data. None if that has no meaning."""
        return None


def kernel_state(rng: np.random.Generator) -> np.ndarray:
    """A fresh starting point for the generator inside the kernels."""
    return rng.bit_generator.random_raw(4) | np.array([1, 0, 0, 0], np.uint64)
