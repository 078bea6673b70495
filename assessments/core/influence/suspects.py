"""The groups without which a price could be much different. The rest need no rework.

Each step here errs towards naming a group. A test compares the result with reworking every group.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from assessments.core.entries import Entry, split
from assessments.core.influence.limits import allowance
from assessments.core.markets import ScreenedMarket, Trial
from assessments.core.matching import terms_of
from assessments.core.methodology import Series
from assessments.core.methods.close import Orders
from assessments.core.methods.working import total_volume, weights_of
from assessments.core.periods import Period
from assessments.core.screening import outlier_limit, outside

ByGroup = dict[str, list[Entry]]


def _groups(market: ScreenedMarket, entries: Iterable[Entry]) -> set[str]:
    return {market.setting.groups.of(report.company) for entry in entries for report in entry.reports}


def _by_group(market: ScreenedMarket, entries: Iterable[Entry]) -> ByGroup:
    return split(entries, lambda entry: market.setting.groups.of(entry.company))


def makers(market: ScreenedMarket, series: Series, trial: Trial) -> set[str]:
    """Those whose reports the method took, or that weigh enough in a mean or towards a minimum."""
    assert trial.value is not None and series.round
    found = _groups(market, trial.working.taken)
    # Half the allowance, less the rounding, leaves room for its being a share of the other price.
    room = allowance(series, Fraction(trial.value), series.screening.influence_percent) / 2
    room -= 2 * Fraction(max(series.round, trial.working.round or 0))
    for deals in {tuple(deals) for deals in trial.working.means}:
        found.update(_weighty(market, list(deals), room))
    if series.min_deals or series.min_volume:
        deals = tuple(entry for entry in trial.used if entry.kind == "deal")
        volume = total_volume(deals)
        for group, own in _by_group(market, deals).items():
            if len(deals) - len(own) < (series.min_deals or 0):
                found.add(group)
            if volume - total_volume(own) < (series.min_volume or 0):
                found.add(group)
    return found


def _weighty(market: ScreenedMarket, deals: list[Entry], room: Fraction) -> Iterable[str]:
    by_group = _by_group(market, deals)
    if len(by_group) == 1 or len({deal.volume is None for deal in deals}) > 1:
        return _groups(market, deals)
    if max(deal.level for deal in deals) - min(deal.level for deal in deals) <= room:
        return ()
    weights = dict(zip(deals, weights_of(deals), strict=True))
    sums = {
        group: (sum(weights[deal] * deal.level for deal in own), sum(weights[deal] for deal in own))
        for group, own in by_group.items()
    }
    total, weight = (Fraction(sum(column)) for column in zip(*sums.values(), strict=True))
    return [
        group
        for group, (own_total, own_weight) in sums.items()
        if abs((total - own_total) / (weight - own_weight) - total / weight) > room
    ]


def underpinners(market: ScreenedMarket, series: Series, period: Period, trial: Trial) -> set[str]:
    """Return the groups whose absence could change how another's report is screened. Nothing is held yet."""
    every = market.tested.deals
    if not every:
        return set()
    if any(order.filled and not _is_idle(order, trial) for order in market.periods[period]):
        return _groups(market, market.entries)
    own = [deal for deal in every if deal.period == period]
    # Outliers are sought across periods, except in swaps.
    compared = own if market.series.swap else every
    return {
        *_matched(market, compared),
        *_masking_outliers(market, compared),
        *_setting_range(market, own, period),
        *_setting_median(market, period),
    }


def _is_idle(order: Entry, trial: Trial) -> bool:
    """Whether the order would do nothing if it stood: deals make the price, and it betters none of them."""
    working = trial.working
    if working.origin in ("vwap", "range"):
        return True
    ends = [Fraction(end) for day in working.days for end in (day.low, day.high)]
    levels = [end for end in (working.low, working.high, *ends) if end is not None]
    return bool(working.means) and (
        order.level < min(levels) if order.kind == "bid" else order.level > max(levels)
    )


def _matched(market: ScreenedMarket, deals: Sequence[Entry]) -> Iterator[str]:
    """Groups that report what may be the same deal as another's."""
    reports = [report for deal in deals for report in deal.reports]
    named = (report for report in reports if report.counterparties)
    sets = [*split(named, lambda report: (report.sides, report.submission.delivery)).values()]
    if market.series.confirmed_by:
        sets += (
            each for each in split(reports, terms_of).values() if not all(r.counterparties for r in each)
        )
    for alike in sets:
        # A decided report stays when the rest of its group goes, so it counts as another's.
        if len(alike) > 1 and len({report.decided or report.company for report in alike}) > 1:
            yield from _groups(market, alike)


def _masking_outliers(market: ScreenedMarket, deals: Sequence[Entry]) -> Iterable[str]:
    if "outlier" in market.series.screening.off or len(deals) < 3:
        return ()
    if any(deal.findings for deal in deals):
        return _groups(market, deals)
    total, count = sum(deal.level for deal in deals), len(deals)
    ends = min(deal.level for deal in deals), max(deal.level for deal in deals)
    if ends[1] - ends[0] <= outlier_limit(market.series, max(ends[0], -ends[1], Fraction(0))):
        return ()
    found = []
    for group, own in _by_group(market, (deal for deal in deals if not deal.decided)).items():
        if (left := count - len(own)) >= 3:
            rest = total - sum(deal.level for deal in own)
            means = [(rest - end) / (left - 1) for end in ends]
            least = outlier_limit(market.series, max(min(means), -max(means), Fraction(0)))
            if max(ends[1] - min(means), max(means) - ends[0]) > least:
                found.append(group)
    return found


def _setting_range(market: ScreenedMarket, deals: Sequence[Entry], period: Period) -> Iterable[str]:
    """Groups with the lowest bid or the highest offer for some dates, if a deal is outside any order."""
    orders = [entry for entry in market.periods[period] if entry.kind in ("bid", "offer")]
    best = Orders(orders)
    bid, offer = (order.level if order else None for order in (best.bid, best.offer))
    if not any(outside(market.series, deals, bid, offer)):
        return ()
    ends = (
        (min if kind == "bid" else max)(alike, key=lambda order: order.level)
        for (kind, _), alike in split(orders, lambda order: (order.kind, order.submission.delivery)).items()
    )
    return _groups(market, ends)


def _setting_median(market: ScreenedMarket, period: Period) -> Iterable[str]:
    """Where the day's own deals give the usual volume: groups that could move it enough to matter."""
    precedent, limits = market.tested.precedent, market.series.screening
    if "volume" in limits.off or (precedent and precedent.median_volume is not None):
        return ()
    volumes = sorted(deal.volume for deal in market.tested.deals if deal.volume)
    tested = [entry.volume for entry in market.periods[period] if entry.volume]
    if len(volumes) < 3 or not tested:
        return ()
    # The median may lie anywhere between these before anything in the period fails.
    least = max(tested) / Fraction(limits.volume_multiple)
    most = min(tested) * 100 / Fraction(limits.small_volume_percent)
    reports = Counter(market.setting.groups.of(e.company) for e in market.entries if e.kind == "deal")
    middle, last = len(volumes) // 2, len(volumes) - 1
    return [
        group
        for group, count in reports.items()
        if volumes[max(middle - count - 2, 0)] < least or volumes[min(middle + count + 2, last)] > most
    ]
