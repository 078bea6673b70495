"""Made-up reference values, announced prices and price history, as rows of a file."""

from collections.abc import Iterator
from datetime import date, timedelta

from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from pricedesk.demo.levels import level, on_tick
from pricedesk.demo.trading import Row

_HISTORY_DAYS = 75


def value_row(series: Series, day: date, period: Period | None, *, forward: bool = False) -> Row:
    value = on_tick(series, level(series, day, period if forward else None))
    return {
        "date": day,
        "series": series.code,
        "period": None if series.is_prompt else period,
        "value": value,
    }


def entered_values(schedule: Schedule, day: date, *, opening: bool) -> Iterator[Row]:
    """What is new today. On the opening day, also what had been announced before."""
    for series in schedule.methodology.series.values():
        if series.method == "announced" and series.rolls:
            # Producers announce two days before the month, and official figures come two months after it.
            for ahead in range(-5, 2):
                month = Period.month(day.year, day.month + ahead)
                known = month.end + timedelta(56) if series.optional else month.start - timedelta(2)
                if known <= day and (opening or day - known < timedelta(14)):
                    yield value_row(series, known, month)
        elif series.is_entered and series.max_age is None:
            if opening:
                yield value_row(series, date(day.year - (day.month < 10), 10, 1), None)
        elif series.is_entered and (opening or series.weekday in (None, day.weekday())):
            periods = schedule.periods(series, day)
            yield from (value_row(series, day, period, forward=len(periods) > 1) for period in periods)


def price_history(schedule: Schedule, first: date) -> Iterator[Row]:
    """The weeks before the demo began, for the series that are averaged or charted, and forward prices."""
    methodology = schedule.methodology
    codes = {series.average_of for series in methodology.series.values() if series.average_of}
    codes.update(methodology.report.headlines, *(lines for _, lines in methodology.report.charts))
    for series in map(methodology.series.__getitem__, sorted(codes)):
        for day in Period(first - timedelta(_HISTORY_DAYS), first - timedelta(1)).days():
            if not series.is_entered and schedule.is_due(series, day):
                yield value_row(series, day, schedule.periods(series, day)[0])
    # With only a front month to go by, the influence test would hold every distant one.
    for series in methodology.series.values():
        if series.takes_submissions and not series.is_prompt:
            day = schedule.previous(series, first)
            front, *later = schedule.periods(series, day)
            if series.code not in codes:
                yield value_row(series, day, front)
            yield from (value_row(series, day, period, forward=True) for period in later)
