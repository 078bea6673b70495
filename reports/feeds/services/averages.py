"""Monthly averages of any series, by the rule that makes the published month-to-date ones."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import NamedTuple

from assessments.common.sheets import Sheet
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology, Roll, Series
from assessments.core.numbers import as_decimal, mean, places_of, round_to
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import Price
from assessments.runs.services.prices import History, Point, last_published


class Average(NamedTuple):
    methodology: str
    series: Series
    month: Period
    period: Period | None  # None for the front period of each day
    value: Decimal
    low: Decimal | None  # the mean of the lows, if every day has one
    high: Decimal | None
    total: Decimal
    days: list[date]
    missing: list[date]  # publication days so far that have no price
    imported: int  # how many of the days come from imported history
    corrected: bool
    complete: bool


def monthly_averages(
    catalogue: Catalogue,
    methodology: str,
    wanted: Sequence[Series],
    first: date,
    last: date,
    period: Period | None = None,
) -> list[Average]:
    """For each series in turn, the whole months from `first` to `last` that have a price, oldest first.

    They read current revisions, and nothing that a subscriber could not.
    """
    first, last = first.replace(day=1), Period.month_of(last).end
    reader = _Reader(catalogue, methodology, [series.code for series in wanted], first, last)
    return [
        reader.average(series, month, list(points), period)
        for series in wanted
        for month, points in groupby(reader.points(series, period), lambda point: Period.month_of(point.day))
    ]


class _Reader:
    def __init__(self, catalogue: Catalogue, code: str, codes: list[str], first: date, last: date) -> None:
        self.catalogue, self.code = catalogue, code
        self.history = History(code, codes, first, last, public=True)
        closures = closures_around(first, last)
        self.schedule = cache(lambda rules: Schedule(rules, closures))
        self.published_to = max(last_published(code), default=date.min)
        issued = Price.objects.filter(methodology=code, series__in=codes, day__range=(first, last))
        self.revised = set(issued.filter(revision__gt=1).values_list("series", "day", "period"))
        self.gaps: dict[tuple[str, date], list[Period]] = {}
        for series, day, label in issued.current().filter(value=None).values_list("series", "day", "period"):
            self.gaps.setdefault((series, day), []).append(Period.parse(label))

    def is_due(self, code: str, day: date) -> bool | None:
        """None where no version that has the series was in force."""
        rules = self.catalogue.version_on(self.code, day)
        return (
            self.schedule(rules).is_due(rules.series[code], day) if rules and code in rules.series else None
        )

    def points(self, series: Series, period: Period | None) -> Iterator[Point]:
        for point in self.history.line(series, period):
            if point.imported and self.is_due(series.code, point.day) is False:
                continue
            # Where the front period was not assessed, the next one must not stand in for it.
            gaps = () if period else self.gaps.get((series.code, point.day), ())
            if not any(point.period and _place(gap) < _place(point.period) for gap in gaps):
                yield point

    def average(self, series: Series, month: Period, points: list[Point], period: Period | None) -> Average:
        # Such a series is a mean already. A mean of its days would weight the month's first prices most.
        is_mean = series.method == "average"
        points = points[-1:] if is_mean else points
        days, values = [point.day for point in points], [point.value for point in points]
        digits = max(map(places_of, values))
        step, places = _rounding(self.catalogue.version_on(self.code, days[-1]), series.code, digits)

        def mean_of(figures: Sequence[Decimal | None]) -> Decimal | None:
            known = [Fraction(figure) for figure in figures if figure is not None]
            return round_to(mean(known), step, places) if len(known) == len(figures) else None

        total = sum(map(Fraction, values), Fraction(0))
        due = [day for day in month.days() if self.is_due(series.code, day)]
        since = days[0] if is_mean else month.start
        missing = [day for day in due if since <= day <= self.published_to and day not in days]
        # A correction may also have taken a day's price away.
        read = [(point.day, point.period) for point in points]
        read += [
            (day, gap)
            for day in missing
            for gap in self.gaps.get((series.code, day), ())
            if period in (None, gap)
        ]
        return Average(
            *(self.code, series, month, period, round_to(total / len(values), step, places)),
            low=mean_of([point.low for point in points]),
            high=mean_of([point.high for point in points]),
            total=as_decimal(total, digits),
            days=days,
            missing=missing,
            imported=sum(point.imported for point in points),
            corrected=any((series.code, day, str(covers)) in self.revised for day, covers in read),
            complete=max(due, default=month.end) <= self.published_to,
        )


def _place(period: Period) -> tuple[bool, Period]:
    return period.length > 31, period


def _rounding(rules: Methodology | None, code: str, digits: int) -> tuple[Decimal, int]:
    """As the series' published average has it, if there is one; else two decimals, or the prices' own."""
    for other in rules.series.values() if rules else ():
        if other.average_of == code and other.round_value and other.rolls == (Roll(shape="month"),):
            return other.round_value, other.places
    return Decimal(1).scaleb(-max(2, digits)), 0


def averages_sheet(averages: Iterable[Average]) -> Sheet:
    columns = {"methodology": 13, "month": 9, "series": 40, "name": 48, "period": 11, "unit": 9}
    columns |= dict.fromkeys(
        ("low", "high", "value", "total", "days", "imported", "corrected", "complete"), 11
    )
    rows = (
        (
            *(row.methodology, str(row.month), row.series.code, row.series.name, str(row.period or "")),
            *(row.series.unit, row.low, row.high, row.value, row.total, len(row.days), row.imported),
            *(row.corrected, row.complete, " ".join(map(str, row.days)), " ".join(map(str, row.missing))),
        )
        for row in averages
    )
    return Sheet("Monthly averages", columns | {"days_counted": 40, "days_missing": 40}, rows)
