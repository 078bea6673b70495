"""The server's log. It is read by people who may not know who reported what."""

import copy
import json
import logging
import re
import threading
import traceback
from collections.abc import Iterator
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.db import InterfaceError, OperationalError

# Of the request being served, or of the one that sent the task being run.
request_id: ContextVar[str] = ContextVar("request_id", default="")

_OURS = ("pricedesk", "reports", "compliance", "assessments", "accounts", "ledger")
_LEVELS = ("debug", "info", "warning", "error")

# These speak of the machine, never of the record, and whoever runs it needs their words.
_OF_THE_MACHINE = (OSError, ImportError, InterfaceError, OperationalError)
_BROKERS_ERRORS = ("ConnectionError", "OperationalError", "AuthenticationError", "AccessRefused")
_BROKERS = ("amqp", "kombu", "redis")

_SECRETS = (
    (re.compile(r"(://[^\s/:@]*:)\S+@"), r"\1***@"),
    (re.compile(r"(password=)('[^']*'|\S+)", re.IGNORECASE), r"\1***"),
    (re.compile(r"(pd_[0-9a-f]{8}_)[\w-]+"), r"\1***"),
    # waitress quotes the path, which can hold a complainant's receipt.
    (re.compile(r"(while serving )/[^\n]*"), r"\1a request"),
)


def log_settings(form: str, level: str) -> dict[str, Any]:
    """`level` is for the desk's own lines. Libraries say only what is wrong: their detail quotes data."""
    formatters = {"text": TextFormatter, "json": JsonFormatter}
    if form not in formatters:
        raise ImproperlyConfigured("PRICEDESK_LOG_FORMAT must be text or json.")
    if level.lower() not in _LEVELS:
        raise ImproperlyConfigured(f"PRICEDESK_LOG_LEVEL must be one of {', '.join(_LEVELS)}.")
    handler = {"class": "logging.StreamHandler", "formatter": "desk", "filters": [_says_more]}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"desk": {"()": formatters[form]}},
        "handlers": {"stderr": handler},
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {name: {"level": level.upper()} for name in _OURS},
    }


def _says_more(record: logging.LogRecord) -> bool:
    """Drop Django's log line for a refused request, since the access log has one."""
    return record.name != "django.request" or (record.levelno >= logging.ERROR and bool(record.exc_info))


def log_threads_faults() -> None:
    """Log threads' uncaught errors through the formatter. Python would print their messages unredacted."""

    def log(fault: threading.ExceptHookArgs) -> None:
        if fault.exc_type is not SystemExit:
            name = fault.thread and fault.thread.name
            logging.getLogger(__name__).error("The thread %s failed.", name, exc_info=fault.exc_value)

    if threading.excepthook is threading.__excepthook__:
        threading.excepthook = log


def route_of(request: Any) -> str:
    """The pattern, such as /complaints/<slug:receipt>/. The path itself can hold a secret."""
    if match := getattr(request, "resolver_match", None):
        return "/" + match.route.lstrip("^")
    return "/static/*" if getattr(request, "path", "").startswith("/static/") else "(no route)"


def _named(error: BaseException) -> str:
    module, name = type(error).__module__, type(error).__qualname__
    kind = f"{module}.{name}".removeprefix("builtins.")
    of_a_broker = module.partition(".")[0] in _BROKERS and name in _BROKERS_ERRORS
    # A mail server's refusal is an OSError too, and quotes the address.
    if of_a_broker or (isinstance(error, _OF_THE_MACHINE) and module != "smtplib"):
        # After its first line PostgreSQL may quote the row, as SQLite does after "with text".
        words = str(error).strip().partition("\n")[0].partition(" with text ")[0]
        return f"{kind}: {words}"
    return f"{kind} (its message is withheld)"


def _told(error: BaseException) -> str:
    frames = "".join(traceback.format_tb(error.__traceback__))
    return f"Traceback (most recent call last):\n{frames}{_named(error)}"


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)


def _masked(text: str) -> str:
    for pattern, mask in _SECRETS:
        text = pattern.sub(mask, text)
    return text


def _message(record: logging.LogRecord, error: BaseException | None) -> str:
    record, request = copy.copy(record), getattr(record, "request", None)
    path = getattr(request, "path", None)

    def discreet(value: object) -> object:
        if isinstance(value, BaseException):
            return _named(value)
        is_path = path and isinstance(value, str) and value in (path, path.encode("unicode_escape").decode())
        return route_of(request) if is_path else value

    record.msg = discreet(record.msg)
    if isinstance(record.args, dict):
        # Celery repeats a task's arguments, result or exception in the line itself.
        withheld = dict.fromkeys({"args", "kwargs", "return_value", "exc"} & set(record.args), "(withheld)")
        record.args = record.args | withheld | ({"exc": _named(error)} if error else {})
    elif record.args:
        record.args = tuple(map(discreet, record.args))
    if error and record.name.startswith("django.security."):
        return f"The request was refused: {record.name.rpartition('.')[2]}."
    return _masked(record.getMessage())


def _line(record: logging.LogRecord) -> dict[str, Any]:
    """An exception gives its type and place. Its message could quote a source or an unpublished price."""
    error = record.exc_info[1] if record.exc_info else None
    time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
    line = {
        "time": time.replace("+00:00", "Z"),
        "level": record.levelname.lower(),
        "logger": record.name,
        "pid": record.process,
        "request_id": request_id.get() or None,
        "message": _message(record, error),
        **getattr(record, "fields", {}),
    }
    if error:
        line["exception"] = _masked("\n\nWhich led to:\n\n".join(map(_told, reversed(list(_chain(error))))))
    return line


class JsonFormatter(logging.Formatter):
    """One object a line. `extra={"fields": {...}}` adds keys to it."""

    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(_line(record), default=str)


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = _line(record)
        mark = f" [{line['request_id']}]" if line["request_id"] else ""
        # Indented, so that no text can pass for a line of its own.
        text = "\n  ".join(f"{line['message']}\n{line.get('exception', '')}".splitlines())
        return f"{line['time']} {record.levelname} {record.name}{mark}: {text}"
