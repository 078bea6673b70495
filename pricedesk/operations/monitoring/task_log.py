"""A request's id goes with the tasks that it sends, and a task that does anything gets a line in the log.

It hangs on Celery's signals, so it holds for every task, in a worker or inside `serve`.
"""

import logging
import threading
import time
from collections.abc import Callable
from logging.handlers import WatchedFileHandler
from typing import Any

from celery import signals
from django.db import connection

from assessments.common.logs import request_id
from ledger import tree
from pricedesk.operations.monitoring.request_log import id_from

log = logging.getLogger("pricedesk.tasks")

_HEADER = "pricedesk_request_id"
_SLOW_SECONDS = 5
_running = threading.local()


class _Watch:
    """Sweeps run every few seconds and mostly find nothing. One did work if it changed the database."""

    def __init__(self, task: str, *, asked_for: bool) -> None:
        self.task, self.began, self.worth_a_line = task, time.perf_counter(), asked_for
        self.entries: int | None = None
        connection.execute_wrappers.append(self)

    def __call__(self, execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
        result = execute(sql, params, many, context)
        if not self.worth_a_line and isinstance(sql, str):
            verb = sql.lstrip()[:6].upper()
            if verb == "INSERT" or (verb in ("UPDATE", "DELETE") and context["cursor"].rowcount > 0):
                self.worth_a_line = True
            # PostgreSQL's bulk writes do not pass through here, but they lengthen the ledger.
            elif self.entries is None and "pg_advisory_xact_lock" in sql:
                self.entries = tree.size()
        return result

    def end(self, outcome: str) -> None:
        connection.execute_wrappers.remove(self)
        seconds = time.perf_counter() - self.began
        if outcome != "success" or self.worth_a_line or seconds > _SLOW_SECONDS or self._sealed_any():
            fields = {"task": self.task, "outcome": outcome, "ms": round(seconds * 1000, 1)}
            level = logging.ERROR if outcome == "failure" else logging.INFO
            log.log(level, "%s: %s in %.0f ms", self.task, outcome, seconds * 1000, extra={"fields": fields})

    def _sealed_any(self) -> bool:
        return self.entries is not None and tree.size() > self.entries


@signals.setup_logging.connect
def _keep_the_desks_format(loglevel: int | None = None, logfile: str | None = None, **_: Any) -> None:
    """With a receiver here, Celery adds no handlers of its own, which would print exceptions whole."""
    if loglevel:
        # Its debugging lines quote messages.
        logging.getLogger("celery").setLevel(max(loglevel, logging.INFO))
    if logfile:
        root, file = logging.getLogger(), WatchedFileHandler(logfile, encoding="utf-8")
        file.setFormatter(root.handlers[0].formatter)
        root.handlers = [file]


@signals.before_task_publish.connect
def _send_the_id(headers: dict[str, Any], **_: Any) -> None:
    if request_id.get():
        headers.setdefault(_HEADER, request_id.get())


@signals.task_prerun.connect
def _begin(task: Any, task_id: str, **_: Any) -> None:
    given = task.request.get(_HEADER) or request_id.get()
    before = request_id.set(id_from(given or task_id))
    vars(_running)[task_id] = _Watch(task.name, asked_for=bool(given)), before


@signals.task_postrun.connect
def _end(task_id: str, state: str | None = None, **_: Any) -> None:
    watch, before = vars(_running).pop(task_id)
    try:
        watch.end((state or "failure").lower())
    finally:
        request_id.reset(before)
