"""The answer about a curve: where it rises and falls, and by how much."""

from turner.analysis.findings.rise import axis_of, rise_points
from turner.analysis.result import Result
from turner.inference.turns import Stretch, stretches
from turner.present.answer import Estimate
from turner.present.wording.curves import shape_sentence
from turner.present.wording.term_sentences import term_sentences, value_and_range


class Curve(Estimate):
    @classmethod
    def suits(cls, result: Result) -> bool:
        return len(result.plan.model.columns_used()) == 2 and result.curves is not None

    def own_sentences(self) -> list[str]:
        result, curves = self.result, self.result.curves
        assert curves is not None
        found, outcome, axis = (
            stretches(curves, self.request.level),
            result.plan.model.columns_used()[0],
            axis_of(result.plan),
        )
        if result.spoken_of is result:
            return [shape_sentence(outcome, axis, curves, found), *term_sentences(self.findings)]
        (rise,), found = self.findings, [each for each in found if not each.is_drift]
        if not found and rise.is_clear:  # one change may be clear where a search of them all finds none
            start, *_, end = curves.grid.searchsorted(rise_points(result.spoken_of))
            found = [Stretch(start, end, rises=rise.is_above)]
        return [shape_sentence(outcome, axis, curves, found), *value_and_range(rise)]
