"""A user's formula of a regression's coefficients."""

from dataclasses import dataclass, replace

import numpy as np

from turner.errors import TurnerError, listing
from turner.expressions import Expression, Value, evaluate, parse

MAX_DERIVED_LENGTH = 300  # it is worked out for every chunk of resamples
STEP = 1e-6  # of a coefficient, for a central difference


@dataclass(frozen=True)
class Derived:
    expression: Expression
    names: tuple[str, ...]

    def __call__(self, coefficients: np.ndarray) -> np.ndarray:
        """One value for each row of coefficients; NaN where the formula is undefined."""

        def value_of(name: str) -> Value:
            return Value("number", coefficients[:, self.names.index(name)])

        value, _ = evaluate(self.expression, value_of, len(coefficients))
        if value.kind not in ("number", "yes/no"):
            self.expression.fail(self.expression.root, "it must give a number; use arithmetic on the coefficients.")
        return value.data

    def denominators(self) -> dict[str, "Derived"]:
        """The parts of the formula that follow a division sign, by their text."""
        found, nodes = {}, [self.expression.root]
        for node in nodes:
            nodes += node.operands
            if node.kind == "chain":
                for operator, operand in zip(node.value, node.operands[1:], strict=True):
                    if operator == "/" and operand.kind != "number":
                        part = Derived(replace(self.expression, root=operand), self.names)
                        found[self.expression.source_of(operand)] = part
        return found

    def gradient(self, coefficients: np.ndarray) -> np.ndarray:
        slopes = np.zeros_like(coefficients)
        for index in map(self.names.index, self.expression.names):
            step = np.zeros_like(coefficients)
            step[:, index] = STEP * np.where(coefficients[:, index] == 0, 1, np.abs(coefficients[:, index]))
            slopes[:, index] = (self(coefficients + step) - self(coefficients - step)) / (2 * step[:, index])
        return slopes


def parse_derived(text: str, names: tuple[str, ...]) -> Derived:
    expression = parse(text, names, "The derived formula", noun="coefficient", most=MAX_DERIVED_LENGTH)
    if not expression.names:
        raise TurnerError(f"The derived formula names no coefficient; use one of {listing(names)}.")
    return Derived(expression, names)
