from celery import shared_task
from django.utils import timezone

from accounts.jobs.aside import aside
from compliance.surveillance.services import scans


@shared_task(name="compliance.watch_markets")
def watch_markets() -> None:
    aside(lambda: scans.watch(clock=timezone.now))
