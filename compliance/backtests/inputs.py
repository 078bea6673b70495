"""A published day's facts, as another version would have read them."""

from dataclasses import replace
from datetime import date, datetime, timedelta

from django.db.models import Min

from assessments.core import facts
from assessments.core.catalogue import Catalogue
from assessments.core.facts import Facts
from assessments.core.methodology import Methodology, Parameter
from assessments.core.needs import outside_series
from assessments.core.precedents import DealHistory
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.methodologies.calendars import closed_days
from assessments.rulebooks.services.calendars import closures_around
from assessments.submissions.models import Submission, Value
from compliance.backtests.values import Values, same_unit

# Earlier deals are read this many days at a time.
_STRIDE = timedelta(days=31)


def backdated(other: Methodology, current: Methodology) -> Methodology:
    """The version as if it had always been in force. A figure that it changes holds on earlier days too."""
    parameters = dict(other.parameters)
    for code, parameter in parameters.items() if other.effective > current.effective else ():
        figure, was = parameter.on(other.effective), current.parameters.get(code)
        if figure is not None and (was is None or was.on(other.effective) != figure):
            later = (step for step in parameter.steps if step[0] > other.effective)
            parameters[code] = replace(parameter, steps=((date.min, figure), *later))
    return replace(other, effective=date.min, parameters=parameters)


def backdated_pair(
    base: Methodology, new: Methodology, current: Methodology
) -> tuple[Methodology, Methodology]:
    """Both as if they had always been in force, differing only in what `new` changes.

    Where they give a parameter different figures, those of the first such day hold on every day.
    """
    before = backdated(base, current)
    theirs, ours = dict(before.parameters), {}
    for code, parameter in new.parameters.items():
        was = base.parameters.get(code)
        steps = (*parameter.steps, *(was.steps if was else ()))
        days = sorted({new.effective, *(start for start, _ in steps if start > new.effective)})
        if day := next((day for day in days if parameter.on(day) != (was and was.on(day))), None):
            ours[code] = _always(parameter, day)
            theirs |= {code: _always(was, day)} if was else {}
        else:
            ours[code] = theirs.get(code, parameter)
    return replace(before, parameters=theirs), replace(new, effective=date.min, parameters=ours)


def _always(parameter: Parameter, day: date) -> Parameter:
    figure = parameter.on(day)
    return replace(parameter, steps=() if figure is None else ((date.min, figure),))


class Inputs:
    """Days must be asked for in order, since each reads the prices made for those before."""

    def __init__(self, catalogue: Catalogue, other: Methodology, first: date, last: date) -> None:
        self.catalogue, self.other = catalogue, other
        versions = catalogue.versions(other.code)
        self.closures = closures_around(first, last)
        for code, calendar in other.calendars.items():
            if all(version.calendars.get(code) != calendar for version in versions):
                added = closed_days(calendar, range(first.year - 2, last.year + 3))
                self.closures[code] = self.closures.get(code, frozenset()).union(added)
        self.values = Values(other)
        # Elsewhere the precedents that the day's run stored still hold.
        self._altered = {
            code
            for code, series in other.series.items()
            if series.takes_submissions and any(v.series.get(code, series) != series for v in versions)
        }
        deals = Submission.objects.filter(methodology=other.code, kind="deal")
        self._deals = deals.filter(market__in=self._altered)
        self._learnt: date = deals.aggregate(first=Min("day"))["first"] or last
        announced = Value.objects.filter(series__in=self._announced(), day__lte=last)
        self._history = DealHistory(
            Schedule(other, self.closures, ValueBook(r.as_fact() for r in announced)), ()
        )

    def _announced(self) -> set[str]:
        return {roll.after_announced for series in self.other.series.values() for roll in series.rolls}

    def facts_for(self, day: date, used: Methodology, stored: Facts, known_at: datetime) -> Facts:
        """`stored` is what the day's run read, under the version `used`."""
        other = self.other
        closures = {**self.closures, **stored.closures} | {
            code: self.closures.get(code, frozenset())
            for code, calendar in other.calendars.items()
            if used.calendars.get(code) != calendar
        }
        submissions = [self._in_own_units(row, used) for row in stored.submissions]
        outside = outside_series(self.catalogue, other, day, submissions, closures)
        altered = {code for code in self._altered if used.series.get(code) != other.series[code]}
        self._learn_until(day)
        today = replace(
            stored,
            submissions=submissions,
            judgments=[row for row in stored.judgments if same_unit(row.series, used, other)],
            precedents=[
                *(precedent for precedent in stored.precedents if precedent.market not in altered),
                *self._history.precedents(day, (row for row in submissions if row.market in altered)),
            ],
            outside=outside,
            closures=closures,
        )
        return replace(today, values=list(self.values.on(day, used, today, known_at)))

    def _learn_until(self, day: date) -> None:
        while self._altered and self._learnt < day:
            until = min(day, self._learnt + _STRIDE)
            self._history.learn(self._deals.filter(day__gte=self._learnt, day__lt=until).as_facts(), until)
            self._learnt = until

    def _in_own_units(self, row: facts.Submission, used: Methodology) -> facts.Submission:
        """A submission that names no unit meant that of the version under which it was made."""
        was, now = used.series.get(row.market), self.other.series.get(row.market)
        if was and now and was.unit != now.unit and not row.unit:
            row = replace(row, unit=was.unit)
        if was and now and was.volume_unit != now.volume_unit and not row.volume_unit:
            row = replace(row, volume_unit=was.volume_unit)
        return row
