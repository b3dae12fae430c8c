import tempfile
import time
from pathlib import Path

from turner.plugin import Model, Sample, number_column


class Slow(Model):
    """Leaves a mark for each resample, so that a test can see whether work is still going on."""

    name = "slow"

    y: str = number_column("Values")

    def estimate(self, sample: Sample) -> float:
        time.sleep(0.002)
        with Path(tempfile.gettempdir(), "marks").open("a") as marks:
            marks.write(".")
        return sample.y.mean()

    def cost(self, sample: Sample) -> float:
        return 1e5  # small chunks


class Patient(Slow):
    """Claims to be cheap, so that a bootstrap inside each resample is attempted."""

    name = "patient"

    def cost(self, sample: Sample) -> float:
        return 1.0


class Broken(Model):
    name = "broken"

    y: str = number_column("Values")

    def estimate(self, sample: Sample) -> float:
        raise RuntimeError(f"{self.y} holds {sample.y[0]}")
