"""Values that look like a slipped decimal point or a wrong unit. They are stored only once confirmed."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max, QuerySet

from accounts.errors import Refused
from assessments.common.changes import Changes
from assessments.core import facts
from assessments.core.methodology import Series
from assessments.core.words import long_date
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price
from assessments.submissions.models import Value

# The market moves too, so each factor stands for a band about it.
_FACTORS = {
    10: ("ten times", "a tenth of"),
    100: ("a hundred times", "a hundredth of"),
    1000: ("a thousand times", "a thousandth of"),
}
_BAND = Decimal("1.4")
_MOST_LISTED = 10

_Figures = dict[tuple[date, str], Decimal]  # by day and period


class TenfoldValues(Refused):
    def __init__(self, doubts: Sequence[str]) -> None:
        words = "Not stored yet: check the decimal point and unit of each value listed, then confirm it."
        super().__init__(words, doubts)


def tenfold_values(changes: Changes[facts.Value, Value]) -> list[str]:
    """A sentence for each value that differs from the last by a factor of about 10, 100 or 1,000."""
    by_series: dict[str, _Figures] = {}
    for row in (*changes.new, *(row for _, row in changes.amended)):
        by_series.setdefault(row.series, {})[row.day, str(row.period or "")] = row.value
    catalogue = desk_catalogue()
    doubts = [
        doubt
        for code, sent in by_series.items()
        for doubt in _doubts(catalogue.describe(code, max(sent)[0]), sent)
    ]
    more = len(doubts) - _MOST_LISTED
    return doubts[:_MOST_LISTED] + [f"So are {more:,} more."] * (more > 0)


def _doubts(series: Series, sent: _Figures) -> Iterator[str]:
    span = min(sent)[0], max(sent)[0]
    stored = _figures(Value.objects.filter(series=series.code), *span)
    if not series.is_entered:
        stored |= _figures(Price.objects.filter(series=series.code).order_by("revision"), *span)
    figures = stored | sent
    # Near zero, a premium or a spread may well be ten times yesterday's.
    amount = series.screening.outlier_amount
    crosses_zero = series.differential_to or amount or min(figures.values()) <= 0
    least_move = 10 * (amount or 1) if crosses_zero else 0
    last: tuple[date, Decimal] | None = None
    last_of_period: dict[str, tuple[date, Decimal]] = {}
    for (day, period), value in sorted(figures.items()):
        if (day, period) in sent:
            replaced = (day, stored[day, period]) if (day, period) in stored else None
            before = last_of_period.get(period) or last or replaced
            if before and abs(value - before[1]) >= least_move and (factor := _factor(value, before[1])):
                name = f"{series.name}, {period}," if period else series.name
                yield (
                    f"{name} is {value:,f} on {long_date(day)}: about {factor} its last value, "
                    f"{before[1]:,f} on {long_date(before[0])}."
                )
                continue  # The next one is compared with the last that is not in doubt.
        last = last_of_period[period] = (day, value)


def _figures(rows: QuerySet[Any], first: date, last: date) -> _Figures:
    """Those of the span, and of the last day before it."""
    rows = rows.exclude(value=None)
    start = rows.filter(day__lt=first).aggregate(day=Max("day"))["day"] or first
    found = rows.filter(day__range=(start, last)).values_list("day", "period", "value")
    return {(day, period): value for day, period, value in found}


def _factor(value: Decimal, last: Decimal) -> str:
    small, large = sorted((abs(value), abs(last)))
    if small and large > 7 * small:
        for factor, (more, less) in _FACTORS.items():
            if factor / _BAND <= large / small <= factor * _BAND:
                return more if abs(value) == large else less
    return ""
