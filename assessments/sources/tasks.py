from celery import shared_task
from django.utils import timezone

from assessments.sources.services import credibility


@shared_task(name="compliance.score_sources")
def score_sources() -> None:
    credibility.recompute(now=timezone.now())
