"""What people decide during a day."""

from django.db import models

from accounts.models import person
from assessments.core import facts
from assessments.core.periods import Period
from assessments.models.data import Submission, number
from ledger.fields import ExactDecimalField
from ledger.models import Recorded


class State(models.TextChoices):
    WAITING = "waiting", "Waiting for a second person"
    IN_FORCE = "in-force", "In force"
    DECLINED = "declined"
    SUPERSEDED = "superseded"


LIVE = (State.WAITING, State.IN_FORCE)


class Flag(Recorded):
    """A primary test that a deal failed, or a doubt raised by hand."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="flags")
    test = models.CharField(max_length=20)
    detail = models.TextField()
    raised_at = models.DateTimeField()
    raised_by = person(null=True)
    cleared_at = models.DateTimeField(
        null=True, blank=True, help_text="When the deal ceased to fail the test."
    )

    def __str__(self) -> str:
        return f"{self.test} on submission {self.submission_id}"


class Decision(Recorded):
    """An editor's ruling on one revision of a held deal."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="decisions")
    revision = models.IntegerField()
    include = models.BooleanField()
    flags = models.JSONField(help_text="The tests that the deal had failed when it was decided.")
    reason = models.TextField()
    state = models.CharField(max_length=12, choices=State)
    decided_by = person()
    decided_at = models.DateTimeField()
    needs_director = models.BooleanField(default=False)
    reviewed_by = person(null=True)
    reviewed_at = models.DateTimeField(null=True, blank=True)
    review = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{'include' if self.include else 'exclude'} submission {self.submission_id}"

    def as_fact(self) -> facts.Decision:
        deal = self.submission
        return facts.Decision(
            source=deal.source.name, ref=deal.ref, include=self.include, flags=tuple(self.flags)
        )


class AboutPrice(Recorded):
    """A record about one series and period on one day."""

    methodology = models.CharField(max_length=80)
    day = models.DateField(db_index=True)
    series = models.CharField(max_length=80)
    period = models.CharField(max_length=21)

    class Meta(Recorded.Meta):
        abstract = True

    def __str__(self) -> str:
        return f"{self.series} {self.period} on {self.day}"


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


class Confirmation(AboutPrice):
    """An analyst's word that a curve's large move or wide range is real. It lapses if the value changes."""

    immutable = True

    doubt = models.CharField(max_length=20)
    value = ExactDecimalField()
    reason = models.TextField()
    confirmed_by = person()
    confirmed_at = models.DateTimeField()

    def as_fact(self) -> facts.Confirmation:
        period = Period.parse(self.period)
        return facts.Confirmation(series=self.series, period=period, check=self.doubt, value=self.value)


class DayClosure(Recorded):
    """A supervisor's word that a day will not be published. It lapses if the day's market data changes."""

    immutable = True

    methodology = models.CharField(max_length=80)
    day = models.DateField(db_index=True)
    reason = models.TextField(help_text="For staff only: it may name a source.")
    data_version = models.CharField(max_length=80, help_text="Of the day's submissions when it was closed.")
    closed_by = person()
    closed_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"closure of {self.methodology} for {self.day}"
