"""The one function that makes prices. The desk, `calc` and replay all call it."""

from collections.abc import Mapping, Sequence
from datetime import date

from assessments.core.curves.building import Curves
from assessments.core.dependencies import built_together, floating_inputs
from assessments.core.eligibility import Specification
from assessments.core.entries import Entry, Groups
from assessments.core.errors import InputError
from assessments.core.facts import Facts, name_key
from assessments.core.inputs import Inputs
from assessments.core.loops import Link, Plan
from assessments.core.matching import merge, supersede
from assessments.core.methodology import Methodology, Series
from assessments.core.outright import value_outright
from assessments.core.periods import Period
from assessments.core.pricing import (
    assessed_price,
    calculated_price,
    entered_price,
    untraded_prices,
    with_given,
    with_judgment,
)
from assessments.core.results import Assessment, Price, Step
from assessments.core.screening import RAISED_BY_HAND, Market, screen
from assessments.core.values import ValueBook


def assess(methodology: Methodology, day: date, facts: Facts, values: ValueBook | None = None) -> Assessment:
    """Every price due on the day, priced or not, and an outcome for each of the day's submissions.

    `values` stands in for `facts.values`, so that a run of days need not index them again for each.
    """
    if day < methodology.effective:
        raise InputError(
            f"{methodology.code} {methodology.version} is not in force until {methodology.effective}."
        )
    book = values.unread() if values else ValueBook(facts.values)
    attempt = _Day(methodology, day, facts, book)
    plan = Plan(methodology, attempt.links(), attempt.links(eligible_only=True))
    assessment = attempt.assess(plan)
    while plan.circular and plan.revise(attempt.inputs.prices, attempt.links(eligible_only=True)):
        attempt = _Day(methodology, day, facts, book)
        assessment = attempt.assess(plan)
    return assessment


