"""What the models of several features share."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from django.db import models

from assessments.core.periods import Period
from ledger.fields import ExactDecimalField


def number() -> ExactDecimalField:
    return ExactDecimalField(null=True, blank=True)


@lru_cache(maxsize=4096)
def period_from(label: str) -> Period | None:
    return Period.parse(label) if label else None


class State(models.TextChoices):
    WAITING = "waiting", "Waiting for a second person"
    IN_FORCE = "in-force", "In force"
    DECLINED = "declined"
    SUPERSEDED = "superseded"


LIVE = (State.WAITING, State.IN_FORCE)


def supersede(rulings: Iterable[Any]) -> None:
    """Mark these decisions or judgments as superseded."""
    for ruling in rulings:
        ruling.state = State.SUPERSEDED
        ruling.save()
