"""Celery tasks. Each only calls a service, and is harmless to repeat."""

import threading

from celery import shared_task
from django.conf import settings
from django.db import connection
from django.utils import timezone

from compliance.services import backtests, credibility, outbox, reminders
from compliance.surveillance import scans

_watching = threading.Lock()


@shared_task(name="compliance.chase_cases")
def chase_cases() -> None:
    reminders.chase(now=timezone.now())


@shared_task(name="compliance.send_mail")
def send_mail() -> None:
    outbox.send_due(now=timezone.now())


@shared_task(name="compliance.score_sources")
def score_sources() -> None:
    credibility.recompute(now=timezone.now())


@shared_task(name="compliance.run_backtests")
def run_backtests() -> None:
    if not settings.EMBEDDED_WORKER:
        backtests.run_waiting(clock=timezone.now)
    elif backtests.unclaimed(timezone.now()).exists():
        # The embedded worker does one thing at a time, and the day's prices must not wait for this.
        threading.Thread(target=_run_backtests_aside, name="back-test", daemon=True).start()


def _run_backtests_aside() -> None:
    try:
        backtests.run_waiting(clock=timezone.now)
    finally:
        connection.close()


@shared_task(name="compliance.watch_markets")
def watch_markets() -> None:
    if not settings.EMBEDDED_WORKER:
        scans.watch(clock=timezone.now)
    elif _watching.acquire(blocking=False):
        threading.Thread(target=_watch_aside, name="surveillance", daemon=True).start()


def _watch_aside() -> None:
    try:
        scans.watch(clock=timezone.now)
    finally:
        _watching.release()
        connection.close()
