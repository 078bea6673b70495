"""Long work, done beside a worker's tasks so that the day's prices never queue behind it.

The task returns at once and a thread carries on. Each process does one piece of each kind at a time.
Whatever a stopped process leaves undone is still due in the database, where a later sweep finds it.
"""

import logging
import sys
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from contextvars import copy_context
from typing import Any

from celery import current_task, signals
from django.db import connections

logger = logging.getLogger(__name__)

# Long enough for an email that is on its way. An audit is not waited for.
_GRACE_SECONDS = 10
# After each query a task waits this long for its turn. Python's own 5 ms would add seconds to a day's run.
_TURN_SECONDS = 0.0005

# Each is given the task's name, and entered around each round of work. The task log adds itself.
AROUND: list[Callable[[str], AbstractContextManager[object]]] = []

_lock = threading.Lock()
_threads: dict[str, threading.Thread] = {}
_asked_again: set[str] = set()


def aside(work: Callable[[], object], kind: str = "") -> None:
    """Call it in a task, whose name is the default kind. Work of that kind in hand goes round once more."""
    if current_task.request.called_directly or current_task.request.is_eager:
        work()
        return
    name = kind or current_task.name
    with _lock:
        if name in _threads:
            _asked_again.add(name)
            return
        sys.setswitchinterval(_TURN_SECONDS)
        thread = threading.Thread(target=copy_context().run, args=(_do, name, work), name=name, daemon=True)
        thread.start()
        _threads[name] = thread


def _do(name: str, work: Callable[[], object]) -> None:
    while True:
        try:
            with ExitStack() as stack:
                for around in AROUND:
                    stack.enter_context(around(name))
                work()
        except Exception:
            logger.exception("%s failed; a later sweep will try again.", name)
        finally:
            connections.close_all()
        with _lock:
            if name not in _asked_again:
                del _threads[name]
                return
            _asked_again.remove(name)


@signals.worker_process_shutdown.connect
def _let_it_finish(**_: Any) -> None:
    deadline = time.monotonic() + _GRACE_SECONDS
    with _lock:
        _asked_again.clear()
        threads = list(_threads.values())
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))
