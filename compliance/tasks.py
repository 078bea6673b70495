"""Celery tasks. Each only calls a service, and is harmless to repeat."""

from celery import shared_task
from django.utils import timezone

from compliance.services import credibility, outbox, reminders


@shared_task(name="compliance.chase_cases")
def chase_cases() -> None:
    reminders.chase(now=timezone.now())


@shared_task(name="compliance.send_mail")
def send_mail() -> None:
    outbox.send_due(now=timezone.now())


@shared_task(name="compliance.score_sources")
def score_sources() -> None:
    credibility.recompute(now=timezone.now())
