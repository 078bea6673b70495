"""An act: one transaction, in which someone changes the record for a reason."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from django.db import DatabaseError, transaction

from ledger import values
from ledger.database import lock_ledger
from ledger.disk_full import storage_error
from ledger.errors import UnsealableValueError, WriteRefusedError

if TYPE_CHECKING:
    from django.contrib.auth.models import User


@dataclass(frozen=True)
class Act:
    actor: "User"
    now: datetime
    reason: str


class _Open(threading.local):
    """Like the database connection, open acts belong to one thread."""

    def __init__(self) -> None:
        self.acts: list[Act] = []


_open = _Open()


@contextmanager
def act(*, actor: "User", now: datetime, reason: str) -> Iterator[Act]:
    """Record every write in the block as done by `actor` at `now`: all of them, or none.

    The ledger's one write lock is held from the start, so nothing that is read inside can change
    before the commit. Read what you check inside the block, not before it. An inner act is a savepoint.
    """
    this = Act(actor, now, reason)
    _check(this)
    try:
        with transaction.atomic():
            if not _open.acts:
                lock_ledger()
            _open.acts.append(this)
            try:
                yield this
            finally:
                _open.acts.pop()
    except DatabaseError as error:
        if full := storage_error(error):
            raise full from error
        raise


def current_act() -> Act:
    """The innermost open act."""
    if not _open.acts:
        raise WriteRefusedError("The record can be changed only inside `act(actor=, now=, reason=)`.")
    return _open.acts[-1]


def _check(this: Act) -> None:
    if getattr(this.actor, "pk", None) is None:
        raise WriteRefusedError("An act needs a saved user as its actor.")
    if not this.reason.strip():
        raise WriteRefusedError("An act needs a reason.")
    try:
        values.moment_text(this.now)
        values.check_text(this.reason)
    except UnsealableValueError as error:
        raise UnsealableValueError(f"Cannot record the time and reason of this act: {error}.") from None
