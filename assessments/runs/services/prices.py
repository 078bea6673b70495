"""Published prices, and each series' history."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import product
from typing import Any, NamedTuple

from django.db.models import F, IntegerField, Min, OuterRef, Q, QuerySet

from assessments.common.changes import in_batches
from assessments.common.due_days import mark_open_days_due
from assessments.common.models import period_from
from assessments.core import results
from assessments.core.methodology import Methodology, Series
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.runs.models import DayState, Price, Run
from assessments.runs.services.days import Day
from assessments.submissions.models import Value
from ledger.lookups import first_for_each, has_any

# Longer than any run of holidays and a week between prices.
PREVIOUS_WITHIN = timedelta(days=21)


def publishable_prices(methodology: Methodology, assessment: results.Assessment) -> list[results.Price]:
    """All but the optional series that have no value."""
    return [p for p in assessment.prices if p.value is not None or not methodology.series[p.series].optional]


def as_published(day: Day) -> list[results.Price]:
    """The prices that went out, with the figures of their latest revisions. Empty until then."""
    revisable = ("low", "high", "value", "origin", "not_assessed")
    rows = Price.objects.current().filter(**day.key).values_list("series", "period", *revisable)
    figures = {(code, period_from(period)): rest for code, period, *rest in rows}
    return [
        price._replace(**dict(zip(revisable, found, strict=True)))
        for price in day.assessment.prices
        if (found := figures.get((price.series, price.period)))
    ]


def corrected(day: Day) -> set[tuple[str, Period | None]]:
    """The day's prices that have been revised since they went out."""
    revised = Price.objects.filter(**day.key, revision__gt=1).values_list("series", "period")
    return {(code, period_from(period)) for code, period in revised}


def price_row(day: Day, price: results.Price, now: datetime, revision: int = 1) -> Price:
    return Price(
        **day.key,
        series=price.series,
        period=str(price.period),
        unit=price.unit,
        low=price.low,
        high=price.high,
        value=price.value,
        origin=price.origin,
        not_assessed=price.not_assessed,
        revision=revision,
        run=day.run,
        published_at=now,
    )


def record_prices(day: Day, now: datetime) -> None:
    """Publish a run's prices, in the open act."""
    prices = publishable_prices(day.methodology, day.assessment)
    Price.objects.record_many(price_row(day, price, now) for price in prices)
    DayState.objects.filter(**day.key).delete()
    mark_open_days_due(now)


class Point(NamedTuple):
    day: date
    period: Period | None
    value: Decimal
    low: Decimal | None
    high: Decimal | None
    imported: bool


def last_published(methodology: str) -> "QuerySet[Run, Any]":
    """Return the last published day, as a list of at most one. No index finds prices by methodology."""
    runs = Run.objects.filter(
        has_any(Price.objects.filter(run=OuterRef("pk")), "run"), methodology=methodology
    )
    return runs.order_by("-day").values_list("day", flat=True)[:1]


def issued_run(day: Day) -> int | None:
    """The id of the run that was first published for the day."""
    # By a sum, or PostgreSQL would walk every earlier day's prices in search of the least.
    return Price.objects.filter(**day.key).aggregate(run=Min(F("run_id") + 0, output_field=IntegerField()))[
        "run"
    ]


def _unpublished(methodology: str, public: bool) -> "QuerySet[Value]":
    """The values that stand in for prices. The public see only history that a report could have charted."""
    if not public:
        return Value.objects.all()
    return Value.objects.filter(is_history=True, day__lte=last_published(methodology))


def extents(
    methodology: str, codes: Collection[str], *, public: bool = False
) -> dict[str, tuple[date, date]]:
    """The first and last day of history, of each of these series that has any."""
    prices = Price.objects.filter(methodology=methodology, value__isnull=False)
    ends: dict[str, list[date]] = {}
    tables: tuple[QuerySet[Any], ...] = (prices, _unpublished(methodology, public))
    for rows, order in product(tables, (("series", "day"), ("-series", "-day"))):
        for code, day in first_for_each(codes, rows.order_by(*order).values("day"), "series").items():
            ends.setdefault(code, []).append(date.fromisoformat(str(day)))
    return {code: (min(days), max(days)) for code, days in ends.items()}


