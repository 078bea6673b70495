"""A published day's facts, as another version would have read them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import Min, Q

from assessments.core import facts
from assessments.core.catalogue import Catalogue
from assessments.core.facts import Facts
from assessments.core.methodology import Methodology
from assessments.core.needs import outside_series, values_needed
from assessments.core.precedents import DealHistory
from assessments.core.results import Assessment
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.methodologies.calendars import closed_days
from assessments.models import Price, Submission, Value
from assessments.models.data import period_from
from assessments.services.calendars import closures_around

# Earlier deals are read this many days at a time, and the back-test's own prices outlast any need by this.
_STRIDE = timedelta(days=31)

_Key = tuple[str, date, object]


def backdated(other: Methodology, current: Methodology) -> Methodology:
    """The version as if it had always been in force. A figure that it changes holds on earlier days too."""
    parameters = dict(other.parameters)
    for code, parameter in parameters.items() if other.effective > current.effective else ():
        figure, was = parameter.on(other.effective), current.parameters.get(code)
        if figure is not None and (was is None or was.on(other.effective) != figure):
            later = (step for step in parameter.steps if step[0] > other.effective)
            parameters[code] = replace(parameter, steps=((date.min, figure), *later))
    return replace(other, effective=date.min, parameters=parameters)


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
        self._made: dict[date, dict[str, list[facts.Value]]] = {}
        self._own = {code for code, series in other.series.items() if not series.is_entered}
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
        since = values_needed(Schedule(other, closures), day, submissions, outside)
        altered = {code for code in self._altered if used.series.get(code) != other.series[code]}
        self._learn_until(day)
        return replace(
            stored,
            submissions=submissions,
            values=list(self._values(day, since, used, stored, known_at)),
            judgments=[row for row in stored.judgments if self._same_unit(row.series, used)],
            precedents=[
                *(precedent for precedent in stored.precedents if precedent.market not in altered),
                *self._history.precedents(day, (row for row in submissions if row.market in altered)),
            ],
            outside=outside,
            closures=closures,
        )

    def remember(self, assessment: Assessment) -> None:
        made = self._made[assessment.day] = {}
        for price in assessment.prices:
            if price.series in self._own and (value := price.as_value(assessment.day)):
                made.setdefault(price.series, []).append(value)

    def _learn_until(self, day: date) -> None:
        while self._altered and self._learnt < day:
            until = min(day, self._learnt + _STRIDE)
            self._history.learn(self._deals.filter(day__gte=self._learnt, day__lt=until).as_facts(), until)
            self._learnt = until

    def _same_unit(self, code: str, used: Methodology) -> bool:
        was, now = used.series.get(code), self.other.series.get(code)
        return not (was and now) or was.unit == now.unit

    def _in_own_units(self, row: facts.Submission, used: Methodology) -> facts.Submission:
        """A submission that names no unit meant that of the version under which it was made."""
        was, now = used.series.get(row.market), self.other.series.get(row.market)
        if was and now and was.unit != now.unit and not row.unit:
            row = replace(row, unit=was.unit)
        if was and now and was.volume_unit != now.volume_unit and not row.volume_unit:
            row = replace(row, volume_unit=was.volume_unit)
        return row

    def _values(
        self, day: date, since: Mapping[str, date], used: Methodology, stored: Facts, known_at: datetime
    ) -> Iterator[facts.Value]:
        """The record as it was known that day, with the back-test's own prices for the days that it ran."""
        found = self._recorded(day, since, used, known_at) | {value.key: value for value in stored.values}
        for value in found.values():
            remade = value.series in self._own and (value.day == day or value.day in self._made)
            if not remade and self._same_unit(value.series, used):
                yield value
        wanted = [(code, first) for code, first in since.items() if code in self._own]
        oldest = min((first for _, first in wanted), default=day)
        for dated, made in self._made.items():
            if dated + _STRIDE < oldest:
                made.clear()
            for code, first in wanted if dated >= oldest else ():
                yield from made.get(code, ()) if dated >= first else ()

    def _recorded(
        self, day: date, since: Mapping[str, date], used: Methodology, known_at: datetime
    ) -> dict[_Key, facts.Value]:
        entered = {code for code, series in self.other.series.items() if series.is_entered}
        starts: dict[date, list[str]] = {}
        for code, first in since.items():
            starts.setdefault(first, []).append(code)
        given = priced = Q(pk=None)
        for first, codes in starts.items():
            given |= Q(series__in=codes, day__range=(first, day))
            if others := [code for code in codes if code not in entered and code not in self._own]:
                priced |= Q(series__in=others, day__range=(first, day))
            unmade = [first + timedelta(n) for n in range((day - first).days)] if self._own & {*codes} else []
            if unmade := [dated for dated in unmade if dated not in self._made]:
                priced |= Q(series__in=self._own & {*codes}, day__in=unmade)
            # What the desk priced, the other version may take as an entered figure.
            if taken := [
                c for c in codes if c in entered and c in used.series and not used.series[c].is_entered
            ]:
                priced |= Q(series__in=taken, day__range=(first, day))
        prices: dict[tuple[str, date, str], Decimal | None] = {
            (code, dated, period): value
            for code, dated, period, value in Price.objects.filter(priced, published_at__lte=known_at)
            .order_by("revision")
            .values_list("series", "day", "period", "value")
        }
        published = {key[:2] for key in prices}
        # A series that only the other version reads may well have been entered later.
        known = Q(received_at__lte=known_at) | Q(series__in=self.other.series.keys() - used.series.keys())
        rows = Value.objects.filter(given, known).exclude(is_history=True, day=day)
        values = [
            facts.Value(series=code, day=dated, period=period_from(period), value=value, low=low, high=high)
            for code, dated, period, value, low, high in rows.values_list(
                "series", "day", "period", "value", "low", "high"
            )
            if (code, dated) not in published
        ]
        values += [
            facts.Value(series=code, day=dated, period=period_from(period), value=value)
            for (code, dated, period), value in prices.items()
            if value is not None
        ]
        return {value.key: value for value in values}
