from celery import shared_task
from django.conf import settings
from django.utils import timezone

from accounts.jobs.aside import aside
from compliance.audits.services import requests as audits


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