class History:
    """Series' earlier prices: as published, or as imported for days on which none was."""

    def __init__(
        self,
        methodology: str,
        codes: Iterable[str],
        first: date,
        last: date,
        known_at: datetime | None = None,
        *,
        public: bool = False,
        periods: Collection[Period] = (),
    ) -> None:
        """With `known_at`, later publications, corrections and imports are left out.

        `periods`, if given, leaves out all others.
        """
        self._known_at = known_at
        self._points: dict[str, list[Point]] = {}
        only = Q(period__in=["", *map(str, periods)]) if periods else Q()
        for batch in in_batches(set(codes)):
            self._read(methodology, Q(only, series__in=batch, day__range=(first, last)), public)

    @classmethod
    def recent(cls, methodology: str, ends: Mapping[str, date], *, public: bool = False) -> "History":
        """The weeks up to each series' own last day, for a page's worth of series."""
        history = cls(methodology, (), date.min, date.max)
        for last in set(ends.values()):
            codes = [code for code in ends if ends[code] == last]
            history._read(methodology, Q(series__in=codes, day__range=(last - PREVIOUS_WITHIN, last)), public)
        return history

    def _read(self, methodology: str, wanted: Q, public: bool) -> None:
        columns = ("series", "day", "period", "value", "low", "high")
        issued = Price.objects.filter(wanted, methodology=methodology).order_by("revision")
        values = _unpublished(methodology, public).filter(wanted)
        if self._known_at:
            issued = issued.filter(published_at__lte=self._known_at)
            values = values.filter(received_at__lte=self._known_at)
        # A later revision takes an earlier one's place.
        prices = list({row[:3]: row for row in issued.values_list(*columns)}.values())
        published, given = {row[:2] for row in prices}, values.values_list(*columns)
        for imported, rows in ((False, prices), (True, [row for row in given if row[:2] not in published])):
            for code, day, period, value, low, high in rows:
                if value is not None:
                    point = Point(day, period_from(period), value, low, high, imported)
                    self._points.setdefault(code, []).append(point)

    def periods(self, series: Series) -> list[Period]:
        """Those that have a price: months first, then longer ones."""
        named = {point.period for point in self._points.get(series.code, ()) if point.period}
        return sorted(named, key=lambda period: (period.length > 92, period.length > 31, period))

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

    def latest(self, series: Series) -> list[Point]:
        """Every period of the last day that has any: a whole curve."""
        points = self._points.get(series.code, [])
        last = max((point.day for point in points), default=None)
        return [point for point in points if point.day == last]

    def on(self, series: Series, period: Period | None, day: date) -> Point | None:
        """The price that the day published for the period, or for the series if it has only one."""
        known = [point for point in self._points.get(series.code, ()) if point.day == day]
        same = [point for point in known if point.period == period]
        if same or not series.has_one_period or (series.method == "announced" and series.rolls):
            return same[0] if same else None
        return known[0] if known else None


def changes_on(
    day: Day,
    history: History | None = None,
    prices: Iterable[results.Price] | None = None,
    *,
    known_at: datetime | None = None,
) -> dict[tuple[str, Period], Decimal]:
    """Each price's change on its series' previous publication, where both have a value."""
    prices = day.assessment.prices if prices is None else list(prices)
    codes = {price.series for price in prices if price.value is not None}
    schedule = Schedule(day.methodology, day.facts.closures)
    previous = {code: schedule.previous(day.series(code), day.date) for code in codes}
    if history is None:
        first = max(min(previous.values(), default=day.date), day.date - PREVIOUS_WITHIN)
        history = History(day.run.methodology, codes, first, day.date - timedelta(1), known_at)
    return {
        (price.series, price.period): price.value - before.value
        for price in prices
        if price.value is not None
        and (before := history.on(day.series(price.series), price.period, previous[price.series]))
    }
