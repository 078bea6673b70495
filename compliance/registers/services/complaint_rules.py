"""A complaint's clocks, and who is too close to it. The register and its control both read them."""

from datetime import date, datetime, timedelta

from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.methodologies.impact import months_after
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import Price
from compliance.registers.models import Complaint
from compliance.registers.services.involvement import Involvement, involvement

APPEAL_MONTHS = 6
# A complaint that names no day is taken to be about these days before it.
_LOOK_BACK = timedelta(days=30)


def business_days_after(day: date, count: int) -> date:
    """A business day is a weekday on which any of the desk's markets is assessed."""
    catalogue, closures = desk_catalogue(), closures_around(day)
    versions = filter(None, (catalogue.version_on(code, day) for code in catalogue.methodologies))
    calendars = [Schedule(version, closures) for version in versions]
    for _ in range(366):
        if not count:
            break
        day += timedelta(1)
        assessed = any(series.is_assessed for each in calendars for series in each.due(day))
        count -= day.weekday() < 5 and (assessed or not calendars)
    return day


def involvement_in(row: Complaint) -> Involvement:
    """The work behind the prices complained of."""
    if not row.day:
        return involvement(row.market, list(Period(row.received_on - _LOOK_BACK, row.received_on).days()))
    # A day with no price, such as a month's last Sunday, stands for the last day that had one.
    recent = Price.objects.filter(series=row.market, day__range=(row.day - _LOOK_BACK, row.day))
    return involvement(row.market, {row.day, *recent.order_by("-day").values_list("day", flat=True)[:1]})


def assigned_at(row: Complaint) -> datetime | None:
    """When its investigator was last named. A correction that they then work on is part of the answer."""
    since = None
    for user, at in (
        Complaint.history.filter(id=row.pk)
        .order_by("-history_id")
        .values_list("investigator", "history_date")
    ):
        if user != row.investigator_id:
            break
        since = at
    return since


def appeal_until(row: Complaint) -> date:
    """Six months from the complaint, and never less than one from its answer."""
    answered = row.answered_at.date() if row.answered_at else row.received_on
    return max(months_after(row.received_on, APPEAL_MONTHS), months_after(answered, 1))


def appeal_by(row: Complaint) -> date:
    """An appeal has as long to be decided as the complaint had to be answered."""
    return (row.appealed_at.date() if row.appealed_at else row.received_on) + (
        row.answer_by - row.received_on
    )
