"""The primary tests. What fails one is held for an editor; no test excludes by itself."""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain, product
from statistics import median

from assessments.core.entries import Entry, Groups, split
from assessments.core.facts import Precedent, name_key
from assessments.core.matching import in_conflict, terms_of
from assessments.core.methodology import Series
from assessments.core.numbers import as_decimal, round_to, text
from assessments.core.outright import is_odd_port
from assessments.core.results import Finding
from assessments.core.rule_sets import RuleSet

Failures = Iterator[tuple[Entry, str]]

RAISED_BY_HAND = "The desk raised it by hand."
# Not a test. The desk holds under this flag what was amended after an editor excluded it.
AMENDED = "amended"


@dataclass(frozen=True, slots=True)
class Market:
    """One series' eligible data for the day, in time order."""

    series: Series
    deals: Sequence[Entry]
    orders: Sequence[Entry]  # firm, superseded ones too: they are part of the day's range
    groups: Groups
    precedent: Precedent | None
    challenges: Mapping[tuple[str, str], Sequence[str]]


def screen_deals(market: Market) -> None:
    tests, off = TESTS[market.series.rules.number], market.series.screening.off
    for flag in HOLD_GROUNDS:
        failures = list(tests[flag](market)) if flag in tests and flag not in off else []
        if market.challenges:
            failures += [
                (deal, _why_raised(flag))
                for deal in market.deals
                if any(flag in market.challenges.get(report.submission.key, ()) for report in deal.reports)
            ]
        for deal, why in failures:
            deal.flag(flag, why)


def _why_raised(flag: str) -> str:
    return "It was amended after an editor excluded it." if flag == AMENDED else RAISED_BY_HAND


def screen_quotes(market: Market, quotes: Sequence[Entry]) -> None:
    """A test only casts doubt on an order or an indication. The desk's own challenge holds it."""
    for quote in quotes if market.challenges else ():
        for flag in sorted(set(market.challenges.get(quote.submission.key, ()))):
            quote.flag(flag, _why_raised(flag))
    if not market.series.rules.screens_quotes:
        return
    alone, usual = replace(market, deals=quotes), usual_volume(market)
    failures = {
        "contingent": _contingent(alone),
        "challenged": _challenged(alone),
        "unusual": _unusual(alone),
        "volume": _odd_volumes(market.series, quotes, lambda _: usual, small=True) if usual else iter(()),
    }
    for flag, failed in failures.items():
        for quote, why in () if flag in market.series.screening.off else failed:
            quote.doubts += (Finding(flag, why),)


def _affiliate(market: Market) -> Failures:
    for deal in market.deals:
        if (pair := deal.counterparties) and market.groups.of(pair[0]) == market.groups.of(pair[1]):
            buyer = deal.submission.buyer or deal.submission.source
            yield deal, f"Buyer and seller are both {market.groups.name(buyer)}."


def _duplicate(market: Market) -> Failures:
    reports = sorted(
        (r for deal in market.deals for r in deal.reports if r.counterparties), key=lambda r: r.order
    )
    for first, *again in split(
        reports, lambda r: (r.company, r.counterparties, r.outright, r.submission.delivery)
    ).values():
        for report in again:
            if report.outcome != "merged":
                yield report, f"It repeats the buyer, seller, price and dates of {first.label}."


def _counterparties_differ(market: Market) -> Failures:
    unmatched = (d for d in market.deals if not d.confirmations and d.company in (d.counterparties or ()))
    for deals in split(unmatched, lambda deal: (deal.counterparties, deal.submission.delivery)).values():
        sides = list(split(deals, lambda deal: deal.company).values())
        if len(sides) == 2:
            for own, other in (sides, sides[::-1]):
                for deal in own:
                    yield deal, f"Its counterparty gives another price or volume in {other[0].label}."


def _reports_differ(market: Market) -> Failures:
    named = (deal for deal in market.deals if deal.counterparties)
    for deals in split(named, lambda deal: (deal.sides, deal.submission.delivery)).values():
        if len(deals) == 1:
            continue
        # A source that gave both of two reports says that they are two deals.
        by_sources = split(deals, lambda deal: frozenset(report.company for report in deal.reports))
        for sources, own in by_sources.items():
            for deal in own:
                others = (
                    other for key, rest in by_sources.items() if key.isdisjoint(sources) for other in rest
                )
                for other in others:
                    pairs = product(deal.reports, other.reports)
                    if any(in_conflict(one, two, market.series) for one, two in pairs):
                        yield (
                            deal,
                            f"{other.label} gives another price or volume for what seems the same deal.",
                        )
                        break


