"""Earlier days that are not published: those that a later day waits for, and those that were closed."""

from datetime import date, datetime, timedelta

from django.db.models import Count, Sum

from assessments.common.due_days import is_published
from assessments.core.facts import PRICED_FIELDS
from assessments.core.schedule import Schedule
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import DayState, Price
from assessments.runs.services.averaged_days import averaged_days
from assessments.runs.services.days import Day
from assessments.signoff.models import DayClosure
from assessments.submissions.models import Amendment, Submission

# Whatever is averaged, changes and floating prices read the publication before.
_ALWAYS_AWAITED = 8


def data_version(methodology: str, day: date, closed_at: datetime | None = None) -> str:
    """Changes whenever one of the day's submissions is added, amended or moved to another day.

    Amendments after `closed_at` count only if they touch a priced field.
    """
    rows = Submission.objects.filter(methodology=methodology, day=day)
    totals = rows.aggregate(Count("pk"), Sum("pk"), Sum("revision"))
    if closed_at and totals["revision__sum"]:
        later = Amendment.objects.filter(submission__in=rows, amended_at__gt=closed_at)
        totals["revision__sum"] -= later.exclude(changes__has_any_keys=PRICED_FIELDS).count()
    return ".".join(str(total or 0) for total in totals.values())


def standing_closure(methodology: str, day: date) -> DayClosure | None:
    """A closure covers the data that there was, and lapses if the day is published after all."""
    closure = DayClosure.objects.filter(methodology=methodology, day=day).order_by("pk").last()
    stands = closure and closure.data_version == data_version(methodology, day, closure.closed_at)
    return closure if stands and not is_published(methodology, day) else None


def is_publication_day(methodology: str, day: date) -> bool:
    rules = desk_catalogue().version_on(methodology, day)
    return bool(rules and Schedule(rules, closures_around(day)).due(day))


def days_awaited(day: Day) -> list[date]:
    """The earlier days that must be published or closed before this one, oldest first."""
    code, rules = day.run.methodology, day.methodology
    recent = {day.date - timedelta(back + 1) for back in range(_ALWAYS_AWAITED)}
    days = recent | set(averaged_days(day))
    # One series' prices rule out most days, so that the published days' submissions need not be read.
    usual = next((series.code for series in rules.series.values() if not series.optional), "")
    issued = Price.objects.filter(series=usual, day__range=(min(days), day.date), methodology=code)
    days -= set(issued.values_list("day", flat=True))
    traded = Submission.objects.filter(methodology=code, day__in=days)
    found = set(traded.values_list("day", flat=True).distinct())
    if rules.has_curves:
        # A curve is built on the one before, with or without market data, once there has been a first.
        followed = DayState.objects.filter(methodology=code, day__in=days).values_list("day", flat=True)
        found.update(d for d in followed if Price.objects.filter(methodology=code, day__lt=d).exists())
    return [
        dated
        for dated in sorted(found)
        if not (is_published(code, dated) or standing_closure(code, dated))
        and is_publication_day(code, dated)
    ]
