"""What a regression's coefficients mean, in words."""

from turner.plugin.encoding import Predictor
from turner.plugin.sample import Sample


def _measure(sample: Sample, column: str) -> str:
    encoding = sample.encoding_of_x
    is_logged = encoding and any(each.column == column and each.is_logged for each in encoding.predictors)
    return f"log({column})" if is_logged else column


def _step(sample: Sample, name: str) -> str:
    column, *levels = sample.labels[f"x:{name}"]
    return f"{column} = {levels[0]} against {levels[1]}" if levels else f"each extra unit of {_measure(sample, column)}"


def _partners(sample: Sample, name: str) -> list[Predictor]:
    """The predictors that interact with this term's predictor."""
    encoding = sample.encoding_of_x
    if encoding is None or not encoding.interactions or name in encoding.crossed_terms:
        return []
    return [
        encoding.predictors[each] for each in encoding.partners_of(encoding.place_of(sample.labels[f"x:{name}"][0]))
    ]


def _baseline(sample: Sample, partner: Predictor) -> str:
    """The value of a predictor at which all its terms are zero, in words."""
    column, *levels = next(iter(partner.terms.values()))
    return f"{column} = {levels[1]}" if levels else f"{_measure(sample, column)} = 0"


def is_slope_at_zero(sample: Sample, name: str) -> bool:
    """Whether a slope holds only where a number that it interacts with is zero, which is seldom the question."""
    return any(not (each.levels or each.knots) for each in _partners(sample, name))


def slope_wording(sample: Sample, name: str, change: str, level: str) -> str:
    if sample.encoding_of_x and (crossed := sample.encoding_of_x.crossed_terms.get(name)):
        return f"the further {change} for {_step(sample, crossed[0])} that comes with {_step(sample, crossed[1])}"
    column, *levels = sample.labels[f"x:{name}"]
    partners = _partners(sample, name)
    columns = {sample.labels[f"x:{term}"][0] for term in sample.labels["x"] if f"x:{term}" in sample.labels}
    has_others = len(columns) > 1 + len(partners)
    if len(levels) == 1:
        rest = ", with the other predictors at zero," if has_others else ""
        return f"the {level} for {column} = {levels[0]}{rest}"
    where = f" where {' and '.join(_baseline(sample, each) for each in partners)}" if partners else ""
    rest = ", with the other predictors held fixed," if has_others else ""
    return f"the {change} for {_step(sample, name)}{where}{rest}"
