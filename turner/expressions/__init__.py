"""The formulas that users type, for filters, computed columns and derived terms. They are never run as code."""

from turner.expressions.evaluation import Value, evaluate
from turner.expressions.syntax import MAX_DEPTH, Expression, parse
from turner.expressions.writing import conditions, in_words, literal, quoted_name

__all__ = ["MAX_DEPTH", "Expression", "Value", "conditions", "evaluate", "in_words", "literal", "parse", "quoted_name"]
