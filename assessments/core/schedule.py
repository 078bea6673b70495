"""Which days a series is published on, and which periods it covers on each."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from assessments.core.facts import Value
from assessments.core.methodology import Clock, Methodology, Roll, Series
from assessments.core.periods import Period
from assessments.core.values import ValueBook

DAY = timedelta(days=1)


class Schedule:
    def __init__(
        self,
        methodology: Methodology,
        closures: Mapping[str, frozenset[date]],
        values: ValueBook | None = None,
        instants: Mapping[str, datetime] | None = None,
    ) -> None:
        self.methodology = methodology
        self._closures = closures
        self._values = values or ValueBook(())
        self._instants = instants or {}
        self._open: dict[tuple[tuple[str, ...], date], bool] = {}
        self._periods: dict[tuple[str, date], tuple[Period, ...]] = {}

    def instant(self, clock: Clock, day: date) -> datetime:
        """The one that a run kept, if any, so that later zone data cannot move it."""
        return self._instants.get(instant_key(clock, day)) or clock.on(day)

    def closes(self, series: Series, day: date) -> datetime:
        return max(self.instant(clock, day) for clock in series.clocks)

    def hours(self, series: Series, day: date) -> tuple[datetime, datetime]:
        """When the day begins in the series' zone, and when the next does."""
        midnight = Clock(series.clocks[0].zone, time.min)
        return self.instant(midnight, day), self.instant(midnight, day + DAY)

    def is_open(self, series: Series, day: date) -> bool:
        key = series.calendars, day
        if key not in self._open:
            self._open[key] = not any(
                day.weekday() in self.methodology.calendars[code].weekend
                or day in self._closures.get(code, ())
                for code in series.calendars
            )
        return self._open[key]

    def is_due(self, series: Series, day: date) -> bool:
        return series.weekday in (None, day.weekday()) and self.is_open(series, day)

    def due(self, day: date) -> list[Series]:
        return [series for series in self.methodology.series.values() if self.is_due(series, day)]

    def previous(self, series: Series, day: date, count: int = 1) -> date:
        """The series' publication day `count` before this day."""
        # Bounded, since a calendar that is never open must not hang a run.
        for _ in range(366 * count):
            day -= DAY
            count -= self.is_due(series, day)
            if not count:
                break
        return day

    def periods(self, series: Series, day: date) -> tuple[Period, ...]:
        """Front period first. A series with no roll has the day itself."""
        key = series.timing, day
        if key not in self._periods:
            self._periods[key] = self._work_out(series, day)
        return self._periods[key]

    def _work_out(self, series: Series, day: date) -> tuple[Period, ...]:
        if series.periods_of:
            first, *others = (self.periods(self.methodology.series[code], day) for code in series.periods_of)
            return _common(first, *others)
        if not series.rolls:
            return (Period(day, day),)
        periods = tuple(period for roll in series.rolls for period in self._run(series, roll, day))
        return periods + _whole_strips(periods[0].start, periods[-1].end) if series.by_proxy else periods

    def _run(self, series: Series, roll: Roll, day: date) -> tuple[Period, ...]:
        if roll.shape == "span":
            return (days_forward(roll, day),)
        front = _front(roll, day)
        if roll.roll_business_days:
            left = sum(self.is_open(series, later) for later in Period(day, Period.month_of(day).end).days())
            front += left <= roll.roll_business_days
        skipped = 0
        while roll.after_announced and self._is_settled(
            roll, _period(roll.shape, day.year, front + skipped), day
        ):
            skipped += 1
        # The extra period keeps the far end in place; it is not needed once the front has moved on.
        extra = roll.extend_day is not None and day.day >= roll.extend_day and not skipped
        return _periods(roll.shape, day.year, front + skipped, roll.count + extra)

    def _is_settled(self, roll: Roll, period: Period, day: date) -> bool:
        """A month is settled once announced or begun, and a longer period once most of its months are."""
        months = [Period.month(period.start.year, m) for m in range(period.start.month, period.end.month + 1)]
        settled = sum(m.start <= day or self.is_announced(roll.after_announced, m, day) for m in months)
        return 2 * settled > len(months)

    def is_announced(self, code: str, period: Period, day: date) -> bool:
        def fits(value: Value) -> bool:
            return value.period == period

        return self._values.latest(code, date.min, day, fits) is not None


def instant_key(clock: Clock, day: date) -> str:
    return f"{clock.zone} {day} {clock.time}"


def days_forward(window: Roll, day: date) -> Period:
    return Period(day + DAY * window.offset, day + DAY * (window.offset + window.count - 1))


@lru_cache(maxsize=256)
def _common(first: tuple[Period, ...], *others: tuple[Period, ...]) -> tuple[Period, ...]:
    return tuple(period for period in first if all(period in other for other in others))


@lru_cache(maxsize=64)
def _whole_strips(first: date, last: date) -> tuple[Period, ...]:
    years = range(first.year, last.year + 1)
    quarters = (Period.quarter(year, quarter) for year in years for quarter in (1, 2, 3, 4))
    return tuple(filter(Period(first, last).contains, (*quarters, *map(Period.year, years))))


def _front(roll: Roll, day: date) -> int:
    """The front period's place in the day's year. Half-months count from the month's first half."""
    place, month = day.month, roll.roll_month
    if roll.shape == "half":
        place = 2 * day.month - 1
    elif roll.shape == "quarter":
        place, month = (day.month + 2) // 3, (day.month - 1) % 3 + 1
    elif roll.shape == "year":
        place, month = 0, day.month
    return place + roll.offset + sum((month, day.day) >= (roll.roll_month, moves) for moves in roll.roll_days)


@lru_cache(maxsize=64)
def days_with_front(roll: Roll, day: date) -> tuple[date, ...]:
    """The days, around this one, on which a roll by dates has the same front period."""

    def front(other: date) -> tuple[Period, ...]:
        return _periods(roll.shape, other.year, _front(roll, other), 1)

    first = last = day
    while front(first - DAY) == (same := front(day)):
        first -= DAY
    while front(last + DAY) == same:
        last += DAY
    return tuple(Period(first, last).days())


def _period(shape: str, year: int, place: int) -> Period:
    match shape:
        case "half":
            return Period.half(year, 1, place)
        case "month":
            return Period.month(year, place)
        case "quarter":
            return Period.quarter(year, place)
    return Period.year(year + place)


@lru_cache(maxsize=1024)
def _periods(shape: str, year: int, front: int, count: int) -> tuple[Period, ...]:
    return tuple(_period(shape, year, front + step) for step in range(count))
