"""One market's day: its eligible submissions matched, tested and ruled on."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from assessments.core.dependencies import priced_from
from assessments.core.entries import Entry, Groups, split
from assessments.core.facts import Decision, Facts, Precedent
from assessments.core.inputs import Inputs
from assessments.core.matching import fill, merge, supersede
from assessments.core.methodology import Series
from assessments.core.methods.working import Working
from assessments.core.outright import value_outright
from assessments.core.periods import Period
from assessments.core.pricing import method_price
from assessments.core.screening import Market, screen_deals, screen_quotes

# Holding one report may let the next make the price. After so many turns, all that might are held together.
MOST_TURNS = 10


@dataclass(frozen=True, slots=True)
class Setting:
    """What every market of the day is screened with."""

    inputs: Inputs
    groups: Groups
    decisions: Mapping[tuple[str, str], Decision]
    challenges: Mapping[tuple[str, str], Sequence[str]]
    precedents: Mapping[str, Precedent]

    @classmethod
    def of(cls, facts: Facts, inputs: Inputs) -> "Setting":
        challenges: dict[tuple[str, str], list[str]] = {}
        for challenge in facts.challenges:
            challenges.setdefault(challenge.key, []).append(challenge.flag)
        decisions = {decision.key: decision for decision in facts.decisions}
        precedents = {precedent.market: precedent for precedent in facts.precedents}
        return cls(inputs, Groups(facts.memberships, inputs.day), decisions, challenges, precedents)


class Trial(NamedTuple):
    """What some of a period's entries would make of its price."""

    value: Decimal | None
    working: Working
    used: list[Entry]


def screened_market(series: Series, entries: Sequence[Entry], setting: Setting) -> "ScreenedMarket":
    """`entries` have been checked against the specification, and are in time order."""
    for entry in entries:
        value_outright(entry, series, setting.inputs)
        if entry.findings:
            entry.outcome = "ineligible"
    return ScreenedMarket(series, [entry for entry in entries if not entry.findings], setting)


class ScreenedMarket:
    """Gives each of the entries its outcome, by every step but the influence test."""

    def __init__(self, series: Series, entries: Sequence[Entry], setting: Setting) -> None:
        self.series, self.entries, self.setting = series, entries, setting
        self.periods = split(entries, lambda entry: entry.period)
        self._held_elsewhere: dict[Period, list[Entry]] = {}
        quotes = [entry for entry in entries if entry.kind != "deal"]
        supersede(quotes)
        self.tested = Market(
            series,
            merge([entry for entry in entries if entry.kind == "deal"], series),
            [quote for quote in quotes if quote.kind != "indication"],
            setting.groups,
            setting.precedents.get(series.code),
            setting.challenges,
        )
        standing = [quote for quote in quotes if quote.outcome == "used"]
        screen_deals(self.tested)
        screen_quotes(self.tested, standing)
        for entry in (*self.tested.deals, *quotes):
            self._rule_on(entry)
        self.settle()

    @property
    def readers(self) -> list[Series]:
        """The series that are made from this market today."""
        inputs = self.setting.inputs
        readers = priced_from(inputs.methodology)[self.series.code]
        return [series for series in readers if inputs.schedule.is_due(series, inputs.day)]

    def without(self, left_out: Callable[[Entry], bool]) -> "ScreenedMarket":
        """The market screened afresh, as if those had never been reported."""
        kept = [entry.unscreened() for entry in self.entries if not left_out(entry)]
        return ScreenedMarket(self.series, kept, self.setting)

    def trial(self, reader: Series, period: Period, leaving: Collection[Entry] = ()) -> Trial:
        """The price from what is in use, less `leaving`. Nothing is screened again."""
        used = [e for e in self.periods.get(period, ()) if e.outcome == "used" and e not in leaving]
        price, working = method_price(reader, period, used, self.setting.inputs)
        return Trial(price.value, working, used)

    def bearing_on(self, period: Period) -> list[Entry]:
        """The period's own entries, and any of another period that is held for moving its price."""
        return [*self.periods.get(period, ()), *self._held_elsewhere.get(period, ())]

    def hold(self, entry: Entry, period: Period) -> None:
        """Take it out for what it does to the period's price. Call `settle` after the last."""
        entry.take_out("held")
        if entry.period != period and entry not in self._held_elsewhere.get(period, ()):
            self._held_elsewhere.setdefault(period, []).append(entry)

    def settle(self) -> None:
        """The steps that depend on which deals count."""
        if self.series.rules.fills_orders:
            self._fill_orders()
        for period, entries in self.periods.items():
            if period and any(entry.doubts for entry in entries):
                for reader in self.readers:
                    self._hold_doubted(reader, period)

    def _rule_on(self, entry: Entry) -> None:
        # Any report's decision counts, since a confirmation timed earlier may arrive after it was made.
        known = self.setting.decisions
        decisions = (
            [found for each in entry.reports if (found := known.get(each.submission.key))] if known else []
        )
        answered = {flag for decision in decisions for flag in decision.flags}
        for report in entry.reports if decisions else ():
            report.decided = True
        if entry.outcome != "used":
            return
        if decisions:
            # What an editor has answered stays on show, though it would no longer hold the entry.
            entry.findings += [doubt for doubt in entry.doubts if doubt.code in answered]
            entry.doubts = tuple(doubt for doubt in entry.doubts if doubt.code not in answered)
            if "influence" in answered and all(finding.code != "influence" for finding in entry.findings):
                entry.flag("influence", "It was held for how far its source's group would move the price.")
        if not all(decision.include for decision in decisions):
            entry.take_out("excluded")
        elif any(finding.code not in answered for finding in entry.findings):
            entry.take_out("held")

    def _fill_orders(self) -> None:
        """Only a deal that counts fills an order, or a doubtful report could remove another's bid."""
        for order in self.tested.orders:
            if order.filled:
                order.outcome, order.see, order.filled = "used", None, False
        fill(
            (order for order in self.tested.orders if order.outcome == "used"),
            [deal for deal in self.tested.deals if deal.outcome == "used"],
        )

    def _hold_doubted(self, reader: Series, period: Period) -> None:
        for turn in range(MOST_TURNS + 1):
            trial = self.trial(reader, period)
            if not any(entry.doubts for entry in trial.working.taken):
                return
            for entry in trial.used if turn == MOST_TURNS else trial.working.taken:
                if entry.doubts:
                    entry.take_out("held")
