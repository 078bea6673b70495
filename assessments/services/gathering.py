"""Collects from the record all that a day's assessment may read."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from django.db.models import F, Q

from assessments.core import facts
from assessments.core.catalogue import Catalogue
from assessments.core.facts import Facts, name_key
from assessments.core.methodology import Methodology
from assessments.core.needs import outside_series, values_needed
from assessments.core.precedents import DealHistory
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.models import (
    Decision,
    Flag,
    GapClosure,
    Judgment,
    Membership,
    Price,
    State,
    Submission,
    Value,
)
from assessments.models.data import period_from
from assessments.services.calendars import closures_around
from assessments.services.parties import suspended_on


def gather(catalogue: Catalogue, methodology: Methodology, day: date) -> Facts:
    today = {"methodology": methodology.code, "day": day}
    of_today = {f"submission__{name}": value for name, value in today.items()}
    submissions = Submission.objects.filter(**today).order_by("pk").as_facts()
    closures = closures_around(day)
    outside = outside_series(catalogue, methodology, day, submissions, closures)
    since = values_needed(Schedule(methodology, closures), day, submissions, outside)
    values = list(_values(catalogue, since, day))
    schedule = Schedule(methodology, closures, ValueBook(values))
    decisions = Decision.objects.filter(**of_today, state=State.IN_FORCE, revision=F("submission__revision"))
    raised = Flag.objects.filter(**of_today, raised_by__isnull=False).select_related("submission__source")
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
        not_assessed=[row.as_fact() for row in GapClosure.objects.filter(**today).order_by("pk")],
        precedents=_precedents(schedule, day, submissions),
        outside=outside,
        suspended=suspended_on(day),
        closures={code: days for code, days in closures.items() if code in methodology.calendars},
    )


def _values(catalogue: Catalogue, since: Mapping[str, date], day: date) -> Iterator[facts.Value]:
    """Entered values, published prices, and imported history for days with nothing published."""
    by_start: dict[tuple[bool, date], list[str]] = {}
    for code, first in since.items():
        by_start.setdefault((catalogue.describe(code, day).is_entered, first), []).append(code)
    entered = made = Q(pk=None)
    for (is_entered, first), codes in by_start.items():
        if is_entered:
            entered |= Q(series__in=codes, day__range=(first, day))
        else:
            made |= Q(series__in=codes, day__range=(first, day))
    published = set()
    for series, dated, period, value in (
        Price.objects.current().filter(made).values_list("series", "day", "period", "value")
    ):
        published.add((series, dated))
        if value is not None:
            yield facts.Value(series=series, day=dated, period=period_from(period), value=value)
    # History dated the day itself would set a price with no reporter or editor behind it.
    for row in Value.objects.filter(entered | (made & ~Q(day=day))):
        if (row.series, row.day) not in published:
            yield row.as_fact()


def _judgments(schedule: Schedule, day: date) -> list[facts.Judgment]:
    """The day's, and earlier ones in series where a judgment holds for its whole period."""
    methodology = schedule.methodology
    wanted = Q(day=day)
    for series in methodology.series.values():
        if series.judgment_holds:
            wanted |= Q(series=series.code, day__lt=day, period__in=map(str, schedule.periods(series, day)))
    found = Judgment.objects.filter(wanted, methodology=methodology.code, state=State.IN_FORCE)
    return list({(row.series, row.period): row.as_fact() for row in found.order_by("day", "pk")}.values())


def _precedents(
    schedule: Schedule, day: date, today: Sequence[facts.Submission]
) -> tuple[facts.Precedent, ...]:
    """From each traded market's recent deals, and older ones only where they could change a test."""
    known = schedule.methodology.series
    deals = [row for row in today if row.kind == "deal" and row.market in known]
    if not deals:
        return ()
    markets = {row.market for row in deals}
    since = min(schedule.previous(known[code], day, known[code].screening.volume_days) for code in markets)
    earlier = Submission.objects.filter(kind="deal", market__in=markets, day__lt=day)
    recent = earlier.filter(day__gte=since).as_facts()
    precedents = DealHistory(schedule, recent).precedents(day, deals)
    wanted = Q(market__in=[precedent.market for precedent in precedents if not precedent.established])
    for precedent in precedents:
        names = {
            name_key(n)
            for row in deals
            if row.market == precedent.market
            for n in (row.buyer, row.seller)
            if n
        }
        if precedent.established and (unseen := names.difference(precedent.seen)):
            wanted |= Q(Q(buyer__key__in=unseen) | Q(seller__key__in=unseen), market=precedent.market)
    older = earlier.filter(wanted, day__lt=since).as_facts()
    return DealHistory(schedule, older + recent).precedents(day, deals) if older else precedents
