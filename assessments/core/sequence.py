"""Assesses a run of days from a fixed set of facts, each day's prices feeding the next."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from operator import attrgetter

from assessments.core.assess import assess
from assessments.core.catalogue import Catalogue
from assessments.core.facts import Facts, Submission, Value
from assessments.core.methodology import Methodology
from assessments.core.needs import outside_series, values_needed
from assessments.core.precedents import DealHistory
from assessments.core.results import Assessment
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook

_day = attrgetter("day")


def assess_days(catalogue: Catalogue, code: str, days: Iterable[date], facts: Facts) -> Iterator[Assessment]:
    """One assessment for each of the days, which must ascend, under the version in force on it."""
    values: dict[str, list[Value]] = {}
    for value in sorted(facts.values, key=_day):
        values.setdefault(value.series, []).append(value)
    version: _Version | None = None
    for day in days:
        methodology = catalogue.in_force(code, day)
        if version is None or version.schedule.methodology is not methodology:
            version = _Version(methodology, facts)
        submissions = version.by_day.get(day, [])
        outside = outside_series(catalogue, methodology, day, submissions, facts.closures)
        since = values_needed(version.schedule, day, submissions, outside)
        needed = [
            value
            for series, known in values.items()
            for value in known[
                bisect_left(known, since.get(series, day), key=_day) : bisect_right(known, day, key=_day)
            ]
        ]
        precedents = version.history.precedents(day, submissions)
        assessment = assess(
            methodology,
            day,
            replace(facts, submissions=submissions, values=needed, precedents=precedents, outside=outside),
        )
        for price in assessment.prices:
            # A given value is already on the list, unless a held deal has since put it under review.
            new = price.origin not in ("entered", "given") or price.review
            if new and (made := price.as_value(day)):
                insort(values.setdefault(price.series, []), made, key=_day)
        yield assessment


class _Version:
    def __init__(self, methodology: Methodology, facts: Facts) -> None:
        self.schedule = Schedule(methodology, facts.closures, ValueBook(facts.values))
        self.history = DealHistory(self.schedule, facts.submissions)
        self.by_day: dict[date, list[Submission]] = {}
        for submission in facts.submissions:
            if series := methodology.series.get(submission.market):
                self.by_day.setdefault(series.day_of(submission.time), []).append(submission)
