"""Celery tasks. Each only calls a service, and is harmless to repeat."""

from celery import shared_task
from django.utils import timezone

from ledger.checkpoints import sign_checkpoint
from reports.services import consultations, publishing


@shared_task(name="reports.publish_due")
def publish_due() -> None:
    publishing.publish_due(now=timezone.now())


@shared_task(name="reports.checkpoint")
def checkpoint() -> None:
    sign_checkpoint(now=timezone.now())


@shared_task(name="reports.advance_consultations")
def advance_consultations() -> None:
    consultations.advance(now=timezone.now())
