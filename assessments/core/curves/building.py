"""Builds a day's curves, from their own data outwards."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from assessments.core.curves.anchored import Anchored
from assessments.core.curves.checks import check
from assessments.core.curves.drafts import Draft
from assessments.core.curves.extension import Extension
from assessments.core.curves.feeds import Feeds
from assessments.core.curves.proxies import Proxies
from assessments.core.curves.strips import average_strips, solve_strips
from assessments.core.facts import Facts
from assessments.core.inputs import Inputs
from assessments.core.methodology import Series
from assessments.core.numbers import as_decimal, text
from assessments.core.periods import Period
from assessments.core.pricing import with_given, with_judgment
from assessments.core.results import Correlation, Price, Step


class Curves:
    """`quoted` gives what a period's screened submissions make of it."""

    def __init__(self, inputs: Inputs, facts: Facts, quoted: Callable[[Series, Period], Price]) -> None:
        self._inputs, self._quoted, self._feeds = inputs, quoted, Feeds(inputs)
        self._judgments, self._confirmations = facts.judgments, frozenset(facts.confirmations)
        self.correlations: list[Correlation] = []

    def build(self, curves: Sequence[Series]) -> dict[str, dict[Period, Price]]:
        """One anchored curve, or all those that may follow one another."""
        starts = {series.code: self._start(series) for series in curves}
        drafts = _copied(starts)
        shown = self._complete(drafts)
        judgments = [j for j in self._judgments if j.series in drafts and j.period in drafts[j.series].points]
        if judgments:
            # Built again around the judged points, each of which keeps the figure that it replaced.
            plain, drafts = drafts, _copied(starts)
            for judgment in judgments:
                before, draft, period = plain[judgment.series], drafts[judgment.series], judgment.period
                price = with_judgment(before.points[period], draft.series, judgment, self._inputs)
                draft.points[period] = price
                draft.own.discard(period)
                # Revising a modelled point must not drag the rest of the curve, or other curves, after it.
                if period in before.own and price.value is not None:
                    draft.own.add(period)
            shown = self._complete(drafts)
        self.correlations += shown
        for draft in drafts.values():
            check(draft, self._feeds, self._confirmations)
        return {code: draft.points for code, draft in drafts.items()}

    def _start(self, series: Series) -> Draft:
        """The periods that are assessed, quoted or given."""
        inputs = self._inputs
        periods = inputs.schedule.periods(series, inputs.day)
        draft = Draft(series, {period: _as_point(self._quoted(series, period)) for period in periods})
        for period in periods:
            if found := self._feeds.assessed(series, inputs.day, period):
                value, level = found
                words = f"It equals the assessment of {value.series}."
                read = {f"{value.series} {period}": text(value.value)}
                draft.fill(period, as_decimal(level, series.places), "assessed", words, read, value.review)
            if given := inputs.given(series, inputs.day, period):
                draft.points[period] = with_given(draft.points[period], series, given)
        draft.own = {period for period in periods if not draft.is_open(period)}
        self._settle(draft)
        return draft

    def _settle(self, draft: Draft) -> None:
        """An announced month is fixed. It is no forward market, so nothing else follows it."""
        series, feed = draft.series, self._feeds[draft.rules.announced]
        if not (factor := feed.factor(series)):
            return
        for month in draft.months:
            if draft.points[month].origin != "given" and (value := feed.on(self._inputs.day, month)):
                level = as_decimal(Fraction(value.value) * factor, series.places)
                read = {f"{value.series} {month}": text(value.value)}
                draft.fill(month, level, "assessed", f"It equals {value.series}, as announced.", read, False)

    def _complete(self, drafts: Mapping[str, Draft]) -> list[Correlation]:
        first = next(iter(drafts.values()))
        if first.rules.anchor:
            model = Anchored(first, self._feeds)
            model.fill()
            return [model.shown]
        proxies = Proxies(drafts, self._feeds)
        solve_strips(drafts, proxies, self._feeds)
        for code, draft in drafts.items():
            Extension(draft, drafts, proxies.ranked[code], proxies.correlations, proxies.spread).fill()
            average_strips(draft)
        return proxies.correlations


def _as_point(price: Price) -> Price:
    if price.value is None:
        # Most periods have no quotes, and that needs no saying.
        steps = tuple(step for step in price.explanation if price.shares or step.rule != "no-data")
        return price._replace(explanation=steps)
    step = Step("quoted", "It is made from the market's own quotes and deals.")
    return price._replace(origin="quoted", explanation=(step, *price.explanation))


def _copied(drafts: Mapping[str, Draft]) -> dict[str, Draft]:
    return {code: Draft(draft.series, dict(draft.points), set(draft.own)) for code, draft in drafts.items()}
