"""Charts as SVG drawn on the server. Their look is in desk.css."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from django import template
from django.utils.html import format_html

from assessments.common.plotting import Frame, day_labels, hour_labels
from assessments.core.words import short_date

register = template.Library()

Points = Iterable[Sequence[Any]]

_COLOURS = 6
_MOST_DOTS = 40
_MOST_READINGS = 130
_SPARK_WIDTH, _SPARK_HEIGHT = 72, 18
SHAPES = {
    "deal": "M-5,0a5,5 0 1,0 10,0a5,5 0 1,0 -10,0",
    "bid": "M0,-5L5.5,4.5H-5.5Z",
    "offer": "M0,5L5.5,-4.5H-5.5Z",
    "indication": "M-4,-4H4V4H-4Z",
}


class Mark(NamedTuple):
    """One submission on a day's chart."""

    time: datetime
    value: Decimal
    kind: str  # deal, bid, offer or indication
    outcome: str = "used"
    label: str = ""
    url: str = ""


def _in_order(points: Points) -> dict[date, Decimal]:
    return dict(sorted((day, Decimal(str(value))) for day, value, *_ in points if value is not None))


@register.inclusion_tag("parts/line_chart.html")
def line_chart(
    lines: Mapping[str, Points] | Iterable[tuple[str, Points]],
    title: str = "",
    unit: str = "",
    height: int = 220,
    empty: str = "There is no history to chart yet.",
) -> dict[str, Any]:
    """`lines` gives each line's name and its (date, number) points, as a mapping or as pairs.

    `title` is for those who cannot see the chart: put a heading above it for those who can.
    """
    pairs = lines.items() if isinstance(lines, Mapping) else lines or ()
    named = [(name, found) for name, points in pairs if (found := _in_order(points))]
    if not named:
        return {"empty": empty}
    days = sorted({day for _, points in named for day in points})
    values = (value for _, points in named for value in points.values())
    frame = Frame.around(days[0].toordinal(), days[-1].toordinal(), values, height)
    read = days[:: -1 - len(days) // _MOST_READINGS][::-1]
    places = [float(frame.x(day.toordinal())) for day in read]
    edges = [0, *((left + right) / 2 for left, right in pairwise(places)), 100]
    return {
        "frame": frame,
        "unit": unit,
        "summary": " ".join([f"{title or 'Chart'}.", *(_summary(*line, unit) for line in named)]),
        "labels": [frame.label(day.toordinal(), words) for day, words in day_labels(days)],
        "lines": [
            {
                "name": name,
                "colour": index % _COLOURS,
                "path": frame.path(list(points.items())),
                "dots": [
                    (frame.x(day.toordinal()), frame.y(points[day]))
                    for day in (points if len(days) <= _MOST_DOTS else [max(points)])
                ],
            }
            for index, (name, points) in enumerate(named)
        ],
        "readings": [
            (
                f"{left:.2f}",
                f"{right - left:.2f}",
                "\n".join([short_date(day), *(f"{name}: {of[day]:,f}" for name, of in named if day in of)]),
            )
            for day, left, right in zip(read, edges, edges[1:], strict=False)
        ],
    }


def _summary(name: str, points: Mapping[date, Decimal], unit: str) -> str:
    first, last = min(points), max(points)
    latest = f"{points[last]:,f} {unit}".strip() + f" on {short_date(last)}"
    if first == last:
        return f"{name}: {latest}."
    ends = f"lowest {min(points.values()):,f}, highest {max(points.values()):,f}"
    return f"{name}: from {points[first]:,f} on {short_date(first)} to {latest}; {ends}."


@register.simple_tag
def sparkline(points: Points) -> str:
    """A trend the size of a word, from (date, number) points, evenly spaced. The last has a dot."""
    values = list(_in_order(points or ()).values())
    if not values:
        return ""
    low, span, steps = min(values), max(values) - min(values), len(values) - 1
    places = [
        f"{3 + (_SPARK_WIDTH - 6) * (index / steps if steps else 1):.0f},"
        f"{3 + (_SPARK_HEIGHT - 6) * (1 - float((value - low) / span) if span else 0.5):.1f}"
        for index, value in enumerate(values)
    ]
    return format_html(
        '<svg class="spark" width="{}" height="{}" role="img" aria-label="{}">'
        '<path d="M{}"/><path class="last" d="M{}h0"/></svg>',
        _SPARK_WIDTH,
        _SPARK_HEIGHT,
        f"From {values[0]:,f} to {values[-1]:,f}" if steps else f"{values[0]:,f}",
        " ".join(places),
        places[-1],
    )


@register.inclusion_tag("parts/day_chart.html")
def day_chart(
    marks: Iterable[Mark],
    closes: datetime,
    low: Decimal | None = None,
    high: Decimal | None = None,
    unit: str = "",
    height: int = 230,
) -> dict[str, Any]:
    """A day's submissions by time and level, with the price as a band. Times are in the zone of `closes`."""
    # What counts is drawn last, so that nothing covers it.
    marks = sorted(marks, key=lambda mark: (mark.outcome == "held", mark.outcome == "used", mark.time))
    if not marks:
        return {"empty": "There is no market data to chart."}
    times = [closes, *(mark.time.astimezone(closes.tzinfo) for mark in marks)]
    first, last = min(times) - timedelta(minutes=20), max(times) + timedelta(minutes=20)
    ends = [end for end in (low, high) if end is not None]
    frame = Frame.around(first.timestamp(), last.timestamp(), [*ends, *(m.value for m in marks)], height)
    held = sum(mark.outcome == "held" for mark in marks)
    band = None
    if ends:
        top, bottom = float(frame.y(max(ends))), float(frame.y(min(ends)))
        band = {"top": f"{top - 1:.1f}", "height": f"{bottom - top + 2:.1f}"}
    return {
        "frame": frame,
        "unit": unit,
        "summary": f"The day's market data by time and price: {len(marks)} in all, {held} held.",
        "labels": [frame.label(moment.timestamp(), f"{moment:%H:%M}") for moment in hour_labels(first, last)],
        "closes": frame.x(closes.timestamp()),
        "zone": str(closes.tzinfo).rpartition("/")[2].replace("_", " "),
        "band": band,
        "marks": [
            (mark, frame.x(mark.time.timestamp()), frame.y(mark.value), SHAPES[mark.kind]) for mark in marks
        ],
        "kinds": [(kind, shape) for kind, shape in SHAPES.items() if any(m.kind == kind for m in marks)],
        "outcomes": {mark.outcome for mark in marks},
    }


@register.simple_tag
def share_bar(percent: Decimal | float, warn: bool = False) -> str:
    """A bar for a share from 0 to 100, to set beside its figure."""
    return format_html(
        '<svg class="share{}" width="80" height="8" aria-hidden="true">'
        '<rect width="100%" height="8"/><rect width="{}%" height="8"/></svg>',
        " warn" if warn else "",
        f"{min(max(float(percent or 0), 0), 100):.1f}",
    )
