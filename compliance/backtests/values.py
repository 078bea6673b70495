"""The values that a back-tested day reads: the record as it was known then, and the test's own prices."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial

from django.db.models import Q

from assessments.common.models import period_from
from assessments.core import facts
from assessments.core.curves.needs import front_months, spots_needed
from assessments.core.facts import Facts
from assessments.core.methodology import Methodology
from assessments.core.needs import values_needed
from assessments.core.periods import Period
from assessments.core.results import Assessment
from assessments.core.schedule import Schedule
from assessments.runs.models import Price
from assessments.runs.services.gathering import days_with_values
from assessments.submissions.models import Value

# The test's own prices are kept this much longer than the day needs, since the next may need more.
_MARGIN = timedelta(days=31)
_COLUMNS = ("series", "day", "period", "value")


def same_unit(code: str, used: Methodology, other: Methodology) -> bool:
    was, now = used.series.get(code), other.series.get(code)
    return not (was and now) or was.unit == now.unit


class Values:
    """Days must be asked for in order, and each remembered before the next."""

    def __init__(self, other: Methodology) -> None:
        self.other = other
        self._own = {code for code, series in other.series.items() if not series.is_entered}
        self._made: dict[date, dict[str, list[facts.Value]]] = {}

    def remember(self, assessment: Assessment) -> None:
        made = self._made[assessment.day] = {}
        for price in assessment.prices:
            if price.series in self._own and (value := price.as_value(assessment.day)):
                made.setdefault(price.series, []).append(value)

    def on(self, day: date, used: Methodology, today: Facts, known_at: datetime) -> Iterator[facts.Value]:
        """`today.values` are those that its run read, which stand even if the record has since changed."""
        schedule = Schedule(self.other, today.closures)
        since = values_needed(schedule, day, today.submissions, today.outside)
        since |= spots_needed(self.other, day, partial(days_with_values, day))
        curves, previous, months = front_months(schedule, day)
        unread = Q(series__in=curves, day__lt=previous) & ~Q(period__in=[str(month) for month in months])
        recorded = self._recorded(day, since, ~unread if curves else Q(), used, known_at)
        # A run reads a figure for one of its own prices only where a correction set it.
        priced = {code for code, series in used.series.items() if not series.is_entered}
        corrected = {value for value in today.values if value.day == day and value.series in priced}
        for value in {value.key: value for value in (*recorded, *today.values)}.values():
            remade = value.series in self._own and (value.day == day or value.day in self._made)
            if (not remade or value in corrected) and same_unit(value.series, used, self.other):
                yield value
        wanted, fronts = {code: first for code, first in since.items() if code in self._own}, set(months)
        oldest = min(wanted.values(), default=day)
        for dated, made in self._made.items():
            if dated + _MARGIN < oldest:
                made.clear()
            for code, values in made.items():
                if wanted.get(code, day) <= dated:
                    whole = dated >= previous or code not in curves
                    yield from (value for value in values if whole or value.period in fronts)

    def _recorded(
        self, day: date, since: Mapping[str, date], readable: Q, used: Methodology, known_at: datetime
    ) -> Iterator[facts.Value]:
        starts: dict[date, set[str]] = {}
        for code, first in since.items():
            starts.setdefault(first, set()).add(code)
        entered = {code for code, series in used.series.items() if series.is_entered}
        started = self.other.series.keys() - used.series.keys()
        begun = next(iter(self._made), day)
        skipped = [dated for dated in Period(begun, day).days() if dated not in self._made and dated != day]
        # One query to a range: joined by OR, they would use no index and read every day for every day.
        for first, codes in starts.items():
            own = codes & self._own
            latest: dict[tuple[str, date, str], Decimal | None] = {}
            for wanted in (
                Q(series__in=codes - own - entered, day__range=(first, day)),
                Q(series__in=own if first < begun else [], day__gte=first, day__lt=begun),
                Q(series__in=own, day__in=[dated for dated in skipped if dated >= first]),
            ):
                prices = Price.objects.filter(wanted & readable).order_by("revision")
                latest |= {
                    (code, dated, period): value
                    for code, dated, period, value, at in prices.values_list(*_COLUMNS, "published_at")
                    if at <= known_at
                }
            for (code, dated, period), value in latest.items():
                if value is not None:
                    yield facts.Value(series=code, day=dated, period=period_from(period), value=value)
            # A series that only the other version reads may well have been entered later.
            known = Q(received_at__lte=known_at) | Q(series__in=codes & started)
            rows = Value.objects.filter(known & readable, series__in=codes, day__range=(first, day))
            published = {key[:2] for key in latest}
            for code, dated, period, value, low, high in rows.exclude(is_history=True, day=day).values_list(
                *_COLUMNS, "low", "high"
            ):
                if (code, dated) not in published:
                    yield facts.Value(
                        series=code, day=dated, period=period_from(period), value=value, low=low, high=high
                    )
