from dataclasses import replace

import numpy as np

from turner.kernels.loess import loess_curves, loess_points
from turner.plugin import (
    Batch,
    Counts,
    Model,
    Note,
    Sample,
    Term,
    TurnerError,
    number,
    number_column,
    number_columns,
    numbers,
    topics,
)


def _target(sample: Sample) -> np.ndarray:
    return np.array([float(value) for value in sample.labels["at"]])


def _around_target(sample: Sample) -> tuple[np.ndarray, float]:
    """The predictors less the target, then y less its centre; and that centre."""
    centre = float(np.median(sample.y))
    return np.ascontiguousarray(np.vstack([(sample.x - _target(sample)).T, sample.y - centre])), centre


def _sorted_predictors(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    predictors = sample.once(_around_target)[0][:-1]
    return np.sort(predictors, axis=1), np.argsort(predictors, axis=1).astype(np.uint32)


class Loess(Model):
    name = "loess"
    answer_family = "curve"
    title = "LOESS"
    question = "What value should I expect at a given point?"
    topic = topics.CURVES
    menu_order = 51
    picture = "scatter"

    y: str = number_column("Outcome")
    x: tuple[str, ...] = number_columns("Predictors", "One to three number columns.", most=3)
    at: tuple[float, ...] | None = numbers("At", "One value for each predictor. By default their medians.")
    span: float = number("Share of rows used", 0.75, 0.01, 1.0, "Smaller follows the data more closely.")

    def asked_of(self, sample: Sample) -> str:
        return f"What {self.y} should I expect at a given {' and '.join(self.x)}?"

    def prepare(self, sample: Sample) -> Sample:
        target = np.median(sample.x, axis=0) if self.at is None else np.array(self.at)
        if len(target) != len(self.x):
            raise TurnerError(f"at needs one value for each of the {len(self.x)} predictors, but got {len(target)}.")
        for name, value, values in zip(self.x, target, sample.x.T, strict=True):
            if not values.min() <= value <= values.max():
                text = (
                    f"{name} = {value:g} lies outside the data ({values.min():g} to {values.max():g}). The answer "
                    "extends a curve to where nothing was measured, and the interval does not cover that risk. "
                    "Choose a point inside the data."
                )
                sample = sample.with_notes(Note("extrapolation", "warning", text, severe=True))
        # Fixed here, so that every resample predicts at the same point.
        labels = {**sample.labels, "at": tuple(repr(float(value)) for value in target)}
        return replace(sample, labels=labels).sorted_by(sample.x[:, 0])

    def terms(self, sample: Sample) -> list[Term]:
        point = " and ".join(f"{name} = {value:.10g}" for name, value in zip(self.x, _target(sample), strict=True))
        return [Term("prediction", f"the expected {self.y} at {point}", unit_of=self.y)]

    def estimate(self, sample: Sample) -> float:
        prediction = self.evaluate(Counts.everything(sample.sorted_by(sample.x[:, 0])))[0]
        if np.isnan(prediction):
            raise TurnerError(
                "Too few different values of the predictors lie near that point to fit a curve; "
                "raise span, use fewer predictors or use linear regression."
            )
        return prediction

    def evaluate(self, batch: Batch) -> np.ndarray:
        if not isinstance(batch, Counts):
            return super().evaluate(batch)
        sample = batch.sample
        if len(self.x) == 1:
            return self.curve(batch, _target(sample))[:, 0]
        data, centre = sample.once(_around_target)
        return centre + loess_points(batch.drawn, data, *sample.once(_sorted_predictors), self.span)

    def residuals(self, sample: Sample) -> np.ndarray:
        if len(self.x) == 1:
            grid = np.unique(np.quantile(sample.x, np.linspace(0, 1, 30)))
            curve = self.curve(Counts.everything(sample), grid)[0]
            if (known := np.isfinite(curve)).any():
                return sample.y - np.interp(sample.x[:, 0], grid[known], curve[known])
        x = (sample.x - sample.x.mean(axis=0)) / sample.x.std(axis=0)
        design = np.column_stack([np.ones(len(x)), x, x**2])
        return sample.y - design @ np.linalg.lstsq(design, sample.y)[0]

    def curve_axis(self, sample: Sample) -> np.ndarray | None:
        return sample.x[:, 0] if len(self.x) == 1 else None

    def curve(self, batch: Batch, grid: np.ndarray) -> np.ndarray:
        assert isinstance(batch, Counts)
        data, centre = batch.sample.once(_around_target)
        return centre + loess_curves(batch.drawn, data, grid - _target(batch.sample), self.span)

    def cost(self, sample: Sample) -> float:
        return 6.0 * len(self.x) ** 2
