"""Collects from the record all that a day's assessment may read."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache, lru_cache, partial
from itertools import chain

from django.db.models import Q

from assessments.cases.models import Decision, Flag
from assessments.common.models import State, period_from
from assessments.core import facts
from assessments.core.catalogue import Catalogue
from assessments.core.curves.needs import front_months, spots_needed
from assessments.core.facts import Facts
from assessments.core.methodology import Methodology
from assessments.core.needs import outside_series, values_needed
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.curves.models import Confirmation
from assessments.judgments.models import GapClosure, Judgment
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import Price
from assessments.runs.services.precedents import precedents
from assessments.sources.models.parties import Membership
from assessments.sources.services.parties import suspended_on
from assessments.submissions.models import Submission, Value
from ledger.marks import latest_mark

_VALUE_COLUMNS = ("series", "day", "period", "value", "low", "high")


def gather(
    catalogue: Catalogue,
    methodology: Methodology,
    day: date,
    *,
    keep: bool = False,
    unsaved: Sequence[facts.Submission] = (),
) -> Facts:
    """It writes nothing, unless told to `keep` what would speed the next run.

    The `unsaved` are not among the facts, but what would value them is.
    """
    today = {"methodology": methodology.code, "day": day}
    of_today = {f"submission__{name}": value for name, value in today.items()}
    submissions = _submissions(methodology.code, day, latest_mark(Submission))
    closures = closures_around(day)
    valued = (*submissions, *unsaved)
    outside = outside_series(catalogue, methodology, day, valued, closures)
    since = values_needed(Schedule(methodology, closures), day, valued, outside)
    since |= spots_needed(methodology, day, cache(partial(days_with_values, day)))
    values = list(_values(catalogue, since, day, unread_points(Schedule(methodology, closures), day)))
    schedule = Schedule(methodology, closures, ValueBook(values))
    decisions = Decision.objects.standing().filter(**of_today, state=State.IN_FORCE)
    raised = Flag.objects.filter(**of_today, raised_by__isnull=False).select_related("submission__source")
    confirmed = Confirmation.objects.filter(**today).order_by("pk") if methodology.has_curves else ()
    return Facts(
        submissions=submissions,
        values=values,
        memberships=[
            row.as_fact() for row in Membership.objects.select_related("party", "group").order_by("pk")
        ],
        decisions=[row.as_fact() for row in decisions.select_related("submission__source").order_by("pk")],
        challenges=[
            facts.Challenge(source=row.submission.source.name, ref=row.submission.ref, flag=row.test)
            for row in raised.order_by("pk")
        ],
        judgments=_judgments(schedule, day),
        not_assessed=_closed_gaps(methodology.code, day),
        confirmations=[row.as_fact() for row in confirmed],
        precedents=precedents(catalogue, methodology, day, submissions, keep=keep),
        outside=outside,
        suspended=suspended_on(day),
        closures={code: days for code, days in closures.items() if code in methodology.calendars},
    )


@lru_cache(maxsize=4)
def _submissions(methodology: str, day: date, mark: bytes) -> tuple[facts.Submission, ...]:
    return tuple(Submission.objects.filter(methodology=methodology, day=day).order_by("pk").as_facts())


def unread_points(schedule: Schedule, day: date) -> Q:
    """Curves' earlier points that the day cannot read, which is nearly all of them."""
    curves, previous, months = front_months(schedule, day)
    return Q(series__in=curves, day__lt=previous) & ~Q(period__in=[str(month) for month in months])


def days_with_values(last: date, code: str, first: date) -> list[date]:
    return list(Value.objects.filter(series=code, day__range=(first, last)).values_list("day", flat=True))


def dated_since(catalogue: Catalogue, since: Mapping[str, date], day: date) -> tuple[Q, Q]:
    """Each series from its first day to `day`: those that are entered, and those that the desk makes."""
    by_start: dict[tuple[bool, date], list[str]] = {}
    for code, first in since.items():
        by_start.setdefault((catalogue.describe(code, day).is_entered, first), []).append(code)
    # Django drops an empty list from an OR. With a test that is merely false, SQLite would use no index.
    entered = made = Q(pk__in=[])
    for (is_entered, first), codes in by_start.items():
        if is_entered:
            entered |= Q(series__in=codes, day__range=(first, day))
        else:
            made |= Q(series__in=codes, day__range=(first, day))
    return entered, made


def _values(catalogue: Catalogue, since: Mapping[str, date], day: date, unread: Q) -> Iterator[facts.Value]:
    """Entered values, published prices, and imported history for days with nothing published."""
    entered, made = dated_since(catalogue, since, day)
    published = set()
    for series, dated, period, value in (
        Price.objects.current().filter(made & ~unread).values_list("series", "day", "period", "value")
    ):
        published.add((series, dated))
        if value is not None:
            yield facts.Value(series=series, day=dated, period=period_from(period), value=value)
    # History dated the day itself would set a price with no reporter or editor behind it.
    parts = (Value.objects.filter(each) for each in (entered, made & ~Q(day=day) & ~unread))
    for series, dated, period, value, low, high in chain(
        *(part.values_list(*_VALUE_COLUMNS) for part in parts)
    ):
        if (series, dated) not in published:
            yield facts.Value(
                series=series, day=dated, period=period_from(period), value=value, low=low, high=high
            )


def _closed_gaps(methodology: str, day: date) -> list[facts.NotAssessed]:
    """A gap that was closed again, after a later deal, has its latest reason."""
    rows = GapClosure.objects.filter(methodology=methodology, day=day).order_by("pk")
    return list({(row.series, row.period): row.as_fact() for row in rows}.values())


def _judgments(schedule: Schedule, day: date) -> list[facts.Judgment]:
    """Return the day's judgments, and earlier ones in series where a judgment holds for its whole period."""
    methodology = schedule.methodology
    wanted = Q(day=day)
    for series in methodology.series.values():
        if series.judgment_holds:
            wanted |= Q(series=series.code, day__lt=day, period__in=map(str, schedule.periods(series, day)))
    found = Judgment.objects.filter(wanted, methodology=methodology.code, state=State.IN_FORCE)
    return list({(row.series, row.period): row.as_fact() for row in found.order_by("day", "pk")}.values())
