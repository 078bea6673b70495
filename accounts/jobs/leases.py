"""Claiming due work. A claim makes its row not due for a time, so a dead worker's work falls due again."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Model, QuerySet

Row = TypeVar("Row", bound=Model)


def claim_next(due: QuerySet[Row], lease: Callable[[Row], dict[str, Any]]) -> Row | None:
    """Take the oldest due row, and save on it the fields that `lease` gives. Only one worker gets it."""
    if not due.exists():  # on SQLite the transaction would take the write lock
        return None
    with transaction.atomic():
        if row := due.select_for_update(skip_locked=True, of=["self"]).order_by("pk").first():
            for field, value in lease(row).items():
                setattr(row, field, value)
            row.save()
    return row
