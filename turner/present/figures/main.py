"""The one chart that goes with an answer's sentence."""

from turner.analysis.result import Result
from turner.present.answer import Told
from turner.present.figures.data import data_figure
from turner.present.figures.estimates import compared_figure, resamples_figure
from turner.present.figures.figure import Figure
from turner.present.figures.regression import effects_figure, predictor_figure
from turner.present.wording.words import Finding


def main_figure(result: Result, told: Told, finding: Finding) -> Figure:
    if told.compared:
        return compared_figure(result, told.compared)
    if explanation := result.explanation:
        ranked = effects_figure(result, explanation.fit, told.effects)
        return ranked or predictor_figure(result, explanation, 0, finding.request.level)
    return data_figure(result, finding) or resamples_figure(result, finding)
