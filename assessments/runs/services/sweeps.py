"""Scheduled assessment: at each timestamp, and again whenever there is new data."""

import logging
import time
from datetime import date, datetime, timedelta

from accounts.errors import Refused
from accounts.jobs.queues import enqueue_on_commit
from accounts.models import Agency
from assessments.common.due_days import RECENT, is_published
from assessments.core.schedule import Schedule
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import DayState
from assessments.runs.services.running import run_day
from assessments.runs.services.unpublished_days import standing_closure

logger = logging.getLogger(__name__)

# A run holds the write lock. While data pours in, a day is run only once in this many times its run's
# cost, which leaves the lock to those who are submitting.
_REST, _LONGEST_REST = 5, timedelta(seconds=20)
_rests: dict[tuple[str, date], timedelta] = {}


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
            if passed and not is_published(code, day) and not standing_closure(code, day):
                state, _ = DayState.objects.get_or_create(methodology=code, day=day)
                if state.checked_at is None or state.checked_at < passed:
                    DayState.objects.filter(pk=state.pk, due_since=None).update(due_since=passed)


def assess_due(*, now: datetime, paced: bool = False) -> list[tuple[str, date]]:
    """Run each day that is due, and return them. One day's failure does not hold up the rest."""
    done = []
    for state in DayState.objects.exclude(due_since=None).order_by("day", "pk"):
        if paced and _is_resting(state, now):
            enqueue_on_commit("assessments.assess_due")
            continue
        began = time.thread_time()
        try:
            run_day(state.methodology, state.day, now=now)
        except Refused:
            state.delete()  # its calendar has since been closed
        except Exception:
            logger.exception("Could not assess %s. Run `pricedesk assess` to see why.", state)
        else:
            done.append((state.methodology, state.day))
            _rests[done[-1]] = min(timedelta(seconds=_REST * (time.thread_time() - began)), _LONGEST_REST)
            if is_published(state.methodology, state.day):
                state.delete()
    return done


def _is_resting(state: DayState, now: datetime) -> bool:
    rest = _rests.get((state.methodology, state.day))
    return bool(rest and state.checked_at and state.checked_at - rest < now < state.checked_at + rest)
