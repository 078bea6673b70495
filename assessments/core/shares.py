"""Who and what a price rests on."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from assessments.core.entries import Entry, Groups
from assessments.core.methodology import Series
from assessments.core.methods.working import total_volume
from assessments.core.numbers import as_decimal, round_to
from assessments.core.results import MarketData, Share


def source_shares(
    used: Sequence[Entry], series: Series, groups: Groups
) -> tuple[tuple[Share, ...], str | None]:
    """Each group's share, largest first, and the single source if one has more than the limit."""
    # Entries are gathered by who reported them, since adding fractions one at a time is slow.
    by_reporters: dict[frozenset[str], list[Entry]] = {}
    sources: dict[str, str] = {}
    for entry in used:
        reporters = {groups.of(report.company): report.submission.source for report in entry.reports}
        by_reporters.setdefault(frozenset(reporters), []).append(entry)
        for group, source in reporters.items():
            sources.setdefault(group, source)
    counts, volumes = dict.fromkeys(sources, Fraction(0)), dict.fromkeys(sources, Fraction(0))
    for sharers, entries in by_reporters.items():
        volume = total_volume(entry for entry in entries if entry.kind == "deal")
        for group in sharers:
            counts[group] += Fraction(len(entries), len(sharers))
            volumes[group] += volume / len(sharers)
    ranked = sorted(counts, key=lambda group: (-counts[group], group))
    shares = tuple(
        Share(
            group=groups.name(sources[group]),
            count=as_decimal(counts[group]),
            percent=round_to(counts[group] * 100 / len(used), Decimal("0.1")),
            volume=as_decimal(volumes[group]),
        )
        for group in ranked
    )
    dominant = counts[ranked[0]] * 100 / len(used) > series.screening.single_source_percent
    return shares, shares[0].group if dominant else None


def market_data(used: Sequence[Entry], series: Series) -> MarketData:
    kinds = Counter(entry.kind for entry in used)
    levels = [entry.level for entry in used if entry.kind == "deal"]
    volumes = [entry.volume for entry in used if entry.kind == "deal" and entry.volume]
    return MarketData(
        deals=kinds["deal"],
        volume=as_decimal(sum(volumes, Fraction(0))) if volumes else None,
        low=as_decimal(min(levels), series.places) if levels else None,
        high=as_decimal(max(levels), series.places) if levels else None,
        bids=kinds["bid"],
        offers=kinds["offer"],
        indications=kinds["indication"],
    )
