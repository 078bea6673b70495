"""Celery tasks. Each only calls a service, and is harmless to repeat."""

from celery import shared_task
from django.utils import timezone

from assessments.runs.services import sweeps


@shared_task(name="assessments.assess_due")
def assess_due() -> None:
    sweeps.assess_due(now=timezone.now(), paced=True)


@shared_task(name="assessments.watch_timestamps")
def watch_timestamps() -> None:
    sweeps.mark_timestamps(now=timezone.now())
    sweeps.assess_due(now=timezone.now(), paced=True)
