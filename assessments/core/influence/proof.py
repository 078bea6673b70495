"""The promise, checked on a day's prices for every group, with none of the test's short cuts."""

from collections.abc import Iterator

from assessments.core.eligibility import day_entries
from assessments.core.facts import Facts
from assessments.core.influence.limits import Subject
from assessments.core.inputs import Inputs
from assessments.core.markets import ScreenedMarket, Setting, screened_market
from assessments.core.methodology import Methodology, Series
from assessments.core.periods import Period
from assessments.core.results import Assessment, Price
from assessments.core.values import ValueBook


def is_promised(series: Series, price: Price) -> bool:
    """Whether the market made the price under the promise. A judged or given one is a person's."""
    return series.limits_influence and price.value is not None and price.origin not in ("judgment", "given")


def broken_promises(
    methodology: Methodology, facts: Facts, assessment: Assessment
) -> Iterator[tuple[Price, list[str]]]:
    """Each price that carries the promise, and how each group that breaks it does so."""
    inputs = Inputs(methodology, assessment.day, facts, ValueBook(facts.values))
    made: dict[str, dict[Period, Price]] = {}
    for price in assessment.prices:
        made.setdefault(price.series, {})[price.period] = price
    inputs.prices.update(made)
    setting = Setting.of(facts, inputs)
    for code, entries in day_entries(inputs.schedule, assessment.day, facts).items():
        market = screened_market(methodology.series[code], entries, setting)
        prices = [
            (series, price)
            for series in market.readers
            for price in made.get(series.code, {}).values()
            if is_promised(series, price) and price.period in market.periods
        ]
        yield from _breaches(market, prices)


def _breaches(
    market: ScreenedMarket, prices: list[tuple[Series, Price]]
) -> Iterator[tuple[Price, list[str]]]:
    found: list[list[str]] = [[] for _ in prices]
    for group in sorted({market.setting.groups.of(e.company) for e in market.entries if not e.decided}):
        without: ScreenedMarket | None = None
        for faults, (series, price) in zip(found, prices, strict=True):
            subject = Subject(market, series, price.period, group)
            without = without or market.without(subject.is_open)
            limit = subject.limit(subject.trial_in(without))
            if limit and price.value is not None and limit.is_passed_by(price.value):
                faults.append(subject.describe(price.value, limit))
    return ((price, faults) for (_, price), faults in zip(prices, found, strict=True))
