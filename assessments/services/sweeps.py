"""Scheduled assessment: at each timestamp, and again whenever there is new data."""

import logging
from datetime import date, datetime, timedelta

from accounts.errors import Refused
from accounts.models import Agency
from assessments.core.schedule import Schedule
from assessments.models import DayState
from assessments.services.calendars import closures_around
from assessments.services.queue import RECENT, is_published
from assessments.services.rulebooks import desk_catalogue
from assessments.services.runs import run_day

logger = logging.getLogger(__name__)


def mark_timestamps(*, now: datetime) -> None:
    """Make each day due on which a timestamp has passed since its last run, downtime included."""
    catalogue, closures = desk_catalogue(), closures_around(now.date())
    opened = Agency.objects.get().opened_at
    for offset in range(-RECENT.days, 2):
        day = now.date() + timedelta(offset)
        for code in catalogue.methodologies:
            methodology = catalogue.version_on(code, day)
            due = Schedule(methodology, closures).due(day) if methodology else []
            stamps = {clock.on(day) for clock in {clock for series in due for clock in series.clocks}}
            passed = max((stamp for stamp in stamps if opened <= stamp <= now), default=None)
            if passed and not is_published(code, day):
                state, _ = DayState.objects.get_or_create(methodology=code, day=day)
                if state.checked_at is None or state.checked_at < passed:
                    DayState.objects.filter(pk=state.pk, due_since=None).update(due_since=passed)


def assess_due(*, now: datetime) -> list[tuple[str, date]]:
    """Run each day that is due, and return them. One day's failure does not hold up the rest."""
    done = []
    for state in DayState.objects.exclude(due_since=None).order_by("day", "pk"):
        try:
            run_day(state.methodology, state.day, now=now)
        except Refused:
            state.delete()  # its calendar has since been closed
        except Exception as error:
            # Only the type: a message could quote a source's data.
            logger.error(
                "Could not assess %s (%s). Run `pricedesk assess` to see why.", state, type(error).__name__
            )
        else:
            done.append((state.methodology, state.day))
            if is_published(state.methodology, state.day):
                state.delete()
    return done
