"""All that can be decided, and refused, before any resampling."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from turner.analysis.settings import Settings
from turner.errors import TurnerError, listing
from turner.limits import MAX_REPLICATES, MAX_TERMS
from turner.plugin import Model, Sample, Term
from turner.plugin.model import whole_estimate
from turner.prepare.build import build_sample
from turner.prepare.selection import Selection, select
from turner.reading import Table
from turner.resampling.choice import Choice, choose_scheme


@dataclass(frozen=True, eq=False)
class Plan:
    selection: Selection
    settings: Settings
    sample: Sample
    terms: Sequence[Term]
    estimate: np.ndarray
    choice: Choice

    @property
    def model(self) -> Model:
        return self.settings.model

    @property
    def resamples(self) -> int:
        return self.settings.first_resamples

    @property
    def family(self) -> str:
        return self.model.family_on(self.sample)

    def for_model(self, model: Model) -> "Plan":
        """The plan for other figures of the same sample, drawn in the same way."""
        terms, estimate = tuple(model.terms(self.sample)), whole_estimate(model, self.sample)
        return replace(self, settings=replace(self.settings, model=model), terms=terms, estimate=estimate)


def make_plan(table: Table, settings: Settings) -> Plan:
    return plan_for(select(table, settings.rows), settings)


def plan_for(selection: Selection, settings: Settings) -> Plan:
    model = settings.model
    sample = build_sample(
        selection,
        model,
        strata=settings.strata,
        cluster=settings.cluster,
        exclude=settings.exclude,
        draws_rows=settings.draws_rows,
    )
    terms = tuple(model.terms(sample))
    _check_size(terms, settings)
    estimate = whole_estimate(model, sample)
    if estimate.shape != (len(terms),):
        raise TurnerError(
            f"The {model.name} model gave {estimate.size} values for {len(terms)} terms; mend its `terms`."
        )
    if undefined := [term.name for term, value in zip(terms, estimate, strict=True) if not np.isfinite(value)]:
        raise TurnerError(
            f"{listing(undefined)} is undefined for these data, as after a division by zero; check the columns and "
            "settings."
        )
    choice = choose_scheme(model, sample, settings.scheme, settings.block_length, settings.family)
    return Plan(selection=selection, settings=settings, sample=sample, terms=terms, estimate=estimate, choice=choice)


def _check_size(terms: Sequence[Term], settings: Settings) -> None:
    if len(terms) > MAX_TERMS:
        raise TurnerError(f"The model has {len(terms):,} terms, over the limit of {MAX_TERMS} terms; use fewer.")
    if repeated := [name for name, count in Counter(term.name for term in terms).items() if count > 1]:
        raise TurnerError(f"Two terms would both be called {listing(repeated)}; rename that column.")
    if isinstance(settings.resamples, int) and settings.resamples * len(terms) > MAX_REPLICATES:
        raise TurnerError(
            f"{settings.resamples:,} resamples of {len(terms)} terms would not fit in memory; "
            f"ask for at most {MAX_REPLICATES // len(terms):,} resamples."
        )
