"""Celery tasks. Each only calls a service, and is harmless to repeat."""

from celery import shared_task
from django.utils import timezone

from assessments.background.aside import aside
from compliance.services import backtests, credibility, outbox, reminders
from compliance.surveillance import scans


@shared_task(name="compliance.chase_cases")
def chase_cases() -> None:
    reminders.chase(now=timezone.now())


@shared_task(name="compliance.send_mail")
def send_mail() -> None:
    aside(lambda: outbox.send_due(now=timezone.now()))  # a mail server can be slow


@shared_task(name="compliance.score_sources")
def score_sources() -> None:
    aside(lambda: credibility.recompute(now=timezone.now()))


@shared_task(name="compliance.run_backtests")
def run_backtests() -> None:
    aside(lambda: backtests.run_waiting(clock=timezone.now))


@shared_task(name="compliance.watch_markets")
def watch_markets() -> None:
    aside(lambda: scans.watch(clock=timezone.now))
