"""What every register's entries have, and the one register that the day's own services must read."""

from typing import Any, ClassVar

from django.db import models

from accounts.models import Role, person
from assessments.access.restriction import Restricted
from ledger.models import Recorded

OFFICERS = (Role.COMPLIANCE, Role.DIRECTOR)
INSPECTORS = (*OFFICERS, Role.AUDITOR)


def market() -> "models.CharField[Any, Any]":
    """A methodology, a methodology/region pair or a series."""
    return models.CharField(max_length=170, blank=True)


def when() -> "models.DateTimeField[Any, Any]":
    return models.DateTimeField(null=True, blank=True)


class Registered(Recorded):
    # Who may read its change page, if they cover every market.
    confided_to: ClassVar[tuple[str, ...]] = INSPECTORS

    state = models.CharField(max_length=20, db_index=True)
    entered_by = person()
    entered_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        abstract = True

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} {self.pk}"


class Recusal(Registered):
    """It holds from the moment that it is entered until someone else lifts it."""

    user = person()
    market = market()
    reason = models.TextField()
    lifted_because = models.TextField(blank=True)
    lifted_by = person(null=True)
    lifted_at = when()


class AboutPrice(Restricted):
    """A record about one series and period on one day."""

    market_fields = ("methodology", "series")

    methodology = models.CharField(max_length=80)
    day = models.DateField(db_index=True)
    series = models.CharField(max_length=80)
    period = models.CharField(max_length=21)

    class Meta(Recorded.Meta):
        abstract = True

    def __str__(self) -> str:
        return f"{self.series} {self.period} on {self.day}"
