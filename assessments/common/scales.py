"""The arithmetic of a chart's axes."""

from collections.abc import Sequence
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from itertools import pairwise
from statistics import median_low

Point = tuple[date, Decimal]

_STEPS = 5
_DATE_LABELS = 5
# Days from the Thursday before Easter to the Tuesday after: a closure, not a gap.
_LONG_WEEKEND = 5


def value_ticks(low: Decimal, high: Decimal) -> list[Decimal]:
    """Two or more round, evenly spaced values that cover the range."""
    if low == high:
        margin = abs(low) / 100 or Decimal(1)
        low, high = low - margin, high + margin
    rough = (high - low) / _STEPS
    power = Decimal(1).scaleb(rough.adjusted())
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough).normalize()
    first = int((low / step).to_integral_value(ROUND_FLOOR))
    last = int((high / step).to_integral_value(ROUND_CEILING))
    return [step * index for index in range(first, last + 1)]


def date_ticks(days: Sequence[date]) -> list[date]:
    """A few of the sorted days, the last among them, far enough apart to be labelled."""
    apart = (days[-1] - days[0]).days / _DATE_LABELS
    ticks = [days[-1]]
    for day in reversed(days[:-1]):
        if (ticks[-1] - day).days >= apart:
            ticks.append(day)
    return ticks[::-1]


def stretches(points: Sequence[Point]) -> list[list[Point]]:
    """Sorted points, split where the series paused, so that no line claims prices that were not made."""
    if not points:
        return []
    steps = [(after[0] - before[0]).days for before, after in pairwise(points)]
    longest = max(_LONG_WEEKEND, 1.5 * median_low(steps or [0]))
    found = [[points[0]]]
    for step, point in zip(steps, points[1:], strict=True):
        if step > longest:
            found.append([])
        found[-1].append(point)
    return found
