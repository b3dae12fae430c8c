"""One figure of an answer, with its range."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from turner.analysis.bootstrapped import Bootstrapped
from turner.diagnostics.influence import Influence
from turner.inference.intervals import Request
from turner.numbers import Display, percent

TOSS_UP_ERRORS = 2  # simulation errors between an end and "no difference"; within them, 1 seed in 40 or more disagrees


@dataclass(frozen=True, eq=False)
class Quantity(ABC):
    """What a finding measures, whatever the level: a term of the model, or something worked out from the terms."""

    run: Bootstrapped

    @abstractmethod
    def at(self, request: Request) -> "Finding": ...

    @abstractmethod
    def in_run(self, other: Bootstrapped) -> "Quantity | None":
        """The same quantity in a run on other rows, if that has it."""

    @abstractmethod
    def replicates(self, request: Request) -> np.ndarray:
        """Its values on the resamples that the interval is made from."""

    @abstractmethod
    def of_terms(self, values: np.ndarray) -> np.ndarray:
        """Its value for each of some fits x terms."""

    def without_row(self, row: int) -> float:
        """Its value without all that a row of the table stands for."""
        return float(self.of_terms(self.run.diagnostics.without_row(self.run.plan.model, row)[None])[0])

    def again(self, other: Bootstrapped, request: Request) -> "Finding | None":
        """Its finding in a run on other rows, if that has it."""
        same = self.in_run(other)
        return None if same is None else same.at(request)

    @abstractmethod
    def influence(self) -> tuple[Influence, int]:
        """Diagnostics that hold it, and its place among their terms."""

    @property
    @abstractmethod
    def contrast(self) -> np.ndarray:
        """The weights of the model's terms in a sum that rises and falls with it."""

    @property
    def sole_term(self) -> int | None:
        """The model's term that it is, or that it rests on alone."""
        places = np.flatnonzero(self.contrast)
        return int(places[0]) if len(places) == 1 else None


@dataclass(frozen=True)
class Finding:
    """An estimate and its interval, ready to be put in a sentence, a table or a chart."""

    quantity: Quantity
    name: str
    meaning: str
    display: Display
    estimate: float
    low: float
    high: float
    method: str
    request: Request
    se: float  # of the resamples behind the interval, widened as the interval is
    unseen: float = 0.0  # the part of the interval that makes room for rows in a long tail
    resamples: int = 0  # that fix its ends; 0 if a formula does, or they hop between the data's values

    @property
    def index(self) -> int:
        """The place of the term that it is, or rests on most."""
        return int(np.abs(self.quantity.contrast).argmax())

    @property
    def value(self) -> str:
        return self.display.full(self.estimate)

    @property
    def interval(self) -> str:
        return self.display.between(self.low, self.high, self.request.side)

    @property
    def interval_name(self) -> str:
        return f"{percent(self.request.level)} confidence {'interval' if self.request.sides == 2 else 'bound'}"

    @property
    def label(self) -> str:
        """The meaning, as a heading."""
        rest = self.meaning.removeprefix("the ").rstrip(",")
        return rest[:1].upper() + rest[1:] if self.meaning.startswith("the ") else self.meaning

    @property
    def null_is_plausible(self) -> bool | None:
        null = self.display.term.null
        return None if null is None else self.low <= null <= self.high

    @property
    def is_clear(self) -> bool:
        return self.null_is_plausible is False

    @property
    def is_above(self) -> bool:
        """Whether a clear finding lies above "no difference"."""
        return self.low > (self.display.term.null or 0)

    @property
    def is_toss_up(self) -> bool:
        """Whether an end is so near "no difference" that another seed could put it on the other side."""
        if (null := self.display.term.null) is None or not self.resamples or self.low == self.high:
            return False
        tail = (1 - self.request.level) / self.request.sides
        density = np.exp(-(special.ndtri(tail) ** 2) / 2) / np.sqrt(2 * np.pi)
        error = self.se * np.sqrt(tail * (1 - tail) / self.resamples) / density  # that of a normal quantile
        return bool(min(abs(self.low - null), abs(self.high - null)) <= TOSS_UP_ERRORS * error)
