"""Prices as the board and the first page list them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from django.urls import reverse

from assessments.board.services.rationale import period_label
from assessments.common.links import period_query
from assessments.core.methodology import Series
from assessments.core.results import Price
from assessments.runs.services.days import Day
from assessments.runs.services.prices import PREVIOUS_WITHIN, History, Point, changes_on, corrected


@dataclass
class Quote:
    series: Series
    price: Price
    url: str
    change: Decimal | None
    trend: list[tuple[object, Decimal | None]]
    staff: bool  # whether the reader may know about its sources
    corrected: bool = False
    items: list[tuple[str, str, str]] = field(default_factory=list)  # each open item's kind, label and page

    @property
    def period(self) -> str:
        return period_label(self.series, self.price.period)

    @property
    def single_source(self) -> str:
        return (self.staff and self.price.single_source) or ""

    @property
    def state(self) -> tuple[str, str]:
        """A badge's class and words."""
        price = self.price
        if price.not_assessed:
            return "", "Not assessed"
        if price.value is None:
            return ("", "Optional") if self.series.optional else ("missing", "Missing")
        return ("review", "Review") if price.review else ("ok", "OK")


SHOWN: dict[str, tuple[str, Callable[[Quote], object]]] = {
    "open": ("With open items", lambda quote: quote.items),
    "review": ("Under review", lambda quote: quote.price.review),
    "missing": ("With no price", lambda quote: quote.price.value is None),
    "single": ("Single source", lambda quote: quote.single_source),
    "judged": ("Set by judgment", lambda quote: quote.price.judgment),
    "assessed": ("Assessed, not calculated", lambda quote: quote.series.is_assessed),
    "moved": ("Changed on the day", lambda quote: quote.change),
}
STAFF_ONLY = ("open", "review", "single")


def trend_of(points: Iterable[Point]) -> list[tuple[object, Decimal | None]]:
    return [(point.day, point.value) for point in points]


def quotes_of(day: Day, prices: list[Price], staff: set[str]) -> list[Quote]:
    """`staff` are the series of which the reader may see everything."""
    codes = {price.series for price in prices}
    public = not codes <= staff
    # Of weeks of whole curves, only the few periods shown are wanted.
    narrow = not any(day.series(code).has_one_period for code in codes) and day.methodology.has_curves
    periods, first = {price.period for price in prices if narrow}, day.date - PREVIOUS_WITHIN
    history = History(day.run.methodology, codes, first, day.date, public=public, periods=periods)
    changes = changes_on(day, None if public else history, prices)
    revised = corrected(day)
    pages = {code: reverse("price", args=(day.run.methodology, day.date, code)) for code in codes}
    return [
        Quote(
            series=(series := day.series(price.series)),
            price=price,
            url=pages[price.series] + period_query(series, price.period),
            change=changes.get((price.series, price.period)),
            trend=[*trend_of(history.line(series, price.period)), (day.date, price.value)],
            staff=price.series in staff,
            corrected=(price.series, price.period) in revised,
        )
        for price in prices
    ]


def by_section(day: Day, quotes: Iterable[Quote]) -> Iterator[tuple[str, list[Quote]]]:
    """Each section's title and prices, in the report's order."""
    tables: dict[str, list[Quote]] = {}
    for quote in quotes:
        tables.setdefault(quote.series.section, []).append(quote)
    return ((title, tables[code]) for code, title in day.methodology.sections.items() if code in tables)
