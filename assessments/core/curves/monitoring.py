"""Tests the models: hides periods that the market priced, rebuilds them, and measures the miss."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from assessments.core.assess import assess
from assessments.core.curves.drafts import Draft
from assessments.core.curves.extension import Extension
from assessments.core.curves.feeds import factor_between
from assessments.core.curves.proxies import Proxy, Spread
from assessments.core.facts import Facts
from assessments.core.methodology import Methodology
from assessments.core.periods import Period
from assessments.core.results import Assessment, Price
from assessments.core.schedule import Schedule

_FROM_MARKET = ("assessed", "quoted")
_OWN = (*_FROM_MARKET, "solved", "given")


class Trial(NamedTuple):
    """One hidden point. `flat` is the last month kept or, under an anchor, the previous day's price."""

    series: str
    period: Period
    actual: Decimal
    rebuilt: Decimal | None
    flat: Decimal | None


def trials(methodology: Methodology, facts: Facts, assessment: Assessment, keep: int) -> list[Trial]:
    """A curve that follows proxies keeps its first `keep` priced months; an anchored one keeps nothing."""
    drafts = {code: Draft(series, {}) for code, series in methodology.series.items() if series.by_proxy}
    for price in assessment.prices:
        if draft := drafts.get(price.series):
            draft.points[price.period] = price
            if price.origin in _OWN:
                draft.own.add(price.period)
    by_proxy = [trial for draft in drafts.values() for trial in _by_proxy(draft, drafts, assessment, keep)]
    return [*by_proxy, *_by_anchor(methodology, facts, assessment)]


def _by_proxy(
    draft: Draft, drafts: Mapping[str, Draft], assessment: Assessment, keep: int
) -> Iterator[Trial]:
    """One curve at a time, so that the others are there to be followed."""
    series, priced = draft.series, [m for m in draft.months if draft.points[m].origin in _FROM_MARKET]
    kept, hidden = priced[:keep], priced[keep:]
    if not (kept and hidden):
        return
    blank = {month: Price(series.code, month, series.unit) for month in draft.months if month <= hidden[-1]}
    bare = Draft(series, blank | {month: draft.points[month] for month in kept}, set(kept))
    ranked = [
        Proxy(shown.against, factor, shown)
        for shown in assessment.correlations
        if shown.series == series.code and shown.r is not None
        if (factor := factor_between(drafts[shown.against].series, series))
    ]
    Extension(bare, drafts, ranked, (), lambda *_: Spread(0)).fill()
    for month in hidden:
        yield Trial(series.code, month, draft.value(month), bare.points[month].value, draft.value(kept[-1]))


def _by_anchor(methodology: Methodology, facts: Facts, assessment: Assessment) -> Iterator[Trial]:
    anchored = {code for code, series in methodology.series.items() if series.curve and series.curve.anchor}
    hidden = [price for price in assessment.prices if price.series in anchored and price.origin == "quoted"]
    if not hidden:
        return
    others = [row for row in facts.submissions if row.market not in anchored]
    again = assess(methodology, assessment.day, replace(facts, submissions=others))
    rebuilt = {(price.series, price.period): price.value for price in again.prices}
    earlier = {value.key: value.value for value in facts.values}
    schedule = Schedule(methodology, facts.closures)
    for price in hidden:
        assert price.value is not None
        previous = schedule.previous(methodology.series[price.series], assessment.day)
        flat = earlier.get((price.series, previous, price.period))
        yield Trial(price.series, price.period, price.value, rebuilt[price.series, price.period], flat)
