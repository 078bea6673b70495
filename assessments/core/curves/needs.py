"""How far back curves read, so that a desk need not load years of points to build one day's."""

from collections.abc import Callable, Collection, Iterator
from datetime import date, timedelta

from assessments.core.curves.feeds import earliest
from assessments.core.curves.proxies import FRONT_REACH
from assessments.core.inputs import oldest_usable
from assessments.core.methodology import Methodology
from assessments.core.periods import Period
from assessments.core.schedule import Schedule

# The oldest day's spot price may be one that was carried forward.
_CARRIED = timedelta(days=31)


def curve_inputs(schedule: Schedule, day: date) -> Iterator[tuple[str, date]]:
    """Each series that a curve may read, and the earliest date that could count."""
    known = schedule.methodology.series
    for series in known.values():
        if curve := series.curve:
            previous, first = schedule.previous(series, day), earliest(series, day)
            yield series.code, previous if curve.anchor else min(previous, first)
            for code in curve.reads:
                if code != curve.anchor:
                    yield code, _carried(first)
                elif code in known and known[code].is_entered:
                    yield code, oldest_usable(known[code], previous)
                else:
                    yield code, _carried(previous)


def _carried(day: date) -> date:
    return max(day, date.min + _CARRIED) - _CARRIED


def front_months(schedule: Schedule, day: date) -> tuple[list[str], date, list[Period]]:
    """The curves of which, before a date, only some months can be read; that date; and the months."""
    curves = [series for series in schedule.methodology.series.values() if series.by_proxy]
    since = min((earliest(series, day) for series in curves), default=day)
    count = 12 * (day.year - since.year) + day.month - since.month + FRONT_REACH + 1
    return (
        [series.code for series in curves],
        min((schedule.previous(series, day) for series in curves), default=day),
        [Period.month(since.year, since.month + ahead) for ahead in range(count)],
    )


def spots_needed(
    methodology: Methodology, day: date, days_of: Callable[[str, date], Collection[date]]
) -> dict[str, date]:
    """How far back the anchored curves' spot prices must go to make up their common days.

    `days_of` gives the days, from a date on, for which a series has a value.
    """
    since: dict[str, date] = {}
    for series in methodology.series.values():
        if (curve := series.curve) and curve.anchor:
            limit, pair = earliest(series, day), (curve.spot, curve.anchor_spot)
            # Enough for a daily price, then for a weekly one, and only then all that there is.
            for first in (*(max(limit, day - timedelta(n * max(curve.days, 30))) for n in (2, 9)), limit):
                if len(set(days_of(pair[0], first)).intersection(days_of(pair[1], first))) >= curve.days:
                    break
            since |= {code: min(_carried(first), since.get(code, day)) for code in pair}
    return since
