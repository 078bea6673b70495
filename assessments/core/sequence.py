"""Assesses a run of days from a fixed set of facts, each day's prices feeding the next."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from assessments.core.assess import assess
from assessments.core.catalogue import Catalogue
from assessments.core.facts import Facts, Submission
from assessments.core.methodology import Methodology
from assessments.core.needs import outside_series
from assessments.core.precedents import DealHistory
from assessments.core.results import Assessment
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook


def assess_days(catalogue: Catalogue, code: str, days: Iterable[date], facts: Facts) -> Iterator[Assessment]:
    """One assessment for each of the days, which must ascend, under the version in force on it."""
    values = ValueBook(facts.values)
    version: _Version | None = None
    for day in days:
        methodology = catalogue.in_force(code, day)
        if version is None or version.methodology is not methodology:
            version = _Version(methodology, catalogue, facts, values)
        submissions = version.by_day.get(day, [])
        today = replace(
            facts,
            submissions=submissions,
            precedents=version.history.precedents(day, submissions),
            outside=outside_series(catalogue, methodology, day, submissions, facts.closures),
        )
        assessment = assess(methodology, day, today, values)
        for price in assessment.prices:
            if price.value is None or price.origin == "entered":
                continue
            # A given value is already in the book, unless a held deal has since put it under review.
            if (price.origin != "given" or price.review) and (made := price.as_value(day)):
                values.add(made)
        yield assessment


class _Version:
    def __init__(
        self, methodology: Methodology, catalogue: Catalogue, facts: Facts, values: ValueBook
    ) -> None:
        self.methodology = methodology
        *earlier, schedule = (
            Schedule(version, facts.closures, values.unread())
            for version in catalogue.versions(methodology.code)
            if version.effective <= methodology.effective
        )
        self.history = DealHistory(schedule, facts.submissions, earlier)
        self.by_day: dict[date, list[Submission]] = {}
        for submission in facts.submissions:
            if series := methodology.series.get(submission.market):
                self.by_day.setdefault(series.day_of(submission.time), []).append(submission)
