from celery import shared_task
from django.utils import timezone

from compliance.surveillance.services import scans


@shared_task(name="compliance.watch_markets")
def watch_markets() -> None:
    scans.watch(clock=timezone.now)
