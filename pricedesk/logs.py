"""The server's log. It is read by people who may not know who reported what."""

import copy
import logging
import traceback
from collections.abc import Iterator
from typing import Any

from django.db import InterfaceError, OperationalError

# These speak of the machine, never of the record, and whoever runs it needs their words.
_OF_THE_MACHINE = (OSError, ImportError, InterfaceError, OperationalError)


def _named(error: BaseException) -> str:
    kind = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    # A mail server's refusal is an OSError too, and quotes the address.
    if isinstance(error, _OF_THE_MACHINE) and type(error).__module__ != "smtplib":
        return f"{kind}: {error}"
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


class DiscreetFormatter(logging.Formatter):
    """Gives an exception's type and place. Its message could quote a source or an unpublished price."""

    def format(self, record: logging.LogRecord) -> str:
        if record.exc_info and (error := record.exc_info[1]):
            record = copy.copy(record)
            record.exc_text = None
            # Celery repeats a failed task's exception in the line itself.
            if isinstance(record.args, dict) and "exc" in record.args:
                record.args = record.args | {"exc": _named(error)}
        return super().format(record)

    def formatException(self, info: Any) -> str:
        return "\n\nWhich led to:\n\n".join(map(_told, reversed(list(_chain(info[1])))))
