"""All that a model file needs. docs/adding-a-model.md explains the contract."""

from turner.errors import TurnerError
from turner.plugin.batch import Batch, Counts, Responses
from turner.plugin.model import Advice, Model, Term, Textbook
from turner.plugin.parameters import (
    category_column,
    choice,
    flag,
    group_column,
    number,
    number_column,
    number_columns,
    predictor_columns,
)
from turner.plugin.sample import Sample

__all__ = [
    "Advice",
    "Batch",
    "Counts",
    "Model",
    "Responses",
    "Sample",
    "Term",
    "Textbook",
    "TurnerError",
    "category_column",
    "choice",
    "flag",
    "group_column",
    "number",
    "number_column",
    "number_columns",
    "predictor_columns",
]
