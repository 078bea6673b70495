"""Surveillance: what the patterns found, and what compliance made of it."""

from django.db import models

from accounts.models import Role, person
from accounts.rights import Scope
from assessments.access.restriction import Restricted
from assessments.cases.models import Channel
from assessments.runs.models import Run
from ledger.models import Recorded

# Not those who talk to sources every day: a source should hear of an alert from compliance alone.
READERS = (Role.COMPLIANCE, Role.DIRECTOR, Role.AUDITOR)


class Alert(Restricted):
    """Compliance's case on one episode of one pattern. It accuses no one and changes no price."""

    confided_to = READERS

    class Conclusion(models.TextChoices):
        EXPLAINED = "explained", "Explained by the source"
        ORDINARY = "ordinary", "Ordinary trading"
        DATA = "data", "A fault in the data"
        REFERRED = "referred", "Referred to the directors"

    pattern = models.CharField(max_length=30)
    methodology = models.CharField(max_length=80)
    region = models.CharField(max_length=80)
    market = models.CharField(max_length=80)
    subject = models.TextField(help_text="The group or groups whose data shows the pattern.")
    first_day = models.DateField()
    last_day = models.DateField()
    raised_at = models.DateTimeField(db_index=True)
    due_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True, blank=True)
    closed_by = person(null=True)
    conclusion = models.CharField(max_length=10, choices=Conclusion, blank=True)
    reasons = models.TextField(blank=True, help_text="For the conclusion.")

    class Meta(Recorded.Meta):
        indexes = [models.Index(fields=["market", "pattern"])]

    def __str__(self) -> str:
        return f"alert {self.pk}"

    @property
    def scope(self) -> Scope:
        return Scope(self.methodology, self.region, self.market)


class Occurrence(Recorded):
    """One sighting of an alert's pattern, with its evidence as it then stood."""

    immutable = True
    confided_to = READERS

    alert = models.ForeignKey(Alert, models.PROTECT, related_name="occurrences")
    key = models.TextField(help_text="What tells it from others when the same days are scanned again.")
    first_day = models.DateField()
    last_day = models.DateField()
    standing = models.BooleanField(help_text="It is a figure over a window of days, not one event.")
    summary = models.TextField()
    evidence = models.JSONField()
    thresholds = models.JSONField()
    found_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"occurrence {self.pk} of alert {self.alert_id}"


class AlertNote(Recorded):
    """A question, explanation or note on an alert."""

    immutable = True
    confided_to = READERS

    class Kind(models.TextChoices):
        QUESTION = "question", "Question put to the source"
        EXPLANATION = "explanation", "The source's explanation"
        NOTE = "note", "Note"

    alert = models.ForeignKey(Alert, models.PROTECT, related_name="notes")
    kind = models.CharField(max_length=12, choices=Kind)
    who = models.TextField(blank=True, help_text="Who at the source was asked, or answered.")
    channel = models.CharField(max_length=10, choices=Channel, blank=True)
    text = models.TextField()
    written_by = person()
    written_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.kind} on alert {self.alert_id}"


class AlertThresholds(Recorded):
    """Each change is a new row, and the latest stands. With none, the defaults do."""

    immutable = True
    confided_to = READERS

    figures = models.JSONField()
    reason = models.TextField()
    set_by = person()
    set_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        verbose_name = verbose_name_plural = "alert thresholds"

    def __str__(self) -> str:
        return f"alert thresholds {self.pk}"


class Scan(Recorded):
    """One pass of the patterns over a period. It waits until it has a `finished_at`."""

    confided_to = READERS

    first_day = models.DateField()
    last_day = models.DateField()
    nightly = models.BooleanField()
    asked_by = person()
    asked_at = models.DateTimeField()
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    markets = models.IntegerField(default=0, help_text="How many had data.")
    raised = models.IntegerField(default=0)
    failed = models.JSONField(
        default=list, blank=True, help_text="The markets and days that it could not read."
    )

    def __str__(self) -> str:
        return f"scan {self.pk}"


class MarketDay(models.Model):
    """What one day's run says of one market, in a form that is quick to read by the year.

    Each day also has a row with no market, which says that its run has been read.
    """

    unsealed_because = "It is an index of sealed runs, and is made again from them if it is lost."

    methodology = models.CharField(max_length=80)
    day = models.DateField()
    market = models.CharField(max_length=80)
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    shares = models.JSONField(help_text="Each group's count and volume in the market's prices.")
    single_sources = models.JSONField(help_text="Each period that rested on one group, and the group.")
    session = models.JSONField(help_text="The day's trading, as the patterns read it.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["market", "day", "methodology"], name="one_market_day")
        ]
        indexes = [models.Index(fields=["day"])]

    def __str__(self) -> str:
        return f"{self.market} on {self.day}"
