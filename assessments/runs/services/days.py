"""A day as it was run, opened for reading."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

from django.db.models import Subquery
from django.db.models.functions import Coalesce

from accounts.rights import Scope
from assessments.core.errors import InputError, suggest
from assessments.core.facts import Facts
from assessments.core.methodology import Methodology, Series
from assessments.core.periods import Period
from assessments.core.results import Assessment, Outcome, Price
from assessments.core.snapshots import as_run
from assessments.rulebooks.catalogue import methodology_of, scope_of
from assessments.runs.models import DayState, Run
from assessments.runs.services.snapshots import assessment_of, facts_of


@dataclass
class Day:
    """A stored run, opened for reading."""

    run: Run

    @property
    def date(self) -> date:
        return self.run.day

    @cached_property
    def methodology(self) -> Methodology:
        return methodology_of(self.run.version)

    @cached_property
    def assessment(self) -> Assessment:
        return assessment_of(self.run)

    @cached_property
    def facts(self) -> Facts:
        return as_run(self.methodology, self.date, facts_of(self.run), self._stored_outcomes())

    def _stored_outcomes(self) -> Iterator[Outcome]:
        # A generator, since only an old run's facts need its result read.
        yield from self.assessment.outcomes

    @cached_property
    def outcomes(self) -> dict[tuple[str, str], Outcome]:
        return {outcome.key: outcome for outcome in self.assessment.outcomes}

    @cached_property
    def closes(self) -> dict[str, datetime]:
        """Each region that has a price due, and when its last one closes; the earliest first."""
        found: dict[str, datetime] = {}
        for series in map(self.series, {price.series for price in self.assessment.prices}):
            moment = series.closes_at(self.date)
            found[series.region] = max(found.get(series.region, moment), moment)
        return dict(sorted(found.items(), key=lambda item: (item[1], item[0])))

    @property
    def key(self) -> dict[str, Any]:
        """For filtering the records about this day."""
        return {"methodology": self.run.methodology, "day": self.date}

    @property
    def is_outdated(self) -> bool:
        return outdated_since(self.run.methodology, self.date, self.run) is not None

    def series(self, code: str) -> Series:
        if code not in self.methodology.series:
            raise InputError(
                f"{self.run.version} has no series '{code}'.{suggest(code, self.methodology.series)}"
            )
        return self.methodology.series[code]

    def region(self, code: str) -> str:
        """The name of a region that has prices due."""
        if code not in self.closes:
            raise InputError(
                f"'{code}' has no prices on {self.date}. The day's regions: {', '.join(self.closes)}."
            )
        return self.methodology.regions[code]

    def scope(self, code: str) -> Scope:
        return scope_of(self.methodology, self.series(code))

    def price(self, code: str, period: Period | None = None) -> Price:
        """The period may be left out where the series has only one."""
        series = self.series(code)
        listed = [price for price in self.assessment.prices if price.series == code]
        if not listed:
            raise InputError(f"{series.code} is not published on {self.date}.")
        found = [price for price in listed if period in (None, price.period)]
        if len(found) != 1:
            raise InputError(
                f"Give one of the periods of {code}: {', '.join(str(p.period) for p in listed)}."
            )
        return found[0]


def latest_day(methodology: str, day: date) -> Day | None:
    """The day as it was last run."""
    runs = Run.objects.filter(methodology=methodology, day=day).select_related("version", "inputs", "result")
    run = runs.order_by("pk").last()
    return Day(run) if run else None


def outdated_since(methodology: str, day: date, run: Run | None) -> datetime | None:
    """Since when the run has been behind the record, if it is. A published day never is."""
    key = {"methodology": methodology, "day": day}
    # A worker may have run the day, and cleared its mark, since this run was read.
    later = Run.objects.filter(**key, pk__gt=run.pk if run else 0).order_by("pk").values("made_at")[:1]
    states = DayState.objects.filter(**key).annotate(since=Coalesce("due_since", Subquery(later)))
    return states.values_list("since", flat=True).first()
