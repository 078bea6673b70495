"""What a deal, an order or an indication does to the day's prices."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from assessments.core import facts
from assessments.core.assess import assess
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.results import Assessment, Outcome
from assessments.runs.services.days import Day
from assessments.runs.services.whatif import touched_by
from assessments.sources.models.policy import Policy
from assessments.submissions.models import Submission


class Move(NamedTuple):
    series: Series
    period: Period
    without: Decimal | None
    with_deal: Decimal | None

    @property
    def change(self) -> Decimal | None:
        return None if self.without is None or self.with_deal is None else self.with_deal - self.without

    def exceeds(self, percent: Decimal) -> bool:
        """A price that exists only with the deal, or only without it, is past any threshold."""
        if self.without is None or self.with_deal is None:
            return self.without != self.with_deal
        return abs(self.with_deal - self.without) * 100 > abs(self.without) * percent


def moves_of(day: Day, deal: Submission) -> list[Move]:
    """The deal's own price, then each other that differs with it and without it."""
    outcome = day.outcomes.get(deal.key)
    if outcome is None or outcome.outcome not in ("used", "held", "excluded"):
        return []
    counted = outcome.outcome == "used"
    other = _assess_ruled(day, outcome, include=not counted)
    without, with_deal = (
        {(price.series, price.period): price.value for price in assessment.prices}
        for assessment in ((other, day.assessment) if counted else (day.assessment, other))
    )
    own = (outcome.market, outcome.period)
    return [
        Move(day.series(key[0]), key[1], value, with_deal[key])
        for key, value in sorted(without.items(), key=lambda item: item[0] != own)
        if key in with_deal and (key == own or value != with_deal[key])
    ]


def _assess_ruled(day: Day, outcome: Outcome, *, include: bool) -> Assessment:
    # A decision on a confirming report binds the deal too, so those are set aside with its own.
    reports = {outcome.key} | {
        other.key
        for other in day.assessment.outcomes
        if other.outcome == "merged" and other.see == (outcome.source, outcome.ref)
    }
    ruling = facts.Decision(
        source=outcome.source, ref=outcome.ref, include=include, flags=tuple(outcome.reasons)
    )
    decisions = [*(decision for decision in day.facts.decisions if decision.key not in reports), ruling]
    rules = touched_by(day, outcome.market)
    submissions = [row for row in day.facts.submissions if row.market in rules.series]
    return assess(rules, day.date, replace(day.facts, submissions=submissions, decisions=decisions))


def why_major(moves: list[Move], policy: Policy, kind: str) -> str:
    """Empty unless the deal would move a price that settles derivatives past the threshold."""
    for move in moves:
        if move.series.settles_derivatives and move.exceeds(policy.major_percent):
            effect = f"moves by over {policy.major_percent}% with" if move.change else "depends on"
            return f"{move.series.name} settles derivatives, and {effect} this {kind}."
    return ""
