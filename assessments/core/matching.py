"""Tells one piece of market data from the next. Entries come in time order, and all are eligible."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import timedelta

from assessments.core.entries import Entry, split
from assessments.core.methodology import Series


def supersede(quotes: Sequence[Entry]) -> None:
    """A company's later bid, offer or indication replaces its earlier one for the same dates."""
    latest: dict[object, Entry] = {}
    for entry in reversed(quotes):
        standing = latest.setdefault((entry.company, entry.kind, entry.submission.delivery), entry)
        if standing.time > entry.time:
            entry.outcome, entry.see = "superseded", standing


def fill(orders: Iterable[Entry], deals: Sequence[Entry]) -> None:
    """A bid is spent once its company has bought for overlapping dates, and an offer once it has sold."""
    dealt = split(deals, lambda deal: deal.sides[0]), split(deals, lambda deal: deal.sides[1])
    for order in orders:
        side = int(order.kind == "offer")
        # A broker's order is that of the company which it names.
        for deal in dealt[side].get(order.sides[side] or order.company, ()):
            if deal.time > order.time and deal.overlaps(order):
                order.outcome, order.see, order.filled = "superseded", deal, True
                break


def in_conflict(one: Entry, other: Entry, series: Series) -> bool:
    """Whether two sources' reports, with the same sides and dates, are likely to be of one deal."""
    return (
        {one.company, other.company} == set(one.sides)
        or one.outright == other.outright
        or abs(one.time - other.time) <= timedelta(minutes=series.screening.mismatch_minutes)
    )


def _infer_sides(reports: Sequence[Entry], series: Series) -> None:
    """A blank buyer or seller is the report's own source, where another report of the deal says so."""
    if all(report.counterparties for report in reports):
        return
    supposed = [report for report in reports if any(report.sides)]
    guessed = {report: report.sides for report in supposed if not report.counterparties}
    for report, (buyer, seller) in guessed.items():
        report.sides = buyer or report.company, seller or report.company
    unsupported = []
    for alike in split(supposed, lambda report: (report.sides, report.submission.delivery)).values():
        sources = split(alike, lambda report: report.company)
        for report in filter(guessed.__contains__, alike):
            others = (other for company, own in sources.items() if company != report.company for other in own)
            if len(set(report.sides)) == 1 or not any(in_conflict(report, other, series) for other in others):
                unsupported.append(report)
    for report in unsupported:
        report.sides = guessed[report]

    # A report that names no one has only its terms to go by.
    named: dict[object, Entry] = {}
    nameless = [report for report in reports if not any(report.sides)]
    for report in reports if nameless else ():
        for side in set(report.counterparties or ()) - {report.company}:
            named.setdefault((side, terms_of(report)), report)
    for report in nameless:
        if other := named.get((report.company, terms_of(report))):
            report.sides = other.sides


def terms_of(report: Entry) -> object:
    return report.submission.delivery, report.outright, report.volume


def merge(reports: Sequence[Entry], series: Series) -> list[Entry]:
    """Fold reports that confirm an earlier one into it, and return the distinct deals.

    Reports pair off: a source's second like report confirms another source's second, not its first.
    """
    if series.rules.infers_sides:
        _infer_sides(reports, series)
    deals: list[Entry] = []
    alike: dict[object, list[Entry]] = {}
    reported: Counter[object] = Counter()
    for entry in reports:
        if entry.counterparties:
            terms = entry.sides, terms_of(entry)
            earlier, place = alike.setdefault(terms, []), reported[terms, entry.company]
            reported[terms, entry.company] += 1
            if place < len(earlier):
                entry.outcome, entry.see = "merged", earlier[place]
                earlier[place].confirmations.append(entry)
                continue
            earlier.append(entry)
        deals.append(entry)
    return deals
