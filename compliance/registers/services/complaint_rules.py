"""A complaint's clocks, and who is too close to it. The register and its control both read them."""

from datetime import date, timedelta

from assessments.core.schedule import Schedule
from assessments.methodologies.impact import months_after
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from compliance.registers.models import Complaint
from compliance.registers.services.contributions import contributions, markets_of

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


def involved_in(row: Complaint) -> set[int]:
    """Whoever had a work in the prices complained of."""
    catalogue = desk_catalogue()
    market = markets_of(catalogue).get(row.market)
    first, last = (row.day, row.day) if row.day else (row.received_on - _LOOK_BACK, row.received_on)
    return {
        work.user
        for work in contributions(catalogue, first, last)
        if not market or work.touches(market.scope)
    }


def appeal_until(row: Complaint) -> date:
    """Six months from the complaint, and never less than one from its answer."""
    answered = row.answered_at.date() if row.answered_at else row.received_on
    return max(months_after(row.received_on, APPEAL_MONTHS), months_after(answered, 1))


def appeal_by(row: Complaint) -> date:
    """An appeal has as long to be decided as the complaint had to be answered."""
    return (row.appealed_at.date() if row.appealed_at else row.received_on) + (
        row.answer_by - row.received_on
    )
