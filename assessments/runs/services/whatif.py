"""What a price would be with or without a deal or a source. It reads a stored run and records nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from assessments.core import dependencies
from assessments.core.assess import assess
from assessments.core.entries import Groups
from assessments.core.facts import Decision, Facts, Submission, name_key
from assessments.core.methodology import Methodology
from assessments.core.periods import Period
from assessments.core.results import Outcome, Price, Share
from assessments.runs.services.days import Day

# Each effect is a fresh assessment, so a list has at most so many, and fewer the busier the market.
MOST_EFFECTS = 20
_FEWEST_EFFECTS = 2
_SUBMISSIONS_TO_ASSESS = 10_000


class DealEffect(NamedTuple):
    deal: Outcome
    included: Price
    excluded: Price

    @property
    def difference(self) -> Decimal | None:
        """What including the deal adds to the price."""
        return _less(self.included, self.excluded)


class SourceEffect(NamedTuple):
    share: Share
    without: Price
    difference: Decimal | None  # how far the price moves when the group's data is taken away


def _less(price: Price, other: Price) -> Decimal | None:
    return None if price.value is None or other.value is None else price.value - other.value


@lru_cache(maxsize=16)
def _narrowed(methodology: Methodology, codes: frozenset[str]) -> Methodology:
    return replace(methodology, series={c: series for c, series in methodology.series.items() if c in codes})


def _graph(methodology: Methodology, submissions: Sequence[Submission]) -> dict[str, frozenset[str]]:
    graph = dict(dependencies.graph_of(methodology))
    for market, basis in dependencies.floating_inputs(methodology, submissions):
        if basis in graph:
            graph[market] |= {basis}
    for market in {row.market for row in submissions}.intersection(graph):
        # Its screening tests each price that is made from it.
        tested = (
            series.code
            for series in dependencies.priced_from(methodology).get(market, ())
            if series.limits_influence
        )
        graph[market] = graph[market].union(tested, dependencies.screening_inputs(methodology, market))
    together = dependencies.built_together(methodology.series)
    return graph | {code: graph[code].union(together) for code in together}


def needed_for(
    methodology: Methodology, submissions: Sequence[Submission], codes: Iterable[str]
) -> Methodology:
    """The methodology cut down to these series, and those that they read."""
    graph = _graph(methodology, submissions)
    return _narrowed(methodology, frozenset().union(*(dependencies.upstream(graph, code) for code in codes)))


def touched_by(day: Day, market: str) -> Methodology:
    """The methodology cut down to the series that the market's data can move, and those that they read."""
    graph = _graph(day.methodology, day.facts.submissions)
    inputs = (dependencies.upstream(graph, code) for code in graph)
    return _narrowed(day.methodology, frozenset().union(*(codes for codes in inputs if market in codes)))


class WhatIf:
    """One price, assessed again from only the series that it is made from.

    A judgment on the price itself is set aside, since it would hide every effect.
    """

    def __init__(self, day: Day, series: str, period: Period | None = None) -> None:
        self.day, self.price = day, day.price(series, period)
        self._rules = needed_for(day.methodology, day.facts.submissions, [series])
        own = (series, self.price.period)
        self._facts = replace(
            day.facts,
            submissions=[row for row in day.facts.submissions if row.market in self._rules.series],
            judgments=[row for row in day.facts.judgments if (row.series, row.period) != own],
        )

    @property
    def most(self) -> int:
        """How many effects a list stops at."""
        affordable = _SUBMISSIONS_TO_ASSESS // max(1, len(self._facts.submissions))
        return max(_FEWEST_EFFECTS, min(MOST_EFFECTS, affordable))

    def _assessed(self, facts: Facts) -> Price:
        price = assess(self._rules, self.day.date, facts).price(self.price.series, self.price.period)
        assert price, "What is due does not depend on submissions or decisions."
        return price

    def by_method(self) -> Price:
        """The price as the data stands."""
        return self._assessed(self._facts)

    def deal_effect(self, deal: Outcome) -> DealEffect:
        """Other held deals stay out either way."""
        # A decision on a report that confirms the deal counts as one on the deal.
        reports = {deal.key} | {
            other.key
            for other in self.day.assessment.outcomes
            if other.outcome == "merged" and other.see and (name_key(other.see[0]), other.see[1]) == deal.key
        }
        others = [decision for decision in self._facts.decisions if decision.key not in reports]

        def decided(include: bool) -> Price:
            ruling = Decision(source=deal.source, ref=deal.ref, include=include, flags=tuple(deal.reasons))
            return self._assessed(replace(self._facts, decisions=[*others, ruling]))

        return DealEffect(deal, decided(True), decided(False))

    def deal_effects(self) -> list[DealEffect]:
        """For the price's held deals, then those already decided, then those held in its inputs."""
        series = self._rules.series[self.price.series]
        place = (series.data_from or series.code, self.price.period)
        own, elsewhere = [], []
        for outcome in self.day.assessment.outcomes:
            if (outcome.market, outcome.period) == place:
                if outcome.outcome in ("held", "excluded") or (
                    outcome.outcome == "used" and outcome.findings
                ):
                    own.append(outcome)
            elif self.price.review and outcome.outcome == "held" and outcome.market in self._rules.series:
                elsewhere.append(outcome)
        own.sort(key=lambda outcome: outcome.outcome != "held")
        return [self.deal_effect(deal) for deal in (own + elsewhere)[: self.most]]

    def without_source(self, name: str) -> Price:
        """As if the company's whole group had reported nothing. What is left is screened afresh."""
        groups = Groups(self._facts.memberships, self.day.date)
        left_out = groups.of(name)
        kept = [row for row in self._facts.submissions if groups.of(row.source) != left_out]
        return self._assessed(replace(self._facts, submissions=kept))

    def source_effects(self) -> list[SourceEffect]:
        """For each group with a share in the price, the largest first."""
        standing = self.by_method() if self.price.judgment else self.price
        return [
            SourceEffect(share, without := self.without_source(share.group), _less(without, standing))
            for share in self.price.shares[: self.most]
        ]
