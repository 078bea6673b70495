"""Which days are due a run. That is state in the database: a task's message only hurries it along."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from accounts.jobs.queues import enqueue_on_commit
from assessments.runs.models import DayState, Price

# An older day is assessed only when someone asks, though later days may have to wait for it.
RECENT = timedelta(days=4)


def is_published(methodology: str, day: date) -> bool:
    return Price.objects.filter(methodology=methodology, day=day).exists()


def mark_due(days: Iterable[tuple[str, date]], now: datetime) -> None:
    """These methodologies' days have new data. Call it in the act that wrote the data."""
    followed = set(DayState.objects.values_list("methodology", "day"))
    for methodology, day in set(days):
        recent = now.date() - RECENT <= day <= now.date() + timedelta(days=1)
        if (methodology, day) in followed:
            DayState.objects.filter(methodology=methodology, day=day, due_since=None).update(due_since=now)
        elif recent and not is_published(methodology, day):
            DayState.objects.create(methodology=methodology, day=day, due_since=now)
    enqueue_on_commit("assessments.assess_due")


def mark_open_days_due(now: datetime) -> None:
    """Something has changed that any unpublished day may read."""
    if DayState.objects.filter(due_since=None).update(due_since=now):
        enqueue_on_commit("assessments.assess_due")
