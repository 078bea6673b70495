"""The chart of an alert's evidence."""

from datetime import UTC, datetime, time, timedelta, tzinfo
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django import template

from assessments.common.plotting import Frame, day_labels, hour_labels
from assessments.common.templatetags.charts import SHAPES
from compliance.surveillance.patterns.measures import OTHERS
from compliance.surveillance.patterns.records import Evidence, Exhibit

register = template.Library()

_HEIGHT = 220
_MARGIN = timedelta(minutes=20)
_UNITS = {"lean": "% from others' data", "share": "%"}


@register.inclusion_tag("compliance/surveillance/alerts/chart.html")
def evidence_chart(evidence: Evidence, unit: str, zone: tzinfo = UTC) -> dict[str, Any]:
    plotted = [(each, value) for each in evidence.exhibits if (value := _value(evidence, each)) is not None]
    points = [*evidence.line, *((each.report.time, value) for each, value in plotted)]
    times = [moment.astimezone(zone) for moment, _ in points]
    first, last = min(times) - _MARGIN, max(times) + _MARGIN
    values = [value for _, value in points] + [Decimal(0)] * (evidence.measure != "level")
    frame = Frame.around(first.timestamp(), last.timestamp(), values, _HEIGHT)
    roles = list(dict.fromkeys(each.role for each, _ in plotted))
    tones = {role: "other" if role == OTHERS else f"r{min(place, 1)}" for place, role in enumerate(roles)}
    line = [(frame.x(moment.timestamp()), frame.y(value), value) for moment, value in evidence.line]
    return {
        "frame": frame,
        "unit": _UNITS.get(evidence.measure, unit),
        "zone": str(zone).rpartition("/")[2].replace("_", " "),
        "labels": [frame.label(moment.timestamp(), words) for moment, words in _labels(first, last)],
        "closes": evidence.closes
        and first <= evidence.closes <= last
        and frame.x(evidence.closes.timestamp()),
        "line": line,
        "strokes": list(pairwise(line)),
        "line_name": evidence.line_name,
        "tones": tones.items(),
        "kinds": [(kind, SHAPES[kind]) for kind in dict.fromkeys(each.report.kind for each, _ in plotted)],
        # The first role is the pattern's own, and is drawn last so that nothing covers it.
        "marks": [
            (
                each,
                tones[each.role],
                frame.x(each.report.time.timestamp()),
                frame.y(value),
                SHAPES[each.report.kind],
            )
            for each, value in reversed(plotted)
        ],
    }


def _value(evidence: Evidence, exhibit: Exhibit) -> Decimal | None:
    return exhibit.report.level if evidence.measure == "level" else exhibit.lean


def _labels(first: datetime, last: datetime) -> list[tuple[datetime, str]]:
    if first.date() == last.date() or last - first < timedelta(hours=20):
        return [(moment, f"{moment:%H:%M}") for moment in hour_labels(first, last)]
    days = [first.date() + timedelta(offset) for offset in range(1, (last.date() - first.date()).days + 1)]
    return [(datetime.combine(day, time(), first.tzinfo), words) for day, words in day_labels(days)]
