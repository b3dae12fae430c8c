"""How the columns of a regression's predictors become the columns of its design."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from turner.caching import cached_property
from turner.control import blocks_of
from turner.plugin.levels import level_label


@dataclass(frozen=True)
class Predictor:
    """One predictor of a regression. Its values are floats: a category's codes, days since `first_date`, or numbers."""

    column: str
    levels: tuple[str, ...] = ()  # of a category, the reference first
    pooled: frozenset[str] = frozenset()  # the rare labels that count as one level
    pooled_as: str = ""
    has_reference: bool = True  # without an intercept, the first category has a term for every level
    first_date: Any = None
    is_logged: bool = False
    knots: tuple[float, ...] = ()  # of a bend

    def measured(self, values: np.ndarray) -> np.ndarray:
        return np.log(values) if self.is_logged else values

    def code_of(self, label: str) -> int:
        return self.levels.index(self.pooled_as if label in self.pooled else label)

    def as_cell(self, value: float) -> Any:
        """The label, date or number that the table would have."""
        if self.levels:
            return self.levels[int(value)]
        return float(value) if self.first_date is None else self.first_date + _days(value)

    @cached_property
    def terms(self) -> dict[str, tuple[str, ...]]:
        """Each term's column, then its level and reference level if it has any, by name. A knot is a level."""
        levels = self.levels or tuple(_knot_label(self.as_cell(knot)) for knot in self.knots)
        if not levels:
            return {self.column: (self.column,)}
        first = int(self.has_reference)
        return {f"{self.column}[{level}]": (self.column, level, *levels[:first]) for level in levels[first:]}

    def encode(self, values: np.ndarray) -> np.ndarray:
        """The predictor's own columns of the design, as values x terms."""
        if self.levels:
            return values[:, None] == np.arange(int(self.has_reference), len(self.levels))
        if self.knots:
            return _natural_spline(self.measured(values), self.measured(np.array(self.knots)))
        return self.measured(values)[:, None]


def _days(days: float) -> np.timedelta64:
    return np.timedelta64(round(days * 86_400e6), "us")


def _knot_label(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else level_label(cell)


def _natural_spline(x: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """A natural cubic spline's basis. Each column is 1 at its own knot and 0 at the others."""
    from scipy.interpolate import CubicSpline

    span = knots[-1] - knots[0]
    # A column's coefficient is then the curve's rise from the first knot to its own.
    spline = CubicSpline((knots - knots[0]) / span, np.eye(len(knots))[:, 1:], bc_type="natural")
    x = (x - knots[0]) / span
    inside = np.clip(x, 0, 1)
    return spline(inside) + (x - inside)[:, None] * spline(inside, 1)  # straight beyond the outer knots


@dataclass(frozen=True)
class Encoding:
    """The layout of a design: each predictor's terms in turn, then each interaction's."""

    predictors: tuple[Predictor, ...]
    interactions: tuple[tuple[int, int], ...] = ()  # places among the predictors
    logs_outcome: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether the design has nothing but straight lines and categories, on the data's own scale."""
        is_shaped = any(each.is_logged or each.knots for each in self.predictors)
        return not (self.logs_outcome or self.interactions or is_shaped)

    @property
    def has_one_number(self) -> bool:
        return len(self.predictors) == 1 and not self.predictors[0].levels

    @cached_property
    def crossed_terms(self) -> dict[str, tuple[str, str]]:
        """The two terms that each term of an interaction multiplies, by its name."""
        return {
            f"{left}:{right}": (left, right)
            for first, second in self.interactions
            for left, right in product(self.predictors[first].terms, self.predictors[second].terms)
        }

    @cached_property
    def edges(self) -> np.ndarray:
        """Where each predictor's columns start in the design, then each interaction's, then the end."""
        widths = [len(each.terms) for each in self.predictors]
        return np.cumsum([0, *widths, *(widths[first] * widths[second] for first, second in self.interactions)])

    @property
    def names(self) -> tuple[str, ...]:
        return (*(name for each in self.predictors for name in each.terms), *self.crossed_terms)

    def place_of(self, column: str) -> int:
        return [each.column for each in self.predictors].index(column)

    def partners_of(self, place: int) -> list[int]:
        """The places of the predictors that this one interacts with."""
        return [first + second - place for first, second in self.interactions if place in (first, second)]

    def columns_of(self, place: int) -> np.ndarray:
        """A predictor's columns in the design, as its terms x (alone, then times each of its partners' terms)."""
        width = len(self.predictors[place].terms)
        parts = [np.arange(self.edges[place], self.edges[place + 1])[:, None]]
        for index, pair in enumerate(self.interactions, len(self.predictors)):
            columns = np.arange(self.edges[index], self.edges[index + 1])
            if place in pair:
                parts.append(columns.reshape(width, -1) if place == pair[0] else columns.reshape(-1, width).T)
        return np.hstack(parts)

    def _joined(self, blocks: list[np.ndarray]) -> np.ndarray:
        """The design, from each predictor's own terms."""
        products = [blocks[first][:, :, None] * blocks[second][:, None] for first, second in self.interactions]
        return np.hstack([*blocks, *(each.reshape(len(each), -1) for each in products)])

    def design(self, values: np.ndarray) -> np.ndarray:
        """The design, as rows x terms, for these rows x predictors."""
        design = np.empty((len(values), self.edges[-1]))
        for rows in blocks_of(*design.shape):
            columns = zip(self.predictors, values[rows].T, strict=True)
            design[rows] = self._joined([predictor.encode(column) for predictor, column in columns])
        return design

    def with_value(self, design: np.ndarray, place: int, value: float) -> np.ndarray:
        """These rows of the design, had they all that value of one predictor."""
        blocks = np.split(design, self.edges[1 : len(self.predictors) + 1], axis=1)[:-1]
        blocks[place] = self.predictors[place].encode(np.full(len(design), value))
        return self._joined(blocks)
