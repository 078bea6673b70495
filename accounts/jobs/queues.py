"""Sending a task. A message carries only a task's name, so a lost one costs only the wait for a sweep."""

import logging
import time
from functools import partial

from celery import current_app
from django.conf import settings
from django.db import transaction

logger = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 1
# One try. Each transport ignores the other's options.
_OPTIONS = {"max_retries": 0} | dict.fromkeys(
    ("socket_connect_timeout", "socket_timeout", "read_timeout", "write_timeout"), _TIMEOUT_SECONDS
)
# The least time between two starts of one task that this process asks for.
_SPACING_SECONDS = 0.5
# After a timeout nothing is sent for this long, so a request with several tasks waits only once.
_BACKOFF_SECONDS = 5
# By then a sweep has done the work.
_EXPIRES_SECONDS = 300

_starts: dict[str, float] = {}
_retry_at = 0.0


def enqueue_on_commit(task: str) -> None:
    """Send a task once the transaction commits. If the broker is down, the next sweep does the work."""
    # A broker in memory leads nowhere, unless this process is also the worker.
    if not settings.EMBEDDED_WORKER or current_app.conf.get("slots"):
        transaction.on_commit(partial(_send, task))


def _send(task: str) -> None:
    global _retry_at
    now, latest = time.monotonic(), _starts.get(task, float("-inf"))
    if now < _retry_at or now < latest:  # a task that has yet to start will see this commit too
        return
    _starts[task] = start = max(now, latest + _SPACING_SECONDS)
    # Not from Celery's pool, whose connections have a worker's long timeouts.
    broker = current_app.connection_for_write(connect_timeout=_TIMEOUT_SECONDS, transport_options=_OPTIONS)
    try:
        current_app.send_task(
            task,
            connection=broker,
            countdown=start - now,
            expires=_EXPIRES_SECONDS,
            retry=False,
            ignore_result=True,
        )
        broker.release()
    except Exception as error:
        if time.monotonic() - now > _TIMEOUT_SECONDS / 2:  # a refusal costs no time
            _retry_at = time.monotonic() + _BACKOFF_SECONDS
        logger.warning("Could not send %s (%s); a sweep will do it.", task, error)
        broker.collect()  # `release` would wait for the broker again
