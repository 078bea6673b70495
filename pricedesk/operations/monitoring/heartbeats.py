"""Signs of life. Beat sends a sweep every few seconds, so silence means a fault even when nothing is due."""

import threading
import time
from typing import Any

from celery import signals
from django.utils import timezone

from ledger.upkeep import note_upkeep

BEAT, WORKER = "beat", "worker"

_EVERY_SECONDS = 15
_noted: dict[str, float] = {}
# Inside `serve`, beat is one thread among those that send tasks.
_this_thread = threading.local()


def _note(kind: str) -> None:
    if kind not in _noted or time.monotonic() - _noted[kind] > _EVERY_SECONDS:
        _noted[kind] = time.monotonic()
        note_upkeep(kind, now=timezone.now())


@signals.beat_init.connect
def _beat_began(**_: Any) -> None:
    _this_thread.is_beat = True


@signals.after_task_publish.connect
def _task_sent(**_: Any) -> None:
    if getattr(_this_thread, "is_beat", False):
        _note(BEAT)


@signals.task_success.connect
def _task_done(sender: Any, **_: Any) -> None:
    if not sender.request.is_eager:
        _note(WORKER)
