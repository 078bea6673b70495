"""Requests to correct a published price, and what became of them. Only their notices are public."""

from django.db import models

from accounts.models import person
from assessments.access.models import AboutPrice
from assessments.common.models import number
from assessments.core.methodology import CORRECTION_GROUNDS
from assessments.runs.models import Price, Run
from assessments.submissions.models import Submission, Value
from ledger.models import Recorded
from reports.notices.models import Notice

# It can be asked for, so that its refusal is on record, but no methodology can allow it.
NEW_INFORMATION = "new-information"
GROUNDS = CORRECTION_GROUNDS | {NEW_INFORMATION: "information learned after publication"}


class Correction(AboutPrice):
    class State(models.TextChoices):
        REQUESTED = "requested", "Waiting for approval"
        APPROVED = "approved", "Approved, to be published"
        PUBLISHED = "published"
        REFUSED = "refused", "Refused by the rule"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"

    class Kind(models.TextChoices):
        FIGURE = "figure", "The figure"
        SUBMISSION = "submission", "A submission"
        VALUE = "value", "An entered value"
        RATIONALE = "rationale", "The rationale"
        LATE_DAY = "late-day", "A day published late"

    OPEN = (State.REQUESTED, State.APPROVED)

    price = models.ForeignKey(Price, models.PROTECT, related_name="+", help_text="As it stood when asked.")
    ground = models.CharField(
        max_length=20, choices=[(ground, words.capitalize()) for ground, words in GROUNDS.items()]
    )
    reason = models.TextField(help_text="For staff only: it may name a source.")

    kind = models.CharField(max_length=12, choices=Kind, help_text="What the fix mends.")
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", null=True, blank=True)
    field = models.CharField(max_length=20, blank=True)
    entered = models.ForeignKey(Value, models.PROTECT, related_name="+", null=True, blank=True)
    low = number()
    high = number()
    value = number()
    text = models.TextField(blank=True, help_text="What the field, or the rationale, should have said.")
    was = models.TextField(blank=True, help_text="What the input said when the correction was asked for.")

    state = models.CharField(max_length=12, choices=State, db_index=True)
    requested_by = person()
    requested_at = models.DateTimeField()
    refusal = models.TextField(blank=True, help_text="Why the rule refused it, with the rule quoted.")
    approved_by = person(null=True)
    approved_at = models.DateTimeField(null=True, blank=True)
    impact = models.CharField(max_length=64, blank=True, help_text="The digest of what was approved.")
    closed_by = person(null=True)
    closed_at = models.DateTimeField(
        null=True, blank=True, help_text="When it was published, refused, declined or withdrawn."
    )
    closing = models.TextField(blank=True, help_text="Why it was declined or withdrawn.")
    notice = models.ForeignKey(Notice, models.PROTECT, related_name="+", null=True, blank=True)

    def __str__(self) -> str:
        return f"correction {self.pk}"

    @property
    def is_open(self) -> bool:
        return self.state in self.OPEN


class CorrectedRun(Recorded):
    """A run that a correction made. The run's prices are the revisions, and may be none."""

    immutable = True

    correction = models.ForeignKey(Correction, models.PROTECT, related_name="runs")
    run = models.OneToOneField(Run, models.PROTECT, related_name="corrected")
    notice = models.ForeignKey(
        Notice,
        models.PROTECT,
        related_name="+",
        null=True,
        blank=True,
        help_text="Its methodology's, if any.",
    )

    def __str__(self) -> str:
        return f"run {self.run_id} of correction {self.correction_id}"
