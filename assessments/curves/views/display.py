"""A day's curves as the pages and the API show them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.http import Http404

from accounts.errors import NOT_YOUR_METHODOLOGY, Forbidden
from accounts.models import READERS, STAFF
from accounts.rights import Rights
from assessments.access.restriction import covered
from assessments.board.services import markets
from assessments.common.plotting import Frame, day_labels
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.results import ORIGINS, Price
from assessments.core.words import day_and_month
from assessments.core.zones import load_zone
from assessments.curves.services.origins import mix, model_words
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.days import Day, latest_day
from assessments.runs.services.prices import PREVIOUS_WITHIN, History, as_published
from assessments.signoff.services.open_items import awaited, in_doubt

_MONTH = timedelta(days=30)
# Each origin has a shape as well as a colour, so that neither is needed alone.
_DOT, _SQUARE = "M-4,0a4,4 0 1,0 8,0a4,4 0 1,0 -8,0", "M-3.5,-3.5H3.5V3.5H-3.5Z"
_DIAMOND, _TRIANGLE = "M0,-5L5,0L0,5L-5,0Z", "M0,-4.5L4.5,4H-4.5Z"
_SHAPES = {
    "quoted": _SQUARE,
    "solved": _DIAMOND,
    "proxy": _TRIANGLE,
    "anchor": _TRIANGLE,
    "judgment": _SQUARE,
}


class Earlier(NamedTuple):
    day: date
    values: Mapping[Period | None, Decimal]


@dataclass
class Curve:
    day: Day
    series: Series
    points: list[Price]
    readable: set[str]

    @cached_property
    def months(self) -> list[Price]:
        return [point for point in self.points if point.period.shape == "month"]

    @property
    def outline(self) -> list[tuple[date, Decimal | None]]:
        return [(point.period.start, point.value) for point in self.months]

    @property
    def origins(self) -> list[tuple[str, str, int]]:
        return [(origin, ORIGINS[origin], count) for origin, count in mix(self.months)]

    @property
    def model(self) -> str:
        return model_words(self.day, self.series.code, self.points, self.readable)

    @property
    def doubts(self) -> int:
        return sum(bool(point.checks) for point in self.points)

    @property
    def missing(self) -> int:
        return sum(point.value is None for point in self.points)

    def earlier(self, *, public: bool) -> tuple[Earlier | None, Earlier | None]:
        """The previous curve on record, and that of a month ago."""
        code, found = self.day.run.methodology, []
        for last in (self.day.date - timedelta(1), self.day.date - _MONTH):
            history = History(code, [self.series.code], last - PREVIOUS_WITHIN, last, public=public)
            points = history.latest(self.series)
            found.append(Earlier(points[0].day, {p.period: p.value for p in points}) if points else None)
        return found[0], found[1]


class CurveDay:
    """Those of the day's curves that this person may see. Before publication that is for staff alone."""

    def __init__(self, rights: Rights, methodology: str, day: date) -> None:
        self.rights, self.date, self.catalogue = rights, day, desk_catalogue()
        self.rules = markets.rules_for(self.catalogue, methodology, day)
        if not self.rules.has_curves:
            raise Http404
        self.staff = covered(rights, self.rules, *STAFF)
        readable = covered(rights, self.rules, *READERS)
        if not readable:
            raise Forbidden(NOT_YOUR_METHODOLOGY)
        assessed = latest_day(methodology, day)
        issued = as_published(assessed) if assessed else []
        self.published = bool(issued)
        self.readable = readable if issued else self.staff
        self.run = assessed if self.readable and assessed and assessed.closes else None
        self.curves: dict[str, Curve] = {}
        doubted = {(p.series, p.period) for p in in_doubt(self.run)} if self.run and not issued else ()
        for price in issued or (self.run.assessment.prices if self.run else ()):
            if self.run and price.series in self.readable and (series := self.run.series(price.series)).curve:
                curve = self.curves.setdefault(series.code, Curve(self.run, series, [], self.readable))
                curve.points.append(
                    price if (price.series, price.period) in doubted else price._replace(checks=())
                )

    def frame(self) -> dict[str, Any]:
        """What `assessments/curves/curves_frame.html` draws."""
        code, staff, deadline = self.rules.code, bool(self.staff), self.rules.report.deadline
        sets = markets.methodologies_for(self.rights, self.catalogue, self.date, *READERS)
        return {
            "rules": self.rules,
            "day": self.date,
            "assessed": self.run,
            "published": self.published,
            "staff": staff,
            "deadline": deadline and deadline.on(self.date).astimezone(load_zone(deadline.zone)),
            "sets": [rules for rules in sets if rules.has_curves],
            "before": markets.day_before(code, self.date, staff=staff),
            "after": markets.day_after(code, self.date, staff=staff),
            "awaited": awaited(self.run) if self.run and not self.published else [],
            "doubts": sum(curve.doubts for curve in self.curves.values()),
        }


def chart(curve: Curve, earlier: tuple[Earlier | None, Earlier | None]) -> dict[str, Any]:
    """The months against the same months of earlier curves. Empty if there is nothing to draw."""
    months = [point.period for point in curve.months]
    lines = [
        (name, tone, found)
        for name, tone, values in _lines(curve, earlier)
        if (found := [(month.start, value) for month in months if (value := values.get(month)) is not None])
    ]
    if not lines:
        return {}
    starts = [month.start for month in months]
    values = (value for _, _, points in lines for _, value in points)
    frame = Frame.around(starts[0].toordinal(), starts[-1].toordinal(), values, 300)
    return {
        "frame": frame,
        "labels": [frame.label(day.toordinal(), words) for day, words in day_labels(starts)],
        "lines": [(name, tone, frame.path(points)) for name, tone, points in lines],
        "marks": [
            (
                p,
                ORIGINS[p.origin],
                frame.x(p.period.start.toordinal()),
                frame.y(p.value),
                _SHAPES.get(p.origin, _DOT),
            )
            for p in curve.months
            if p.value is not None and p.origin
        ],
        "key": [(origin, label, _SHAPES.get(origin, _DOT)) for origin, label, _ in curve.origins],
    }


def _lines(
    curve: Curve, earlier: tuple[Earlier | None, Earlier | None]
) -> Iterator[tuple[str, str, Mapping[Any, Decimal | None]]]:
    for tone, found in (("old", earlier[1]), ("previous", earlier[0])):
        if found:
            yield day_and_month(found.day), tone, found.values
    yield day_and_month(curve.day.date), "today", {p.period: p.value for p in curve.months}
