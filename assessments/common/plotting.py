"""The geometry of a page's charts.

Across is in per cent and down is in pixels, so a chart fits any width and its text stays one size.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby

from assessments.common.scales import Point, date_ticks, stretches, value_ticks
from assessments.core.words import day_and_month

_TOP, _FOOT = 8, 22
_MARGIN = 1.5
_DIGIT_WIDTH = 7
_LABELS = 5
# More columns than a wide screen could tell apart.
_COLUMNS = 600


@dataclass
class Frame:
    """A chart's axes. Positions along the bottom are any numbers, such as ordinals or timestamps."""

    first: float
    last: float
    ticks: list[Decimal]
    height: int

    @classmethod
    def around(cls, first: float, last: float, values: Iterable[Decimal], height: int) -> "Frame":
        values = list(values)
        ticks = value_ticks(min(values), max(values))
        return cls(first, last, ticks, height)

    def x(self, position: float) -> str:
        share = (position - self.first) / (self.last - self.first) if self.last > self.first else 0.5
        return f"{_MARGIN + share * (100 - 2 * _MARGIN):.2f}"

    def y(self, value: Decimal) -> str:
        share = float((value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]))
        return f"{self.floor - share * (self.floor - _TOP):.1f}"

    @property
    def floor(self) -> int:
        return self.height - _FOOT

    @property
    def rules(self) -> list[tuple[str, str]]:
        """Each gridline's height and label."""
        return [(self.y(tick), f"{tick:,f}") for tick in self.ticks]

    @property
    def gutter(self) -> int:
        return 8 + _DIGIT_WIDTH * max(len(label) for _, label in self.rules)

    def label(self, position: float, words: str) -> tuple[str, str, str]:
        """A label under the chart: its place, its anchor, which keeps it inside the edges, and its words."""
        x = self.x(position)
        return x, "end" if float(x) > 96 else "start" if float(x) < 2 else "middle", words

    def path(self, points: Sequence[Point]) -> str:
        """Broken where the series paused. A lone point is a line of no length, which shows as a dot."""
        parts = []
        for stretch in stretches(points):
            places = [f"{self.x(day.toordinal())},{self.y(value)}" for day, value in self._thinned(stretch)]
            parts.append("M" + " ".join(places if len(places) > 1 else places * 2))
        return "".join(parts)

    def _thinned(self, points: Sequence[Point]) -> list[Point]:
        """Each column's lowest and highest, so that years of prices keep their spikes."""
        width = max(1, (self.last - self.first) / _COLUMNS)
        kept = {points[0], points[-1]}
        for _, column in groupby(points, key=lambda point: point[0].toordinal() // width):
            ranked = sorted(column, key=lambda point: point[1])
            kept |= {ranked[0], ranked[-1]}
        return sorted(kept)


def day_labels(days: Sequence[date]) -> list[tuple[date, str]]:
    """Days over a few months, and the starts of months or years over longer."""
    first, last = days[0], days[-1]
    if (last - first).days <= 120:
        ticks = date_ticks(days) if first < last else [last]
        return [(day, day_and_month(day)) for day in ticks[-_LABELS:]]
    months = range(first.year * 12 + first.month - (first.day == 1), last.year * 12 + last.month)
    steps = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200)
    step = next((step for step in steps if len(months) <= step * (_LABELS - (step < 12))), 24_000)
    starts = (date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0)
    return [(day, str(day.year) if step >= 12 else f"{day:%b %Y}") for day in starts]


def hour_labels(first: datetime, last: datetime) -> list[datetime]:
    """Round times between the two, in the first one's zone."""
    minutes = (last - first).total_seconds() / 60
    step = next((step for step in (10, 15, 30, 60, 120, 180, 240) if minutes <= step * (_LABELS + 1)), 360)
    midnight = first.replace(hour=0, minute=0, second=0, microsecond=0)
    times = (midnight + timedelta(minutes=offset) for offset in range(0, 2 * 24 * 60, step))
    return [moment for moment in times if first <= moment <= last]
