"""Calendars' closures, which are recorded data."""

from datetime import date, datetime

from django.contrib.auth.models import User

from accounts.errors import Refused
from accounts.models import Role
from accounts.rights import require
from accounts.texts import clean_text
from assessments.common.due_days import mark_open_days_due
from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError, suggest
from assessments.core.methodology import Calendar, Methodology
from assessments.core.needs import CALENDAR_REACH
from assessments.methodologies.calendars import RECORDED_YEARS, closed_days
from assessments.public_text.services import check_names
from assessments.rulebooks.models import Closure
from assessments.runs.models import Price
from ledger.recording import act


def closures_around(day: date, last: date | None = None) -> dict[str, frozenset[date]]:
    """Every calendar's closures that could bear on the day, or on the days up to `last`."""
    found: dict[str, set[date]] = {}
    closures = Closure.objects.filter(
        closed=True, day__range=(day - CALENDAR_REACH, (last or day) + CALENDAR_REACH)
    )
    for calendar, closed in closures.order_by("calendar").values_list("calendar", "day"):
        found.setdefault(calendar, set()).add(closed)
    return {calendar: frozenset(days) for calendar, days in found.items()}


def seed_closures(methodology: Methodology) -> None:
    """Record a version's calendars, in the open act. Days already on record are left alone."""
    years = range(methodology.effective.year - 1, max(RECORDED_YEARS.stop, methodology.effective.year + 10))
    for code, calendar in methodology.calendars.items():
        known = set(Closure.objects.filter(calendar=code).values_list("day", flat=True))
        Closure.objects.record_many(
            Closure(calendar=code, day=day, name=name)
            for day, name in closed_days(calendar, years).items()
            if day not in known
        )


def calendars_in(catalogue: Catalogue) -> dict[str, Calendar]:
    versions = catalogue.every_version()
    return {code: calendar for version in versions for code, calendar in version.calendars.items()}


def find_calendar(catalogue: Catalogue, code: str) -> Calendar:
    known = calendars_in(catalogue)
    if code not in known:
        raise InputError(f"Unknown calendar '{code}'.{suggest(code, known)} Known: {', '.join(known)}.")
    return known[code]


def set_closure(
    catalogue: Catalogue, code: str, day: date, *, closed: bool, reason: str, actor: User, now: datetime
) -> Closure:
    """Close a weekday, or reopen one. The reason is the closure's name."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        require(actor, Role.ADMIN)
        if day.weekday() in find_calendar(catalogue, code).weekend:
            raise Refused(f"{day} falls on the calendar's weekend, which is always closed.")
        for methodology in Price.objects.filter(day=day).values_list("methodology", flat=True).distinct():
            if code in catalogue.in_force(methodology, day).calendars:
                raise Refused(f"{methodology} is already published for {day}.")
        closure = Closure.objects.filter(calendar=code, day=day).first()
        if closed == bool(closure and closure.closed):
            raise Refused(f"{code} is already {'closed' if closed else 'open'} on {day}.")
        if closed:
            check_names(reason, "the closure's name")
        closure = closure or Closure(calendar=code, day=day)
        closure.closed, closure.name = closed, reason if closed else closure.name
        closure.save()
        mark_open_days_due(now)
    return closure