class _Day:
    def __init__(self, methodology: Methodology, day: date, facts: Facts, values: ValueBook) -> None:
        self.methodology, self.day, self.facts = methodology, day, facts
        self.inputs = Inputs(methodology, day, facts, values)
        self.groups = Groups(facts.memberships, day)
        self.decisions = {decision.key: decision for decision in facts.decisions}
        self.judgments = {(judgment.series, judgment.period): judgment for judgment in facts.judgments}
        self.closed_gaps = {(gap.series, gap.period): gap.reason for gap in facts.not_assessed}
        self.ruled = {code for code, _ in (*self.judgments, *self.closed_gaps)}
        self.precedents = {precedent.market: precedent for precedent in facts.precedents}
        self.challenges: dict[tuple[str, str], list[str]] = {}
        for challenge in facts.challenges:
            self.challenges.setdefault(challenge.key, []).append(challenge.flag)
        self.markets: dict[str, list[Entry]] = {}
        self._check_specifications()

    def assess(self, plan: Plan) -> Assessment:
        series_by_code, inputs = self.methodology.series, self.inputs
        inputs.circular = plan.circular
        curves, done = Curves(inputs, self.facts, self._from_market), set[str]()
        for code in plan.order:
            series = series_by_code[code]
            if series.curve:
                if code not in done:
                    group = built_together(series_by_code) if series.by_proxy else [code]
                    self._build(curves, [series_by_code[each] for each in group])
                    done.update(group)
                continue
            if code in self.markets:
                self._screen(series, self.markets[code])
            if inputs.schedule.is_due(series, self.day):
                inputs.prices[code] = self._prices(series)
        entries = sorted(
            (entry for market in self.markets.values() for entry in market), key=lambda e: e.order
        )
        return Assessment(
            methodology=self.methodology.code,
            version=self.methodology.version,
            day=self.day,
            prices=tuple(price for code in series_by_code for price in inputs.prices.get(code, {}).values()),
            outcomes=tuple(entry.result(series_by_code[entry.submission.market]) for entry in entries),
            values_read=inputs.values.read,
            correlations=tuple(curves.correlations),
        )

    def _build(self, curves: Curves, group: Sequence[Series]) -> None:
        for series in group:
            if series.code in self.markets:
                self._screen(series, self.markets[series.code])
        if due := [series for series in group if self.inputs.schedule.is_due(series, self.day)]:
            for code, points in curves.build(due).items():
                self.inputs.prices[code] = {period: self._closed(price) for period, price in points.items()}

    def _check_specifications(self) -> None:
        for submission in self.facts.submissions:
            series = self.methodology.series.get(submission.market)
            if series and series.takes_submissions and series.day_of(submission.time) == self.day:
                self.markets.setdefault(series.code, []).append(Entry.of(submission, series))
        suspended = {name_key(name) for name in self.facts.suspended}
        for code, entries in self.markets.items():
            entries.sort(key=lambda entry: entry.order)
            specification = Specification(
                self.methodology.series[code], self.day, self.inputs.schedule, suspended
            )
            for entry in entries:
                specification.check(entry)
                if entry.findings:
                    entry.outcome = "ineligible"

    def links(self, *, eligible_only: bool = False) -> set[Link]:
        """Markets, and the bases whose price of today they need."""
        known = self.methodology.series
        entries = (entry for market in self.markets.values() for entry in market)
        chosen = (e.submission for e in entries if not (eligible_only and e.outcome == "ineligible"))
        return {
            (market, basis)
            for market, basis in floating_inputs(self.methodology, chosen)
            if basis in known and self.inputs.day_read(known[market], known[basis]) == self.day
        }

    def _screen(self, series: Series, entries: Sequence[Entry]) -> None:
        for entry in entries:
            value_outright(entry, series, self.inputs)
            if entry.findings:
                entry.outcome = "ineligible"
        eligible = [entry for entry in entries if not entry.findings]
        quotes = [entry for entry in eligible if entry.kind != "deal"]
        supersede(quotes)
        deals = merge([entry for entry in eligible if entry.kind == "deal"])
        orders = [entry for entry in eligible if entry.kind in ("bid", "offer")]
        screen(Market(series, deals, orders, self.groups, self.precedents.get(series.code), self.challenges))
        # No test screens an order or an indication, but the desk may doubt one and an editor exclude it.
        standing = [quote for quote in quotes if quote.outcome == "used"]
        for quote in standing if self.challenges else ():
            for flag in sorted(set(self.challenges.get(quote.submission.key, ()))):
                quote.flag(flag, RAISED_BY_HAND)
        for entry in (*deals, *standing):
            entry.outcome = self._ruling(entry)

    def _ruling(self, entry: Entry) -> str:
        # Any report's decision counts, since a confirmation timed earlier may arrive after it was made.
        decisions = [
            found for report in entry.reports if (found := self.decisions.get(report.submission.key))
        ]
        if not all(decision.include for decision in decisions):
            return "excluded"
        answered = {flag for decision in decisions for flag in decision.flags}
        return "used" if all(finding.code in answered for finding in entry.findings) else "held"

    def _prices(self, series: Series) -> Mapping[Period, Price]:
        code, inputs = series.code, self.inputs
        recorded = (series.data_from or code) in self.markets or code in self.ruled or inputs.values.has(code)
        if series.is_assessed and not (recorded or series.fallbacks):
            return untraded_prices(series, inputs.schedule.periods(series, self.day))
        return {period: self._price(series, period) for period in self._periods(series)}

    def _periods(self, series: Series) -> list[Period]:
        periods = list(self.inputs.schedule.periods(series, self.day))
        if series.method == "announced" and periods[-1].shape == "month" and not series.optional:
            following = Period.month(periods[-1].start.year, periods[-1].start.month + 1)
            if self.inputs.schedule.is_announced(series.code, following, self.day):
                periods.append(following)
        return periods

    def _price(self, series: Series, period: Period) -> Price:
        inputs = self.inputs
        if series.is_entered:
            price = entered_price(series, period, inputs)
        else:
            if series.is_assessed:
                price = self._from_market(series, period)
            else:
                price = calculated_price(series, period, inputs)
            if given := inputs.given(series, self.day, period):
                price = with_given(price, series, given)
            if self.judgments and (judgment := self.judgments.get((series.code, period))):
                price = with_judgment(price, series, judgment, inputs)
        return self._closed(price)

    def _from_market(self, series: Series, period: Period) -> Price:
        entries = [e for e in self.markets.get(series.data_from or series.code, ()) if e.period == period]
        return assessed_price(series, period, entries, self.inputs, self.groups)

    def _closed(self, price: Price) -> Price:
        if (
            self.closed_gaps
            and price.value is None
            and (reason := self.closed_gaps.get((price.series, price.period)))
        ):
            step = Step("not-assessed", f"Not assessed: {reason}")
            price = price._replace(not_assessed=reason, explanation=(*price.explanation, step))
        return price
