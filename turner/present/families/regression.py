"""The answer about a regression: what matters most, or the one slope of a plain line."""

from turner.analysis.findings.effects import is_one_slope, outcome_name, ranked_effects, speaks_of_effects, step_of
from turner.analysis.findings.finding import Finding
from turner.analysis.regression import explanation_of
from turner.analysis.result import Result
from turner.caching import cached_property
from turner.inference.intervals import Request
from turner.prediction.explanation import Explanation
from turner.present.answer import Estimate
from turner.present.figures.figure import Figure
from turner.present.figures.regression import effects_figure, misses_figure, predictor_figure
from turner.present.grid import Grid
from turner.present.wording import glossary
from turner.present.wording.effects import effect_sentences, one_slope_sentences
from turner.present.wording.expectations import quality_sentence
from turner.present.wording.leaning import naming_column
from turner.text import joined

MAX_UNTRIED_NAMED = 10
MAX_PREDICTORS_CHARTED = 6
FOR_COEFFICIENTS_ONLY = "The interval's method, scale and ends that you chose apply to the coefficients only."
METHOD = (
    "Effects are average differences in the prediction, with the other columns as observed. They and the predictions "
    "have expanded percentile intervals from the same resamples. The fit's quality is corrected for optimism."
)


class Regression(Estimate):
    @classmethod
    def suits(cls, result: Result) -> bool:
        return result.explanation is not None

    @property
    def explanation(self) -> Explanation:
        return explanation_of(self.result)

    @cached_property
    def effects(self) -> list[Finding]:
        """Every step of every predictor, the largest first. Empty where a coefficient is the question."""
        return ranked_effects(self.result, self.request.level) if speaks_of_effects(self.result.plan) else []

    @property
    def columns_by_size(self) -> list[str]:
        ranked = [step_of(each).predictor for each in self.effects] or self.explanation.fit.encoding.predictors
        return list(dict.fromkeys(each.column for each in ranked))

    def own_sentences(self) -> list[str]:
        fit = self.explanation.fit
        if self.effects:
            sentences = effect_sentences(self.result, self.explanation, self.findings)
        else:
            sentences = one_slope_sentences(fit, self.findings[0]) if is_one_slope(fit) else super().own_sentences()
        is_ignored = self.effects and self.request != Request(level=self.request.level)
        remarks = [quality_sentence(self.explanation), self.explanation.entanglement]
        return [*sentences, *remarks, FOR_COEFFICIENTS_ONLY if is_ignored else ""]

    def own_caveats(self) -> list[str]:
        """A column that was never tried must not pass for one that does not matter."""
        result = self.result
        used = {*result.selection.columns_behind(result.plan.model.columns_used()), naming_column(result)}
        untried = [name for name in result.table.kinds if name not in used] if self.effects else []
        not_tried = f"Not in this fit: {joined(untried, most=MAX_UNTRIED_NAMED)}." if untried else ""
        return [glossary.LINKS, not_tried, *super().own_caveats()]

    def picture(self, column: str) -> Figure:
        place = self.explanation.fit.encoding.place_of(column)
        return predictor_figure(self.result, self.explanation, place, self.request.level)

    def chart(self, name: str | None = None) -> Figure:
        if len(self.effects) < 2:
            return self.picture(self.columns_by_size[0])
        return effects_figure(self.result, self.explanation.fit, self.effects)

    def more_charts(self) -> list[Figure]:
        columns = self.columns_by_size[int(len(self.effects) < 2) : MAX_PREDICTORS_CHARTED]
        of_terms = [] if self.effects else super().more_charts()
        return [*of_terms, *map(self.picture, columns), misses_figure(self.result, self.explanation.fit)]

    def tables(self) -> list[Grid]:
        if len(self.effects) < 2:
            return super().tables()
        outcome = outcome_name(self.explanation.fit)
        header = ("One value against another", f"Difference in {outcome}", self.effects[0].interval_name)
        rows = [(each.name, each.value, each.interval) for each in self.effects]
        return [Grid("What matters most", header, rows, glossary.STEPS)]

    def method(self) -> str:
        return f"{super().method()} {METHOD}"
