from celery import shared_task
from django.utils import timezone

from compliance.consultations.services import announcing as consultations
from compliance.consultations.services import backtests


@shared_task(name="compliance.run_backtests")
def run_backtests() -> None:
    backtests.run_waiting(clock=timezone.now)


@shared_task(name="reports.advance_consultations")
def advance_consultations() -> None:
    consultations.advance(now=timezone.now())
