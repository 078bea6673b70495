"""Taking a task's message to the broker, in a thread, so that no request waits for a broker or fails with it.

A message carries nothing but a task's name. So those asked for together go as one, and one that is lost
costs only the wait for the next sweep.
"""

import atexit
import logging
import os
import threading
from contextlib import suppress
from contextvars import Context, copy_context

from celery import current_app
from django.conf import settings
from django.db import transaction
from kombu import Connection

logger = logging.getLogger(__name__)

# Between two rounds of messages from one process.
_PAUSE_SECONDS = 0.5
# After a round that failed.
_RETREAT_SECONDS = 5
# How long a command that has finished waits for its messages to go.
_EXIT_SECONDS = 10
# By then a sweep has done the work.
_EXPIRES_SECONDS = 300
# One try, and no long wait. Each transport ignores the other's options.
_BRIEFLY = {"max_retries": 0, "socket_timeout": 5, "read_timeout": 5, "write_timeout": 5}


def enqueue_on_commit(task: str) -> None:
    """Send a task once the transaction commits. If the broker is down, the next sweep does the work."""
    transaction.on_commit(lambda: courier.take(task))


class Courier:
    def __init__(self) -> None:
        # A broker in memory leads nowhere, unless this process is also the worker.
        self.has_worker = not settings.EMBEDDED_WORKER
        self.start_afresh()

    def start_afresh(self) -> None:
        self._lock, self._leaving = threading.Lock(), threading.Event()
        self._waiting: dict[str, Context] = {}
        self._thread: threading.Thread | None = None

    def take(self, task: str) -> None:
        """Returns at once."""
        if not self.has_worker:
            return
        with self._lock:
            self._waiting.setdefault(task, copy_context())  # which has the request's id
            if self._thread is None:
                thread = threading.Thread(target=self._go, name="courier", daemon=True)
                with suppress(RuntimeError):  # no thread can be started: the act has still happened
                    thread.start()
                    self._thread = thread

    def finish(self) -> None:
        self._leaving.set()
        if thread := self._thread:
            thread.join(_EXIT_SECONDS)

    def _go(self) -> None:
        """Until a pause passes with nothing new. An idle connection would only go stale."""
        broker = None
        while tasks := self._next_round():
            try:
                broker = broker or current_app.connection_for_write(transport_options=_BRIEFLY)
                for task, context in tasks.items():
                    context.run(_send, task, broker)
            except Exception as error:
                names = ", ".join(tasks)
                logger.warning("Could not send %s (%s); a sweep will do it.", names, type(error).__name__)
                _close(broker)
                broker = None
                self._leaving.wait(_RETREAT_SECONDS)
            self._leaving.wait(_PAUSE_SECONDS)
        _close(broker)

    def _next_round(self) -> dict[str, Context]:
        with self._lock:
            tasks, self._waiting = self._waiting, {}
            if not tasks:
                self._thread = None
            return tasks


def _send(task: str, broker: Connection) -> None:
    current_app.send_task(task, connection=broker, retry=False, ignore_result=True, expires=_EXPIRES_SECONDS)


def _close(broker: Connection | None) -> None:
    if broker:
        with suppress(Exception):
            broker.close()


courier = Courier()
atexit.register(courier.finish)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=courier.start_afresh)
