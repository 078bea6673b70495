"""Published prices, and each series' history."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from assessments.core import results
from assessments.core.methodology import Methodology, Series
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.models import DayState, Price, Value
from assessments.models.data import period_from
from assessments.services.changes import in_batches
from assessments.services.queue import mark_open_days_due
from assessments.services.runs import Day

# Longer than any run of holidays and a week between prices.
_PREVIOUS_WITHIN = timedelta(days=21)


def publishable_prices(methodology: Methodology, assessment: results.Assessment) -> list[results.Price]:
    """All but the optional series that have no value."""
    return [p for p in assessment.prices if p.value is not None or not methodology.series[p.series].optional]


def record_prices(day: Day, now: datetime) -> None:
    """Publish a run's prices, in the open act."""
    Price.objects.record_many(
        Price(
            **day.key,
            series=price.series,
            period=str(price.period),
            unit=price.unit,
            low=price.low,
            high=price.high,
            value=price.value,
            origin=price.origin,
            not_assessed=price.not_assessed,
            run=day.run,
            published_at=now,
        )
        for price in publishable_prices(day.methodology, day.assessment)
    )
    DayState.objects.filter(**day.key).delete()
    mark_open_days_due(now)


class Point(NamedTuple):
    day: date
    period: Period | None
    value: Decimal
    low: Decimal | None
    high: Decimal | None
    imported: bool


class History:
    """Series' earlier prices: as published, or as imported for days on which none was."""

    def __init__(self, methodology: str, codes: Iterable[str], first: date, last: date) -> None:
        self._points: dict[str, list[Point]] = {}
        columns = ("series", "day", "period", "value", "low", "high")
        for batch in in_batches(set(codes)):
            wanted = {"series__in": batch, "day__range": (first, last)}
            prices = list(
                Price.objects.current().filter(methodology=methodology, **wanted).values_list(*columns)
            )
            published = {row[:2] for row in prices}
            values = [
                row
                for row in Value.objects.filter(**wanted).values_list(*columns)
                if row[:2] not in published
            ]
            for imported, rows in ((False, prices), (True, values)):
                for code, day, period, value, low, high in rows:
                    if value is not None:
                        point = Point(day, period_from(period), value, low, high, imported)
                        self._points.setdefault(code, []).append(point)

    def line(self, series: Series, period: Period | None = None) -> list[Point]:
        """One point a day, oldest first: of the period, or of the front period where none is named.

        A series with one period a day runs on through its rolls.
        """
        points = self._points.get(series.code, [])
        if period and not series.has_one_period:
            points = [point for point in points if point.period == period]
        front_last = sorted(
            points, key=lambda p: (p.period.length > 31, p.period) if p.period else (), reverse=True
        )
        return sorted({point.day: point for point in front_last}.values(), key=lambda point: point.day)

    def on(self, series: Series, period: Period, day: date) -> Point | None:
        """The price that the day published for the period, or for the series if it has only one."""
        known = [point for point in self._points.get(series.code, ()) if point.day == day]
        same = [point for point in known if point.period == period]
        if same or not series.has_one_period or (series.method == "announced" and series.rolls):
            return same[0] if same else None
        return known[0] if known else None


def changes_on(day: Day, history: History | None = None) -> dict[tuple[str, Period], Decimal]:
    """Each price's change on its series' previous publication, where both have a value."""
    codes = {price.series for price in day.assessment.prices if price.value is not None}
    schedule = Schedule(day.methodology, day.facts.closures)
    previous = {code: schedule.previous(day.series(code), day.date) for code in codes}
    if history is None:
        first = max(min(previous.values(), default=day.date), day.date - _PREVIOUS_WITHIN)
        history = History(day.run.methodology, codes, first, day.date - timedelta(1))
    return {
        (price.series, price.period): price.value - before.value
        for price in day.assessment.prices
        if price.value is not None
        and (before := history.on(day.series(price.series), price.period, previous[price.series]))
    }
