"""What people decide during a day."""

from django.db import models

from accounts.models import person
from assessments.access.models import AboutPrice
from assessments.common.models import State, number
from assessments.core import facts
from assessments.core.periods import Period


class Judgment(AboutPrice):
    class Metric(models.TextChoices):
        RELATIVE_VALUE = "relative-value"
        BIDS_AND_OFFERS = "bids-and-offers"
        COMPARATIVE_METRIC = "comparative-metric"

    low = number()
    high = number()
    basis = models.CharField(max_length=80, blank=True)
    percent = number()
    metric = models.CharField(max_length=20, choices=Metric)
    reason = models.TextField(help_text="Printed in the report.")
    state = models.CharField(max_length=12, choices=State)
    proposed_by = person()
    proposed_at = models.DateTimeField()
    reviewed_by = person(null=True)
    reviewed_at = models.DateTimeField(null=True, blank=True)
    review = models.TextField(blank=True)
    lifted_by = person(null=True)  # who withdrew it after it was agreed
    lifted_at = models.DateTimeField(null=True, blank=True)

    def as_fact(self) -> facts.Judgment:
        return facts.Judgment(
            series=self.series,
            period=Period.parse(self.period),
            metric=self.get_metric_display().lower(),
            reason=self.reason,
            low=self.low,
            high=self.high,
            basis=self.basis,
            percent=self.percent,
        )


class GapClosure(AboutPrice):
    """A missing price that is published as not assessed. It lapses if a price is made after all."""

    immutable = True

    reason = models.TextField(help_text="Printed in the report.")
    closed_by = person()
    closed_at = models.DateTimeField()

    def as_fact(self) -> facts.NotAssessed:
        return facts.NotAssessed(series=self.series, period=Period.parse(self.period), reason=self.reason)