def _unconfirmed(market: Market) -> Failures:
    if market.series.confirmed_by == "counterparty":
        for deal in market.deals:
            if all(report.company not in deal.sides for report in deal.reports):
                yield deal, "Neither its buyer nor its seller has reported it."
    elif market.series.confirmed_by and not all(deal.counterparties for deal in market.deals):
        for alike in split(market.deals, terms_of).values():
            for deal in alike:
                if not (deal.counterparties or any(_seconds(other, deal) for other in alike)):
                    yield deal, "It neither names both sides nor has a second source."


def _seconds(other: Entry, deal: Entry) -> bool:
    """Whether a report on the same terms comes from another source, and names no other company."""
    names = zip(other.sides, deal.sides, strict=True)
    return other.company != deal.company and all(one == two or not (one and two) for one, two in names)


def _marked(deal: Entry, term: str) -> bool:
    if term in deal.submission.terms:
        return True
    return bool(deal.confirmations) and any(term in report.submission.terms for report in deal.confirmations)


def _contingent(market: Market) -> Failures:
    return (
        (d, "It is a leg of, or contingent on, another deal.")
        for d in market.deals
        if _marked(d, "contingent")
    )


def _challenged(market: Market) -> Failures:
    return ((d, "Another participant has questioned it.") for d in market.deals if _marked(d, "challenged"))


def _unusual(market: Market) -> Failures:
    series, precedent = market.series, market.precedent
    seen = set(precedent.seen) if precedent and precedent.established else None
    for deal in market.deals:
        if _marked(deal, "unusual"):
            yield deal, "It is marked as having unusual terms."
        for port in dict.fromkeys([report.submission.port for report in deal.reports]):
            if port and is_odd_port(port, series):
                yield deal, f"{port} is not one of the series' ports."
        if deal.odd_size:
            yield deal, deal.odd_size
        for side in ("buyer", "seller") if seen is not None else ():
            name = next(filter(None, (getattr(report.submission, side) for report in deal.reports)), "")
            if name and name_key(name) not in (seen or ()):
                yield deal, f"{name} has not been seen in this market."


def outlier_limit(series: Series, mean: Fraction) -> Fraction:
    limits = series.screening
    if limits.outlier_amount is not None:
        return Fraction(limits.outlier_amount)
    return abs(mean) * Fraction(limits.outlier_percent) / 100


def _outlier(market: Market) -> Failures:
    series, limits = market.series, market.series.screening
    words = f"{limits.outlier_percent}%" if limits.outlier_amount is None else text(limits.outlier_amount)
    clean = (deal for deal in market.deals if not deal.findings)
    for deals in split(clean, lambda deal: deal.period if series.swap else None).values():
        # The deal farthest from the mean of the others is always the lowest or the highest.
        levels = deque(sorted(split(deals, lambda deal: deal.level).items(), key=lambda item: item[0]))
        total, count = sum((deal.level for deal in deals), Fraction(0)), len(deals)
        while count >= 3:
            ends = []
            for end in (0, -1):
                level, alike = levels[end]
                others = (total - level) / (count - 1)
                ends.append((abs(level - others), -abs(others), alike[-1].order, end, others))
            distance, _, _, end, others = max(ends)
            if distance <= outlier_limit(series, others):
                break
            deal = levels[end][1].pop()
            if not levels[end][1]:
                del levels[end]
            total, count = total - deal.level, count - 1
            shown = round_to(others, series.round_value) if series.round_value else as_decimal(others)
            yield deal, f"{text(deal.level)} is over {words} from the mean of the other deals, {text(shown)}."


def outside(series: Series, deals: Iterable[Entry], low: Fraction | None, high: Fraction | None) -> Failures:
    """The deals that are too far below a bid of `low`, or above an offer of `high`."""
    percent = series.screening.outside_range_percent
    floor = None if low is None else low - abs(low) * Fraction(percent) / 100
    ceiling = None if high is None else high + abs(high) * Fraction(percent) / 100
    for deal in deals:
        if low is not None and floor is not None and deal.level < floor:
            yield deal, f"{text(deal.level)} is over {percent}% below the day's lowest bid, {text(low)}."
        elif high is not None and ceiling is not None and deal.level > ceiling:
            yield deal, f"{text(deal.level)} is over {percent}% above the day's highest offer, {text(high)}."


