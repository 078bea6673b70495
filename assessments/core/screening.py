"""The nine primary tests. A deal that fails one is held for an editor; no test excludes by itself."""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from assessments.core.eligibility import size_fault
from assessments.core.entries import Entry, Groups
from assessments.core.facts import Precedent, name_key
from assessments.core.methodology import Series
from assessments.core.numbers import as_decimal, round_to, text
from assessments.core.outright import is_odd_port

Failures = Iterator[tuple[Entry, str]]
Key = TypeVar("Key")

RAISED_BY_HAND = "The desk raised it by hand."


@dataclass(frozen=True, slots=True)
class Market:
    """One series' eligible data for the day, in time order."""

    series: Series
    deals: Sequence[Entry]
    orders: Sequence[Entry]  # firm, superseded ones too: they are part of the day's range
    groups: Groups
    precedent: Precedent | None
    challenges: Mapping[tuple[str, str], Sequence[str]]


def screen(market: Market) -> None:
    for flag, test in TESTS.items():
        failures = [] if flag in market.series.screening.off else list(test(market))
        if market.challenges:
            failures += [
                (deal, RAISED_BY_HAND)
                for deal in market.deals
                if any(flag in market.challenges.get(report.submission.key, ()) for report in deal.reports)
            ]
        for deal, why in failures:
            deal.flag(flag, why)


def _split(entries: Iterable[Entry], key: Callable[[Entry], Key]) -> dict[Key, list[Entry]]:
    parts: dict[Key, list[Entry]] = {}
    for entry in entries:
        parts.setdefault(key(entry), []).append(entry)
    return parts


def _affiliate(market: Market) -> Failures:
    for deal in market.deals:
        if (pair := deal.counterparties) and market.groups.of(pair[0]) == market.groups.of(pair[1]):
            yield deal, f"Buyer and seller are both {market.groups.name(deal.submission.buyer)}."


def _duplicate(market: Market) -> Failures:
    reports = sorted(
        (r for deal in market.deals for r in deal.reports if r.counterparties), key=lambda r: r.order
    )
    for first, *again in _split(
        reports, lambda r: (r.company, r.counterparties, r.outright, r.submission.delivery)
    ).values():
        for report in again:
            if report.outcome != "merged":
                yield report, f"It repeats the buyer, seller, price and dates of {first.label}."


def _mismatch(market: Market) -> Failures:
    unmatched = (d for d in market.deals if not d.confirmations and d.company in (d.counterparties or ()))
    for deals in _split(unmatched, lambda deal: (deal.counterparties, deal.submission.delivery)).values():
        sides = list(_split(deals, lambda deal: deal.company).values())
        if len(sides) == 2:
            for own, other in (sides, sides[::-1]):
                for deal in own:
                    yield deal, f"Its counterparty gives another price or volume in {other[0].label}."


def _marked(deal: Entry, term: str) -> bool:
    return any(term in report.submission.terms for report in deal.reports)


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
        submission = deal.submission
        if _marked(deal, "unusual"):
            yield deal, "It is marked as having unusual terms."
        for port in dict.fromkeys(report.submission.port for report in deal.reports):
            if is_odd_port(port, series):
                yield deal, f"{port} is not one of the series' ports."
        if series.soft_size and (fault := size_fault(deal, series)):
            yield deal, fault
        for name in (submission.buyer, submission.seller):
            if name and seen is not None and name_key(name) not in seen:
                yield deal, f"{name} has not been seen in this market."


def _outlier(market: Market) -> Failures:
    series, limits = market.series, market.series.screening
    clean = (deal for deal in market.deals if not deal.findings)
    for deals in _split(clean, lambda deal: deal.period if series.swap else None).values():
        # The deal farthest from the mean of the others is always the lowest or the highest.
        levels = deque(sorted(_split(deals, lambda deal: deal.level).items(), key=lambda item: item[0]))
        total, count = sum((deal.level for deal in deals), Fraction(0)), len(deals)
        while count >= 3:
            ends = []
            for end in (0, -1):
                level, alike = levels[end]
                others = (total - level) / (count - 1)
                ends.append((abs(level - others), -abs(others), alike[-1].order, end, others))
            distance, _, _, end, others = max(ends)
            if limits.outlier_amount is not None:
                limit, words = Fraction(limits.outlier_amount), text(limits.outlier_amount)
            else:
                limit, words = (
                    abs(others) * Fraction(limits.outlier_percent) / 100,
                    f"{limits.outlier_percent}%",
                )
            if distance <= limit:
                break
            deal = levels[end][1].pop()
            if not levels[end][1]:
                del levels[end]
            total, count = total - deal.level, count - 1
            shown = round_to(others, series.round_value) if series.round_value else as_decimal(others)
            yield deal, f"{text(deal.level)} is over {words} from the mean of the other deals, {text(shown)}."


def _outside_range(market: Market) -> Failures:
    percent = market.series.screening.outside_range_percent
    margin = Fraction(percent) / 100
    orders = _split(market.orders, lambda order: (order.period, order.kind))
    for period, deals in _split(market.deals, lambda deal: deal.period).items():
        if (period, "bid") not in orders or (period, "offer") not in orders:
            continue
        low = min(order.level for order in orders[period, "bid"])
        high = max(order.level for order in orders[period, "offer"])
        floor, ceiling = low - abs(low) * margin, high + abs(high) * margin
        for deal in deals:
            if deal.level < floor:
                yield deal, f"{text(deal.level)} is over {percent}% below the day's lowest bid, {text(low)}."
            elif deal.level > ceiling:
                yield (
                    deal,
                    f"{text(deal.level)} is over {percent}% above the day's highest offer, {text(high)}.",
                )


def _volume(market: Market) -> Failures:
    series, multiple = market.series, market.series.screening.volume_multiple
    usual = market.precedent.median_volume if market.precedent else None
    volumes = sorted(deal.volume for deal in market.deals if deal.volume) if usual is None else []
    if usual is None and len(volumes) < 4:
        return
    for deal in market.deals:
        if deal.volume:
            median = _median_without(volumes, deal.volume) if usual is None else Fraction(usual)
            if deal.volume > median * Fraction(multiple):
                amount = f"{text(deal.volume)} {series.volume_unit}"
                yield deal, f"{amount} is over {multiple} times the median deal, {text(median)}."


def _median_without(ordered: Sequence[Fraction], volume: Fraction) -> Fraction:
    count, left_out = len(ordered) - 1, bisect_left(ordered, volume)
    lower, upper = (ordered[place + (place >= left_out)] for place in ((count - 1) // 2, count // 2))
    return (lower + upper) / 2


# In order: the outlier test looks only at deals that passed those above it.
TESTS: dict[str, Callable[[Market], Failures]] = {
    "affiliate": _affiliate,
    "duplicate": _duplicate,
    "mismatch": _mismatch,
    "contingent": _contingent,
    "challenged": _challenged,
    "unusual": _unusual,
    "outlier": _outlier,
    "outside-range": _outside_range,
    "volume": _volume,
}

# Each test's ground, in words that name no one and so may be published.
GROUNDS = {
    "affiliate": "Not at arm's length",
    "duplicate": "Duplicate report",
    "mismatch": "Counterparties' reports differ",
    "contingent": "Contingent on another deal",
    "challenged": "Questioned by the market",
    "unusual": "Unusual terms or counterparty",
    "outlier": "Far from the day's other deals",
    "outside-range": "Outside the day's bids and offers",
    "volume": "Unusually large",
}
