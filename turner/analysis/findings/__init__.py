"""An answer's findings: the figures that its sentence speaks of.

The verdict, the influential rows, the tipping point and the rows needed are all about these. They are the model's main
terms, unless its family speaks of something else: a regression of its effects, and a curve of its rise.
"""

from turner.analysis.bootstrapped import Bootstrapped
from turner.analysis.findings.effects import effect_findings, speaks_of_effects
from turner.analysis.findings.finding import Finding
from turner.analysis.findings.terms import main_terms, term_findings
from turner.inference.intervals import Request


def findings_of(run: Bootstrapped, request: Request) -> list[Finding]:
    if speaks_of_effects(run.plan):
        return effect_findings(run, request.level)
    found = term_findings(run, request)
    return [found[index] for index in main_terms(run.terms)]


def terms_behind(run: Bootstrapped) -> list[int]:
    """The model's terms on which the findings rest."""
    if speaks_of_effects(run.plan):
        return list(range(len(run.terms) - run.plan.sample.x.shape[1], len(run.terms)))
    return main_terms(run.terms)


def leading(findings: list[Finding]) -> Finding:
    """The finding that a sentence begins with: the first that is clear, or else the first."""
    return next((each for each in findings if each.is_clear), findings[0])