def _day_range(orders: Sequence[Entry]) -> tuple[Fraction | None, Fraction | None]:
    return (
        min((order.level for order in orders if order.kind == "bid"), default=None),
        max((order.level for order in orders if order.kind == "offer"), default=None),
    )


def _outside_both_sides(market: Market) -> Failures:
    orders = split(market.orders, lambda order: order.period)
    for period, deals in split(market.deals, lambda deal: deal.period).items():
        if None not in (ends := _day_range(orders.get(period, ()))):
            yield from outside(market.series, deals, *ends)


def _outside_one_side(market: Market) -> Failures:
    """With no other side to set a range, only the orders for a deal's own dates speak of its price."""
    orders = split(market.orders, lambda order: order.period)
    for (period, _), deals in split(
        market.deals, lambda deal: (deal.period, deal.submission.delivery)
    ).items():
        if period in orders and all(order.kind == orders[period][0].kind for order in orders[period]):
            ends = _day_range([order for order in orders[period] if order.overlaps(deals[0])])
            yield from outside(market.series, deals, *ends)


def usual_volume(market: Market) -> Fraction | None:
    """The median of earlier days' deals or, with too few of those, of the day's own."""
    if market.precedent and market.precedent.median_volume is not None:
        return Fraction(market.precedent.median_volume)
    volumes = [deal.volume for deal in market.deals if deal.volume]
    return median(volumes) if len(volumes) >= 3 else None


def _volume(market: Market, *, small: bool = False) -> Failures:
    if market.precedent and (usual := market.precedent.median_volume) is not None:
        yield from _odd_volumes(market.series, market.deals, lambda _: Fraction(usual), small=small)
    elif len(volumes := sorted(deal.volume for deal in market.deals if deal.volume)) >= 4:
        yield from _odd_volumes(market.series, market.deals, partial(_median_without, volumes), small=small)


def _odd_volumes(
    series: Series, entries: Sequence[Entry], median_for: Callable[[Fraction], Fraction], *, small: bool
) -> Failures:
    limits = series.screening
    for volume, alike in split(entries, lambda entry: entry.volume).items():
        if volume:
            usual = median_for(volume)
            if volume > usual * Fraction(limits.volume_multiple):
                words = f"over {limits.volume_multiple} times"
            elif small and volume * 100 < usual * Fraction(limits.small_volume_percent):
                words = f"under {limits.small_volume_percent}% of"
            else:
                continue
            for entry in alike:
                yield entry, f"{text(volume)} {series.volume_unit} is {words} the median deal, {text(usual)}."


def _median_without(ordered: Sequence[Fraction], volume: Fraction) -> Fraction:
    count, left_out = len(ordered) - 1, bisect_left(ordered, volume)
    lower, upper = (ordered[place + (place >= left_out)] for place in ((count - 1) // 2, count // 2))
    return (lower + upper) / 2


_SET_1: dict[str, Callable[[Market], Failures]] = {
    "affiliate": _affiliate,
    "duplicate": _duplicate,
    "mismatch": _counterparties_differ,
    "contingent": _contingent,
    "challenged": _challenged,
    "unusual": _unusual,
    "outlier": _outlier,
    "outside-range": _outside_both_sides,
    "volume": _volume,
}
# Each rule set's tests of deals. `influence` needs a price, so it has a module of its own.
TESTS: dict[int, dict[str, Callable[[Market], Failures]]] = {
    1: _SET_1,
    2: {
        **_SET_1,
        "mismatch": _reports_differ,
        "unconfirmed": _unconfirmed,
        "outside-range": lambda market: chain(_outside_both_sides(market), _outside_one_side(market)),
        "volume": partial(_volume, small=True),
    },
}

# Each flag's ground, in words that name no one and so may be published.
# They run in this order: the outlier test looks only at deals that passed those above it.
GROUNDS = {
    "affiliate": "Not at arm's length",
    "duplicate": "Duplicate report",
    "mismatch": "Counterparties' reports differ",
    "contingent": "Contingent on another deal",
    "challenged": "Questioned by the market",
    "unusual": "Unusual terms or counterparty",
    "unconfirmed": "Not confirmed",
    "outlier": "Far from the day's other deals",
    "outside-range": "Outside the day's bids and offers",
    "volume": "Unusual volume",
    "influence": "One source would move the price",
}
HOLD_GROUNDS = GROUNDS | {AMENDED: "Amended after an exclusion"}


def flags_of(rules: RuleSet) -> list[str]:
    return [
        flag
        for flag in GROUNDS
        if flag in TESTS[rules.number] or (flag == "influence" and rules.tests_influence)
    ]
