"""All that a model file needs. docs/adding-a-model.md explains the contract; start with `Model`."""

from turner.errors import TurnerError, listing
from turner.notes import Note
from turner.plugin import formulas, topics
from turner.plugin.asking import Column, Offer
from turner.plugin.batch import Batch, Counts, Responses
from turner.plugin.fitting.bases import LeastSquares, Regression
from turner.plugin.fitting.stepping import Loss
from turner.plugin.hypotheses import Hypothesis
from turner.plugin.levels import match_level
from turner.plugin.model import Model
from turner.plugin.optional import Purpose
from turner.plugin.parameters import (
    Parameter,
    any_column,
    axis_column,
    bent_columns,
    category_column,
    choice,
    derived_formula,
    flag,
    group_column,
    interaction_pairs,
    level,
    logged_columns,
    number,
    number_column,
    number_columns,
    numbers,
    outcome_column,
    planned_shares,
    pooled_columns,
    predictor_columns,
    reference_levels,
    success_level,
    time_column,
    trials_column,
)
from turner.plugin.records import Advice, Conclusions, Fitted, GroupsDrawn, Term, Textbook
from turner.plugin.sample import Sample
from turner.plugin.summaries import Average, OrderStatistic, Summary

__all__ = [
    "Advice",
    "Average",
    "Batch",
    "Column",
    "Conclusions",
    "Counts",
    "Fitted",
    "GroupsDrawn",
    "Hypothesis",
    "LeastSquares",
    "Loss",
    "Model",
    "Note",
    "Offer",
    "OrderStatistic",
    "Parameter",
    "Purpose",
    "Regression",
    "Responses",
    "Sample",
    "Summary",
    "Term",
    "Textbook",
    "TurnerError",
    "any_column",
    "axis_column",
    "bent_columns",
    "category_column",
    "choice",
    "derived_formula",
    "flag",
    "formulas",
    "group_column",
    "interaction_pairs",
    "level",
    "listing",
    "logged_columns",
    "match_level",
    "number",
    "number_column",
    "number_columns",
    "numbers",
    "outcome_column",
    "planned_shares",
    "pooled_columns",
    "predictor_columns",
    "reference_levels",
    "success_level",
    "time_column",
    "topics",
    "trials_column",
]
