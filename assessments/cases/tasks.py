from celery import shared_task
from django.utils import timezone

from assessments.cases.services import reminders


@shared_task(name="compliance.chase_cases")
def chase_cases() -> None:
    reminders.chase(now=timezone.now())
