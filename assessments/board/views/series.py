"""The list of series, and one series' history."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import READERS, STAFF
from accounts.pages import page_of
from accounts.rights import Rights
from assessments.access.services import find_series, readable_series
from assessments.board.filters import RangeFilters, SeriesFilters
from assessments.board.services.markets import rules_for
from assessments.board.services.quotes import trend_of
from assessments.common.links import price_url
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology, Series
from assessments.core.numbers import mean, places_of, round_to
from assessments.methodologies.series_words import series_lines
from assessments.rulebooks.catalogue import desk_catalogue, scope_of
from assessments.runs.services.prices import PREVIOUS_WITHIN, History, Point, extents

_SPANS = {"Month": 31, "Quarter": 92, "Year": 366, "Five years": 1827}


@dataclass
class Listing:
    """A series as its current version describes it, or its last one if it has been dropped."""

    rules: Methodology
    series: Series
    public: bool  # the reader sees only what is published
    current: bool
    extent: tuple[date, date] | None = None
    points: list[Point] = field(default_factory=list)

    @property
    def trend(self) -> object:
        return trend_of(self.points)


def _listing(rights: Rights, catalogue: Catalogue, rules: Methodology, series: Series) -> Listing:
    public = not rights.has(*STAFF, scope=scope_of(rules, series))
    return Listing(rules, series, public, rules is rules_for(catalogue, rules.code, timezone.now().date()))


def _by_source(listings: list[Listing]) -> dict[tuple[str, bool], list[Listing]]:
    """Group the listings whose history one query can read."""
    groups: dict[tuple[str, bool], list[Listing]] = {}
    for listing in listings:
        groups.setdefault((listing.rules.code, listing.public), []).append(listing)
    return groups


@allow(*READERS)
def series_list(request: DeskRequest) -> HttpResponse:
    catalogue = desk_catalogue()
    readable = readable_series(request.rights, catalogue, timezone.now().date())
    listings = [_listing(request.rights, catalogue, *each) for each in readable.values()]
    names = {listing.rules.code: listing.rules.name for listing in listings if listing.current}
    filters = SeriesFilters(request.GET, methodology=[("", "All"), *names.items()])
    listings = [
        listing
        for listing in listings
        if filters.value("methodology") in ("", listing.rules.code)
        and filters.finds(listing.series.name, listing.series.code)
    ]
    for (code, public), group in _by_source(listings).items():
        known = extents(code, [listing.series.code for listing in group], public=public)
        for listing in group:
            listing.extent = known.get(listing.series.code)
    listings = [row for row in listings if filters.value("show") in ("", "history" if row.extent else "none")]
    page = page_of(request, sorted(listings, key=lambda listing: not listing.extent))
    for (code, public), group in _by_source([listing for listing in page if listing.extent]).items():
        ends = {listing.series.code: listing.extent[1] for listing in group if listing.extent}
        history = History.recent(code, ends, public=public)
        for listing in group:
            listing.points = history.line(listing.series)
    return render(request, "assessments/board/series_list.html", {"filters": filters, "page": page})


@allow(*READERS)
def series(request: DeskRequest, code: str) -> HttpResponse:
    rules, found = find_series(request.rights, code)
    listing = _listing(request.rights, desk_catalogue(), rules, found)
    context = {"listing": listing, "series": found, "specification": series_lines(found, rules)}
    listing.extent = extents(rules.code, [code], public=listing.public).get(code)
    shown = _history(request, listing, *listing.extent) if listing.extent else {}
    return render(request, "assessments/board/series.html", context | shown)


def _history(request: DeskRequest, listing: Listing, first: date, last: date) -> dict[str, Any]:
    """The range asked for, else the year up to the last price."""
    code, found, dates = listing.rules.code, listing.series, RangeFilters(request.GET)
    end = dates.value("end") or last
    start = dates.value("start") or max(min(first, end), min(end, last) - timedelta(_SPANS["Year"]))
    history = History(code, [found.code], start - PREVIOUS_WITHIN, end, public=listing.public)
    periods = {} if found.has_one_period else {str(period): period for period in history.periods(found)}
    query = request.GET.copy()
    for name, day in (("start", start), ("end", end)):
        query[name] = query.get(name) or str(day)
    filters = RangeFilters(query, period=[("", "Front"), *((k, v.spoken) for k, v in periods.items())])
    line = history.line(found, periods.get(filters.value("period")))
    earlier = {point.day: before.day for before, point in pairwise(line)}
    points = [point for point in line if point.day >= start]
    page, rows = page_of(request, points[::-1]), []
    for point in page:
        before = history.on(found, point.period, earlier[point.day]) if point.day in earlier else None
        url = "" if point.imported else price_url(code, point.day, found, point.period)
        rows.append((point, point.value - before.value if before else None, url))
    given = "Entered" if found.is_entered else "Imported"
    values = [point.value for point in points]
    spans = [
        (name, last - timedelta(days)) for name, days in _SPANS.items() if last - timedelta(days) > first
    ]
    return {
        "filters": filters,
        "start": start,
        "end": end,
        "spans": [(name, str(day), (start, end) == (day, last)) for name, day in (*spans, ("All", first))],
        "lines": {
            name: trend_of(point for point in points if point.imported == imported)
            for name, imported in (("Published", False), (given, True))
        },
        "given": given,
        "imported": sum(point.imported for point in points),
        "ranged": any(point.low is not None for point in points),
        "figures": values
        and {
            "Latest": values[-1],
            "Lowest": min(values),
            "Highest": max(values),
            "Mean": round_to(
                mean(map(Fraction, values)), Decimal(1).scaleb(-max(2, *map(places_of, values)))
            ),
        },
        "page": page,
        "rows": rows,
    }
