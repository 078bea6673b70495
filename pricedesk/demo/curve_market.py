"""The made-up history, inputs and quotes behind the demo's curves, as rows of a file."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from random import Random

from assessments.core.curves.feeds import factor_between
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from pricedesk.demo.levels import MARKET, fits, level, on_tick
from pricedesk.demo.references import value_row
from pricedesk.demo.trading import Row

_STORY = MARKET["curves"]
# A few more days than a correlation needs, since the calendars differ.
_HISTORY_DAYS = 24
_THURSDAY = 3


def _row(series: Series, day: date, period: Period | None, number: float) -> Row:
    figure = f"{number:.{max(series.places, 2)}f}"
    return {"date": day, "series": series.code, "period": period, "value": figure}


def _spot(series: Series, day: date) -> Iterator[Row]:
    if day.weekday() == _THURSDAY or not fits(series, _STORY["weekly"]):
        noise = Random(f"{series.code}{day}").gauss(0, 0.02 if fits(series, _STORY["loose"]) else 0.0006)
        yield _row(series, day, None, level(series, day) * (1 + noise))


def _whole_curve(schedule: Schedule, series: Series, day: date, known: Mapping[str, Series]) -> Iterator[Row]:
    assert series.curve
    like = known[series.curve.starts_from or series.curve.spot]
    for period in schedule.periods(series, day):
        yield _row(series, day, period, level(like, day, period) * float(factor_between(like, series) or 1))


def history(schedule: Schedule, read: Schedule | None, first: date, opened: date) -> Iterator[Row]:
    """What the curves need from before their first day. The desk made its own prices from `opened`."""
    rules = schedule.methodology
    known = {**(read.methodology.series if read else {}), **rules.series}
    curves = [series for series in rules.series.values() if series.curve]
    inputs = dict.fromkeys(code for series in curves if series.curve for code in series.curve.reads)
    days = list(Period(schedule.previous(curves[0], first, _HISTORY_DAYS), first - timedelta(1)).days())
    for series in map(known.__getitem__, inputs):
        for day in days:
            if series.code in rules.series:
                if series.is_prompt and schedule.is_due(series, day):
                    yield from _spot(series, day)
            elif read and day < opened and series.method != "announced" and read.is_due(series, day):
                yield value_row(series, day, read.periods(series, day)[0])
    for series in curves:
        if series.code in rules.report.headlines[:2]:
            yield from _whole_curve(schedule, series, schedule.previous(series, first - timedelta(30)), known)
        # With no close anchor, a curve can only move on from an earlier one.
        if fits(series, _STORY["loose"]):
            yield from _whole_curve(schedule, series, schedule.previous(series, first), known)


def entered(schedule: Schedule, day: date) -> Iterator[Row]:
    """The day's anchors and spot prices."""
    for series in schedule.due(day):
        if series.is_entered and series.is_prompt:
            yield from _spot(series, day)
        elif series.is_entered:
            yield from (_row(series, day, p, level(series, day, p)) for p in schedule.periods(series, day))


def _quotes(series: Series, day: date, period: Period, middle: float, width: float) -> Iterator[Row]:
    time = (series.closes_at(day) - timedelta(minutes=20)).isoformat()
    for source, kind, side in zip(MARKET["brokers"], ("bid", "offer"), (-1, 1), strict=True):
        about = {
            "ref": f"{series.code}-{day}-{period}",
            "time": time,
            "source": source,
            "market": series.code,
        }
        yield about | {
            "kind": kind,
            "period": period,
            "price": on_tick(series, middle * (1 + side * width / 2)),
        }


def anchored_quotes(schedule: Schedule, day: date, *, troubled: bool) -> Iterator[Row]:
    """The headline curves' first two months. On a troubled day, one range needs an analyst."""
    rules = schedule.methodology
    for series in schedule.due(day):
        if series.curve and series.code in rules.report.headlines:
            for place, period in enumerate(schedule.periods(series, day)[:2]):
                wide = troubled and place and series.code == rules.report.headlines[0]
                middle = level(rules.series[series.curve.spot], day, period)
                yield from _quotes(series, day, period, middle, 0.07 if wide else 0.012)


def jump(schedule: Schedule, day: date, before: Mapping[tuple[str, Period], float]) -> Iterator[Row]:
    """One month quoted far enough from the previous curve to need confirming.

    The rest of a curve follows its quoted months, so those on either side are quoted as they were.
    """
    series = schedule.methodology.series[_STORY["jumps"]]
    for period, move in zip(schedule.periods(series, day), (1, 1.065, 1), strict=False):
        if previous := before.get((series.code, period)):
            yield from _quotes(series, day, period, previous * move, 0.008)
