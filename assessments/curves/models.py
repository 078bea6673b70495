"""An analyst's answers to a curve's doubts."""

from django.db import models

from accounts.models import person
from assessments.access.models import AboutPrice
from assessments.core import facts
from assessments.core.periods import Period
from ledger.fields import ExactDecimalField


class Confirmation(AboutPrice):
    """An analyst's confirmation that a large move or wide range is real. It lapses if the value changes."""

    immutable = True

    doubt = models.CharField(max_length=20)
    value = ExactDecimalField()
    reason = models.TextField()
    confirmed_by = person()
    confirmed_at = models.DateTimeField()

    def as_fact(self) -> facts.Confirmation:
        period = Period.parse(self.period)
        return facts.Confirmation(series=self.series, period=period, check=self.doubt, value=self.value)
