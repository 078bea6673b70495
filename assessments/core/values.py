"""Looks up given values by date, and remembers which were read."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterable
from datetime import date
from operator import attrgetter

from assessments.core.facts import Value

_day = attrgetter("day")


def _order(value: Value) -> tuple[object, ...]:
    # Read backwards, a day's values come with stated periods first, and the nearest of those first.
    period = value.period
    ends = (-period.start.toordinal(), -period.end.toordinal()) if period else ()
    return value.series, value.day, ends, value.value, value.review, str(value.low), str(value.high)


class ValueBook:
    def __init__(self, values: Iterable[Value]) -> None:
        self._by_series: dict[str, list[Value]] = {}
        for value in sorted(values, key=_order):
            self._by_series.setdefault(value.series, []).append(value)
        self._read: set[Value] = set()

    def add(self, value: Value) -> None:
        insort(self._by_series.setdefault(value.series, []), value, key=_order)

    def unread(self) -> "ValueBook":
        """The same values, shared rather than copied, with none yet noted as read."""
        book = ValueBook(())
        book._by_series = self._by_series
        return book

    def has(self, series: str) -> bool:
        return series in self._by_series

    def latest(self, series: str, since: date, until: date, fits: Callable[[Value], bool]) -> Value | None:
        """The newest value that fits, dated within the two days."""
        values = self._by_series.get(series, ())
        first, last = bisect_left(values, since, key=_day), bisect_right(values, until, key=_day)
        for index in range(last - 1, first - 1, -1):
            if fits(values[index]):
                self._read.add(values[index])
                return values[index]
        return None

    def between(self, series: str, since: date, until: date) -> list[Value]:
        """Oldest first. None counts as read until it is passed to `note`."""
        values = self._by_series.get(series, [])
        return values[bisect_left(values, since, key=_day) : bisect_right(values, until, key=_day)]

    def note(self, value: Value) -> Value:
        self._read.add(value)
        return value

    @property
    def read(self) -> tuple[Value, ...]:
        """The values that were found. Given only these, the same look-ups find the same."""
        return tuple(sorted(self._read, key=_order))
