from celery import shared_task
from django.utils import timezone

from accounts.jobs.aside import aside
from assessments.sources.services import credibility


@shared_task(name="compliance.score_sources")
def score_sources() -> None:
    aside(lambda: credibility.recompute(now=timezone.now()))
