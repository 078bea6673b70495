"""The Celery app: `celery -A pricedesk worker`, and `celery -A pricedesk beat`."""

import logging
import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from celery import Celery, signals
from celery.worker import state
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from kombu.transport.virtual import base as virtual_transport

from accounts.jobs.slots import make_slots
from assessments.core.errors import InputError

logger = logging.getLogger(__name__)

# How long a stopping worker waits for slow tasks: enough for an email that is on its way.
_GRACE_SECONDS = 10


@contextmanager
def _refusing() -> Iterator[None]:
    """Celery would print a traceback and, from a signal's receiver, carry on."""
    try:
        yield
    except (InputError, ImproperlyConfigured) as error:
        print(error, file=sys.__stderr__)
        sys.exit(2)


os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pricedesk.settings")
with _refusing():
    _ = settings.CELERY_BROKER_URL  # reads the settings, so that a mistake in them is told here

# Celery puts the working directory first on the path, where a user's files would pass for modules.
_path = list(sys.path)
app: Celery = Celery("pricedesk", task_cls="accounts.jobs.slots:SlotTask")
sys.path[:] = _path

app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks(
    [
        "accounts",
        "assessments.runs",
        "accounts.notifications",
        "assessments.cases",
        "assessments.sources",
        "reports.editions",
        "compliance.consultations",
        "compliance.surveillance",
        "compliance.audits",
    ]
)
# Otherwise a task sent from another thread would go to Celery's default broker, and be lost.
app.set_default()


@signals.celeryd_init.connect
def _check_worker(**_: Any) -> None:
    from pricedesk.operations import startup

    with _refusing(), startup.desk_errors():
        _require_broker()
        startup.require_desk()
        startup.require_folder()


@signals.worker_init.connect
def _send_nothing_to_other_workers(sender: Any, **_: Any) -> None:
    """Celery has no settings for these, only options that each command line would have to repeat.

    Its heartbeat and mingle retry without end or a word, inside the event loop. A worker that lost the
    broker there would log nothing and ignore SIGTERM until the broker was back. Its gossip, which only
    listens to those heartbeats, raises AttributeError as it reconnects. The desk has its own heartbeats.
    """
    sender.options.update(without_heartbeat=True, without_mingle=True, without_gossip=True)


@signals.worker_init.connect
def _size_the_pool(sender: Any, **_: Any) -> None:
    asked = sender.concurrency if isinstance(sender.concurrency, int) else os.cpu_count()  # or "auto"
    sender.concurrency = make_slots(app, asked or 1)


@signals.worker_shutdown.connect
def remove_slots(**_: Any) -> None:
    shutil.rmtree(app.conf["slots_folder"], ignore_errors=True)


@signals.worker_shutting_down.connect
def _limit_the_wait_for_slow_tasks(**_: Any) -> None:
    """Celery would wait for a whole audit. What is left undone falls due again when its lease ends."""

    def end_them() -> None:
        for request in list(state.active_requests):
            if request.name in settings.SLOW_TASKS and request.worker_pid:
                with suppress(ProcessLookupError):
                    os.kill(request.worker_pid, signal.SIGKILL)

    timer = threading.Timer(_GRACE_SECONDS, end_them)
    timer.daemon = True
    timer.start()


@signals.worker_shutting_down.connect
def _expect_a_late_message(**_: Any) -> None:
    logging.getLogger(virtual_transport.__name__).addFilter(_log_requeuing_as_info)


def _log_requeuing_as_info(record: logging.LogRecord) -> bool:
    """Redis may still answer a stopping worker's last request. kombu puts the message back, but warns."""
    if record.msg != virtual_transport.W_NO_CONSUMERS:
        return True
    logger.info("A message came as the worker stopped, and goes back on the queue.")
    return False


@signals.beat_init.connect
def _check_beat(sender: Any, **_: Any) -> None:
    if sender.scheduler_cls == settings.CELERY_BEAT_SCHEDULER:  # not the one inside `serve`
        with _refusing():
            _require_broker()


def _require_broker() -> None:
    if settings.EMBEDDED_WORKER:
        raise InputError(
            "Set CELERY_BROKER_URL to a Redis or RabbitMQ server, the same for every process. "
            "Without one, `pricedesk serve` is its own worker and beat."
        )
