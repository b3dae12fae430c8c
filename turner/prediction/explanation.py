"""All that can be read from one fit, each part worked out when it is first wanted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from turner.caching import cached_property
from turner.prediction.cases import typical_case
from turner.prediction.effects import Effects, find_effects
from turner.prediction.fit import Fit, PointFit
from turner.prediction.predict import Predictions
from turner.prediction.profiles import Profile, find_profile
from turner.prediction.quality import Quality, fit_quality

MAX_PROFILES_KEPT = 4  # each holds 50 numbers for each of 2,000 resamples, twice


@dataclass(frozen=True, eq=False)
class Explanation:
    fit: Fit
    inputs: Mapping[str, tuple[str, ...]]  # the columns that each computed one comes from
    known_profiles: dict[int, Profile] = field(default_factory=dict)

    @cached_property
    def effects(self) -> Effects:
        return find_effects(self.fit)

    @cached_property
    def predictions(self) -> Predictions:
        return Predictions(self.fit)

    @cached_property
    def typical_case(self) -> dict[str, Any]:
        return typical_case(self.fit)

    @cached_property
    def quality(self) -> Quality:
        return fit_quality(self.fit.model, self.fit.bootstrap)

    def profile(self, place: int) -> Profile:
        if (found := self.known_profiles.get(place)) is None:
            found = self.known_profiles[place] = find_profile(self.fit, place)
            for old in list(self.known_profiles)[:-MAX_PROFILES_KEPT]:
                self.known_profiles.pop(old, None)
        return found

    @cached_property
    def entanglement(self) -> str:
        return entanglement(self.fit, self.inputs)


def _sources(column: str, inputs: Mapping[str, tuple[str, ...]]) -> set[str]:
    found = {column}
    for name in reversed(list(inputs)):
        if name in found:
            found = found - {name} | set(inputs[name])
    return found


def entanglement(fit: PointFit, inputs: Mapping[str, tuple[str, ...]]) -> str:
    """A caveat, if formulas make one predictor follow from others, so that it cannot change by itself."""
    sources = {each.column: _sources(each.column, inputs) for each in fit.encoding.predictors}
    for first, second in combinations(sources if inputs else (), 2):
        for made, other in ((second, first), (first, second)):
            rest = set().union(*(each for name, each in sources.items() if name != made))
            if made in inputs and sources[made] <= rest and sources[made] & sources[other]:
                return (
                    f"{made!r} is worked out from the same values as {other!r}, so neither can change alone and "
                    "their separate effects mean little. Allow a curve or an interaction instead."
                )
    return ""
