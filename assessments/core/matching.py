"""Tells one piece of market data from the next. Entries come in time order, and all are eligible."""

from collections import Counter
from collections.abc import Sequence

from assessments.core.entries import Entry


def supersede(quotes: Sequence[Entry]) -> None:
    """A company's later bid, offer or indication replaces its earlier one for the same dates."""
    latest: dict[object, Entry] = {}
    for entry in reversed(quotes):
        standing = latest.setdefault((entry.company, entry.kind, entry.submission.delivery), entry)
        if standing.time > entry.time:
            entry.outcome, entry.see = "superseded", standing


def merge(reports: Sequence[Entry]) -> list[Entry]:
    """Fold reports that confirm an earlier one into it, and return the distinct deals.

    Reports pair off: a source's second like report confirms another source's second, not its first.
    """
    deals: list[Entry] = []
    alike: dict[object, list[Entry]] = {}
    reported: Counter[object] = Counter()
    for entry in reports:
        if entry.counterparties:
            terms = entry.counterparties, entry.submission.delivery, entry.outright, entry.volume
            earlier, place = alike.setdefault(terms, []), reported[terms, entry.company]
            reported[terms, entry.company] += 1
            if place < len(earlier):
                entry.outcome, entry.see = "merged", earlier[place]
                earlier[place].confirmations.append(entry)
                continue
            earlier.append(entry)
        deals.append(entry)
    return deals
