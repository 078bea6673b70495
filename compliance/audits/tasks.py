from celery import shared_task
from django.conf import settings
from django.utils import timezone

from accounts.jobs.slots import SlotTask
from compliance.audits.services import requests as audits


def _wake_another_worker() -> None:
    if not settings.EMBEDDED_WORKER:
        audits.wake_another_worker(timezone.now())


@shared_task(name="reports.run_audits")
def run_audits() -> None:
    audits.queue_nightly(now=timezone.now())
    audit_part.run()


@shared_task(name="reports.audit_part", base=SlotTask, when_dropped=staticmethod(_wake_another_worker))
def audit_part() -> None:
    audits.run_waiting(clock=timezone.now, call_others=not settings.EMBEDDED_WORKER)
