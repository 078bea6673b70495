"""Celery tasks. Each only calls a service, and is harmless to repeat."""

from celery import shared_task
from django.conf import settings
from django.utils import timezone

from assessments.background.aside import aside
from ledger.checkpoints import sign_checkpoint
from ledger.mending import mend_folder
from reports.services import audits, consultations, publishing


@shared_task(name="reports.publish_due")
def publish_due() -> None:
    publishing.publish_due(now=timezone.now())


@shared_task(name="reports.checkpoint")
def checkpoint() -> None:
    mend_folder(now=timezone.now())
    sign_checkpoint(now=timezone.now())


@shared_task(name="reports.advance_consultations")
def advance_consultations() -> None:
    consultations.advance(now=timezone.now())


@shared_task(name="reports.run_audits")
def run_audits() -> None:
    audits.queue_nightly(now=timezone.now())
    aside(_do_parts, "audit")


@shared_task(name="reports.audit_part")
def audit_part() -> None:
    aside(_do_parts, "audit")
    if not settings.EMBEDDED_WORKER:
        audits.pass_the_call_on(timezone.now())


def _do_parts() -> None:
    audits.run_waiting(clock=timezone.now, call_others=not settings.EMBEDDED_WORKER)
