"""The one function that makes prices. The desk, `calc` and replay all call it."""

from collections.abc import Mapping, Sequence
from datetime import date

from assessments.core import pricing
from assessments.core.curves.building import Curves
from assessments.core.dependencies import built_together, floating_inputs, screening_inputs
from assessments.core.eligibility import day_entries
from assessments.core.errors import InputError
from assessments.core.facts import Facts
from assessments.core.influence.holds import hold_for_influence
from assessments.core.inputs import Inputs
from assessments.core.loops import Link, Plan
from assessments.core.markets import ScreenedMarket, Setting, screened_market
from assessments.core.methodology import Methodology, Series
from assessments.core.periods import Period
from assessments.core.results import Assessment, Price, Step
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
    plan = Plan(methodology, attempt.links(), attempt.links(eligible_only=True), attempt.screening_links())
    assessment = attempt.assess(plan)
    while plan.circular and plan.revise(attempt.inputs.prices, attempt.links(eligible_only=True)):
        attempt = _Day(methodology, day, facts, book)
        assessment = attempt.assess(plan)
    return assessment


class _Day:
    def __init__(self, methodology: Methodology, day: date, facts: Facts, values: ValueBook) -> None:
        self.methodology, self.day, self.facts = methodology, day, facts
        self.inputs = Inputs(methodology, day, facts, values)
        self.setting = Setting.of(facts, self.inputs)
        self.judgments = {(judgment.series, judgment.period): judgment for judgment in facts.judgments}
        self.closed_gaps = {(gap.series, gap.period): gap.reason for gap in facts.not_assessed}
        self.ruled = {code for code, _ in (*self.judgments, *self.closed_gaps)}
        self.markets = day_entries(self.inputs.schedule, day, facts)
        self.screened: dict[str, ScreenedMarket] = {}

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
                self._screen(series)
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
                self._screen(series)
        if due := [series for series in group if self.inputs.schedule.is_due(series, self.day)]:
            for code, points in curves.build(due).items():
                self.inputs.prices[code] = {period: self._closed(price) for period, price in points.items()}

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

    def screening_links(self) -> list[Link]:
        """Return what each market's screening reads. Of two that read each other, only the thinner does."""
        known = self.methodology.series
        sources = {
            code: len({entry.company for entry in entries if entry.outcome != "ineligible"})
            for code, entries in self.markets.items()
        }
        return [
            (market, read)
            for market in sorted(filter(sources.get, sources), key=lambda code: (sources[code], code))
            for read in screening_inputs(self.methodology, market)
            if self.inputs.day_read(known[market], known[read]) == self.day
        ]

    def _screen(self, series: Series) -> None:
        market = self.screened[series.code] = screened_market(series, self.markets[series.code], self.setting)
        hold_for_influence(market)

    def _prices(self, series: Series) -> Mapping[Period, Price]:
        code, inputs = series.code, self.inputs
        recorded = (series.data_from or code) in self.markets or code in self.ruled or inputs.values.has(code)
        if series.is_assessed and not (recorded or series.fallbacks):
            return pricing.untraded_prices(series, inputs.schedule.periods(series, self.day))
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
            price = pricing.entered_price(series, period, inputs)
        else:
            if series.is_assessed:
                price = self._from_market(series, period)
            else:
                price = pricing.calculated_price(series, period, inputs)
            if given := inputs.given(series, self.day, period):
                price = pricing.with_given(price, series, given)
            if self.judgments and (judgment := self.judgments.get((series.code, period))):
                price = pricing.with_judgment(price, series, judgment, inputs)
        return self._closed(price)

    def _from_market(self, series: Series, period: Period) -> Price:
        market = self.screened.get(series.data_from or series.code)
        entries = market.bearing_on(period) if market else ()
        return pricing.assessed_price(series, period, entries, self.inputs, self.setting.groups)

    def _closed(self, price: Price) -> Price:
        if (
            self.closed_gaps
            and price.value is None
            and (reason := self.closed_gaps.get((price.series, price.period)))
        ):
            step = Step("not-assessed", f"Not assessed: {reason}")
            price = price._replace(not_assessed=reason, explanation=(*price.explanation, step))
        return price
