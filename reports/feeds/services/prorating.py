"""How a published strip price was pro-rated over its delivery window. Nothing here names a source."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from accounts.errors import NOT_YOUR_REPORT, Forbidden
from accounts.models import READERS
from accounts.rights import Rights
from assessments.common.sheets import Cell, Sheet
from assessments.core.methodology import Series
from assessments.core.numbers import as_decimal, mean
from assessments.core.results import ORIGINS
from assessments.runs.models import Price
from assessments.runs.services.days import latest_day
from reports.editions.models import Edition


class WindowDay(NamedTuple):
    day: date
    low: Decimal
    high: Decimal
    origin: str


class Strip(NamedTuple):
    series: Series
    price: Price
    days: list[WindowDay]  # none if something other than the window's market data set the price

    @property
    def origin(self) -> str:
        return "Not assessed" if self.price.value is None else ORIGINS[self.price.origin]

    @property
    def mean_low(self) -> Decimal | None:
        return self._mean([day.low for day in self.days])

    @property
    def mean_high(self) -> Decimal | None:
        return self._mean([day.high for day in self.days])

    def _mean(self, ends: list[Decimal]) -> Decimal | None:
        """Before the rounding that gives the published figure."""
        return as_decimal(mean(map(Fraction, ends)), self.series.places) if ends else None


def strips_of(edition: Edition, rights: Rights) -> list[Strip]:
    """Those in the reader's markets, with any correction made."""
    day = latest_day(edition.methodology, edition.day)
    assert day, "An edition has a run."
    covered = [s for s in day.methodology.series.values() if rights.has(*READERS, scope=day.scope(s.code))]
    if not covered:
        raise Forbidden(NOT_YOUR_REPORT)
    # Not past that run, in case a correction has been published since it was read.
    record = Price.objects.filter(**day.key, run__lte=day.run.pk)
    issued = record.current(record).filter(series__in=[s.code for s in covered if s.method == "strip"])
    rows = {(row.series, row.period): row for row in issued}
    return [
        Strip(
            day.series(price.series),
            row,
            [WindowDay(d.day, d.low, d.high, ORIGINS[d.origin]) for d in price.days if row.value is not None],
        )
        for price in day.assessment.prices
        if (row := rows.get((price.series, str(price.period))))
    ]


def prorating_sheet(strips: Iterable[Strip]) -> Sheet:
    columns = {"date": 11, "series": 30, "name": 40, "period": 22, "unit": 8, "revision": 9, "row": 10}
    columns |= {"delivery_day": 13, "low": 14, "high": 14, "value": 11, "origin": 36}
    return Sheet("Pro-rating", columns, (row for strip in strips for row in _rows(strip)))


def _rows(strip: Strip) -> Iterator[tuple[Cell, ...]]:
    price = strip.price
    head = (price.day, price.series, strip.series.name, price.period, price.unit, price.revision)
    for day in strip.days:
        yield (*head, "day", day.day, day.low, day.high, None, day.origin)
    if strip.days:
        yield (*head, "mean", None, strip.mean_low, strip.mean_high, None, "")
    yield (*head, "published", None, price.low, price.high, price.value, strip.origin)
