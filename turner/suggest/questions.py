"""Questions for a whole table, and for the one or two columns that somebody has picked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from turner.analysis.plan import Plan, plan_for
from turner.analysis.segments import plan_segments
from turner.analysis.settings import Settings
from turner.errors import Cancelled
from turner.plugin import Column, Model, Offer
from turner.plugin.asking import POSSIBLE
from turner.plugin.registry import models
from turner.prepare.selection import Selection
from turner.suggest import hints
from turner.suggest.predictors import predictors_for
from turner.suggest.roles import Roles, spread_over
from turner.suggest.wording import question_of

MIN_SUGGESTED, MAX_SUGGESTED = 3, 6
MAX_OUTCOMES = 4
MAX_ATTEMPTS = 3  # for one kind of question, before it is given up
ROWS_TRIED_ON = 3000
MOSTLY_BLANK = 0.5


@dataclass(frozen=True)
class Question:
    text: str
    method: str  # the model's title, and what else the text leaves unsaid
    arguments: dict[str, Any]  # of `analyze`, without the selection's own


def by_outcome_likeness(columns: Sequence[Column]) -> list[Column]:
    """The possible outcomes, likeliest first. Failing a telling name, that is an amount at an end of the table."""
    usable = [each for each in columns if each.role in ("amount", "successes") or each.is_groups]
    ends = {each.name for each in (*usable[:1], *usable[-1:])}

    def likeness(column: Column) -> tuple[Any, ...]:
        by_name = hints.outcome_likeness(column.name) + 2 * bool(column.before) + 3 * (column.role == "successes")
        if column.role == "category":
            by_name -= 2
        return by_name + 0.6 * (column.role == "amount") + 0.5 * (column.name in ends), column is usable[-1]

    return sorted(usable, key=likeness, reverse=True)


def by_group_likeness(columns: Sequence[Column]) -> list[Column]:
    groups = [each for each in columns if each.is_groups]
    return sorted(groups, key=lambda each: -hints.group_likeness(each.name) - 2 * bool(each.reference))


class Asker:
    """A source of questions. Each is planned on some of the rows first, so that none is offered only to be refused."""

    def __init__(self, selection: Selection, roles: Roles) -> None:
        self.roles, self.edits = roles, selection.settings.arguments()
        self.selection = replace(selection, rows=spread_over(selection.rows, ROWS_TRIED_ON))

    def _plan(self, settings: Settings) -> Plan:
        selection = replace(self.selection, settings=settings.rows)
        if not settings.rows.by:
            return plan_for(selection, settings)
        first, _second, *_ = plan_segments(selection, settings).plans.values()
        return first

    def _tried(self, model: type[Model], offer: Offer) -> Question | None:
        own = {name: value for name, value in offer.arguments.items() if value is not None}
        arguments = {"model": model.name, **self.roles.about_rows, **own}
        try:
            settings = Settings.build(**(self.edits | arguments))
            text = question_of(self._plan(settings), settings.rows.by)
        except Cancelled:
            raise
        except Exception:  # a refusal; or a user's own model has failed, which must not cost the other questions
            return None
        method = [model.title or model.name]
        if (others := len(settings.model.columns_used()) - 1) > 2:
            method.append(f"on {others} of the other columns")
        if settings.rows.count:
            method.append(f"each row counts {settings.rows.count} times")
        if settings.rows.weights:
            method.append(f"weighted by {settings.rows.weights}")
        return Question(text, ", ".join(method), arguments)

    def _offers(self, outcome: Column, others: Sequence[Column]) -> list[tuple[type[Model], Offer]]:
        offers = [(model, offer) for model in models().values() for offer in model.offers_for(outcome, others)]
        return sorted(offers, key=lambda pair: pair[1].rank)

    def _usual(self, outcome: Column, choices: Sequence[Sequence[Column]]) -> Iterator[Question]:
        """The usual question about the first of the choices of other columns that has one."""
        for others in choices[:MAX_ATTEMPTS]:
            for model, offer in self._offers(outcome, others):
                if offer.rank < POSSIBLE and (question := self._tried(model, offer)):
                    yield question
                    return

    def _drivers(self, outcome: Column, others: Sequence[Column]) -> Iterator[Question]:
        chosen = predictors_for(self.selection.table, outcome, others, self.selection.rows)
        if len(chosen) > 1:
            yield from self._usual(outcome, [chosen])

    def _well_filled(self) -> list[Column]:
        frame, rows = self.selection.table.frame, self.selection.rows
        usable = [each for each in self.roles.columns.values() if each.role not in ("identifier", "other")]
        return [each for each in usable if frame[each.name].iloc[rows].isna().mean() < MOSTLY_BLANK] or usable

    def _about(self, outcome: Column, columns: Sequence[Column]) -> Iterator[Question]:
        others = [each for each in columns if each is not outcome]
        groups = by_group_likeness(others)

        def having(role: str, among: Sequence[Column]) -> list[list[Column]]:
            return [[each] for each in among if each.role == role]

        yield from self._usual(outcome, [[each] for each in others if each.name == outcome.before])
        yield from self._usual(outcome, [[each] for each in groups])
        yield from self._usual(outcome, having("time", others))
        yield from self._drivers(outcome, others)
        other_kind = "two values" if groups and groups[0].role == "category" else "category"
        yield from self._usual(outcome, having(other_kind, groups[1:]) or [[each] for each in groups[1:]])
        yield from self._usual(outcome, having("amount", [each for each in others if each.name != outcome.before]))
        yield from self._usual(outcome, [[]])

    def suggestions(self) -> list[Question]:
        """Questions for the table: mostly about the likeliest outcome, with room for the next, as that is a guess."""
        columns = list(self.roles.columns.values())
        outcomes = by_outcome_likeness([each for each in columns if each.role not in ("identifier", "other")])
        filled = self._well_filled()
        found: dict[frozenset[str], Question] = {}
        for outcome in outcomes[:MAX_OUTCOMES]:
            if outcome not in filled and hints.outcome_likeness(outcome.name) < 2:
                continue
            if found and (
                hints.outcome_likeness(outcome.name) < 0 or (outcome.is_groups and len(found) >= MIN_SUGGESTED)
            ):
                continue
            is_a_guess = hints.outcome_likeness(outcome.name) < 2 and outcome.role != "successes"
            room = min(MAX_SUGGESTED - len(found), 2 if found else 4 if is_a_guess else 5)
            fresh = (each for each in self._about(outcome, filled) if _subject(each) not in found)
            found |= {_subject(each): each for each in islice(fresh, room)}
            if len(found) >= MAX_SUGGESTED - 1:
                break
        if outcomes and len(found) < MIN_SUGGESTED:
            partners = [[each] for each in filled if each is not outcomes[0]][:1]
            offers = [pair for others in (*partners, []) for pair in self._offers(outcomes[0], others)]
            for model, offer in sorted(offers, key=lambda pair: pair[1].rank):
                if len(found) < MIN_SUGGESTED and (question := self._tried(model, offer)):
                    found.setdefault(_subject(question), question)
        return list(found.values())

    def _as_picked(self, name: str) -> Column:
        """A picked column, with a role even if Turner would not have suggested it, as with one of 40 countries."""
        column = self.roles.columns[name]
        if column.role != "other" or name in self.roles.about_rows.values():
            return column
        return replace(column, role="amount" if self.selection.table.kinds[name] == "number" else "category")

    def about(self, names: Sequence[str]) -> list[Question]:
        """The questions that fit one or two picked columns, the usual one first. Each model asks one way round only."""
        picked = [self._as_picked(name) for name in names]
        if any(each.role == "identifier" for each in picked):
            return []
        orders = sorted([picked, picked[::-1]], key=lambda order: -_outcome_claim(order[0]))
        found: list[Question] = []
        for outcome, *others in orders:
            asked = {question.arguments["model"] for question in found}
            offers = [(model, offer) for model, offer in self._offers(outcome, others) if model.name not in asked]
            found += filter(None, (self._tried(model, offer) for model, offer in offers))
        if len(picked) == 1:
            others = [each for each in self._well_filled() if each.name != names[0]]
            found[1:1] = self._drivers(picked[0], others)
        return found


def _outcome_claim(column: Column) -> float:
    """How strong a claim a picked column has to be the outcome. Between equals, the first picked wins."""
    claim = 2 * (hints.outcome_likeness(column.name) >= 2) - (hints.outcome_likeness(column.name) < 0) / 2
    return claim + 3 * bool(column.before or column.out_of) + {"amount": 1, "category": -2}.get(column.role, 0)


def _subject(question: Question) -> frozenset[str]:
    """A key that a question shares with its mirror image, such as a correlation the other way round."""
    return frozenset(map(str, question.arguments.values()))
