"""How one price reads another: that day's, the previous publication's, or an entered value."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from assessments.core.facts import Facts, OutsideSeries, Value
from assessments.core.methodology import Clock, Methodology, Series
from assessments.core.periods import Period
from assessments.core.results import Price
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook


class Reading(NamedTuple):
    """An input's value, or None if it has none."""

    label: str
    value: Decimal | None
    review: bool = False
    price: Price | None = None  # where it is one of the day's prices


def oldest_usable(series: Series, day: date) -> date:
    return date.min if series.max_age is None else day - timedelta(series.max_age)


class Inputs:
    """The day's prices so far, and the values behind them."""

    def __init__(self, methodology: Methodology, day: date, facts: Facts, values: ValueBook) -> None:
        self.methodology = methodology
        self.day = day
        self.values = values
        self.schedule = Schedule(methodology, facts.closures, self.values, facts.instants)
        self.outside = {series.code: series for series in facts.outside}
        self.prices: dict[str, Mapping[Period, Price]] = {}
        # Readers and the series that they may not read today, because it is made from them.
        self.circular: Mapping[str, set[str]] = {}
        self._closes: dict[tuple[Clock, ...], datetime] = {}

    def closes(self, series: Series) -> datetime:
        if series.clocks not in self._closes:
            self._closes[series.clocks] = self.schedule.closes(series, self.day)
        return self._closes[series.clocks]

    def day_read(self, reader: Series, series: Series) -> date:
        """An assessed input that closes after its reader is not known yet, so the previous one is read."""
        if reader.is_assessed and not series.is_entered and self.closes(series) > self.closes(reader):
            return self.schedule.previous(series, self.day)
        return self.day

    def read(self, reader: Series, code: str, period: Period | None) -> Reading:
        """The series' value for a period; for None, or where it names no periods, its front one."""
        series = self.methodology.series.get(code)
        if series is None:
            return self._outside(reader, code, period)
        day = self.day_read(reader, series)
        if period is None or series.is_prompt:
            return self.nth(reader, series, 1)
        return self.on(series, day, _as_quoted(period, series.rolls[0].shape), reader)

    def unrolled(self, reader: Series, code: str, period: Period | None) -> Period | None:
        """The period, or the swap's front month if the period's own has rolled off.

        A month that rolled off on being announced has its announced price, for which no other stands in.
        """
        swap = self.methodology.series.get(code)
        if not (swap and swap.swap and period and swap.rolls[0].shape == "month"):
            return period
        front = self.schedule.periods(swap, self.day_read(reader, swap))[0]
        is_past = period.shape in ("month", "half") and period.end < front.start
        return front if is_past and not swap.rolls[0].after_announced else period

    def shape_of(self, code: str) -> str:
        """The shape of the series' front period, whichever methodology it belongs to."""
        if series := self.methodology.series.get(code):
            return series.rolls[0].shape if series.rolls else "span"
        return self.outside[code].shape if code in self.outside else "span"

    def nth(self, reader: Series, series: Series, place: int) -> Reading:
        day = self.day_read(reader, series)
        periods = self.schedule.periods(series, day)
        if place > len(periods):
            return Reading(f"period {place} of {series.code}", None)
        return self.on(series, day, periods[place - 1], reader)

    def on(self, series: Series, day: date, period: Period, reader: Series | None = None) -> Reading:
        label = series.code if series.is_prompt else f"{series.code} {period}"
        if day != self.day:
            label = f"{label} on {day}"
        elif reader and series.code in self.circular.get(reader.code, ()):
            label = f"{label} (given, since the day's own depends on this price)"
        elif price := self.prices.get(series.code, {}).get(period):
            return Reading(label, price.value, price.review, price)
        value = self.given(series, day, period)
        return Reading(label, value.value, value.review) if value else Reading(label, None)

    def given(self, series: Series, day: date, period: Period) -> Value | None:
        """The value on record for the series and period, as it stood on the day."""
        if not self.values.has(series.code):
            return None

        def fits(value: Value) -> bool:
            if series.year_starts:
                return applies_from(value, series.year_starts) <= day
            if series.is_prompt:
                # A standing figure that is announced for a later period waits for it.
                standing = series.is_entered and series.max_age is None
                return not (standing and value.period and value.period.start > day)
            return period == (value.period or self.schedule.periods(series, value.day)[0])

        return self.values.latest(
            series.code, oldest_usable(series, day) if series.is_entered else day, day, fits
        )

    def _outside(self, reader: Series, code: str, period: Period | None) -> Reading:
        series: OutsideSeries | None = self.outside.get(code)
        if series is None:
            return Reading(code, None)
        since, until, front = series.oldest, self.day, series.front
        if series.closes and series.previous and series.closes > self.closes(reader):
            since, until, front = series.previous, series.previous, series.previous_front
        period = period and _as_quoted(period, series.shape)

        def fits(value: Value) -> bool:
            return series.prompt or period == (value.period or front or Period.month_of(value.day))

        label = code if series.prompt else f"{code} {period}"
        value = self.values.latest(code, since, until, fits)
        return Reading(label, value.value, value.review) if value else Reading(label, None)


def _as_quoted(period: Period, shape: str) -> Period:
    """A monthly series answers for a half-month with its whole month."""
    return Period.month_of(period.start) if period.shape == "half" and shape == "month" else period


def applies_from(value: Value, first_month: int) -> date:
    """A yearly figure announced in the month before its year starts waits for that year."""
    if value.period:
        return value.period.start
    following = Period.month(value.day.year, value.day.month + 1).start
    return following if following.month == first_month else value.day
