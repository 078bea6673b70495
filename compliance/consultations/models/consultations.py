"""A change to a methodology, from its informal review to the day that it comes into force."""

from datetime import UTC, date, datetime, time, timedelta

from django.db import models

from accounts.models import person
from assessments.rulebooks.models import MethodologyVersion
from ledger.models import Recorded, StoredFile
from reports.notices.models import Notice


class Stage(models.TextChoices):
    DRAFTING = "drafting", "Informal review"
    PROPOSED = "proposed", "Waiting for approval"
    APPROVED = "approved", "Approved, to be announced"
    OPEN = "open", "Open for comment"
    CLOSED = "closed", "Comments under review"
    DECIDING = "deciding", "Decision waiting for approval"
    READY = "ready", "Decision ready to publish"
    DECIDED = "decided", "Decided"
    IN_FORCE = "in-force", "In force"
    REJECTED = "rejected", "Not adopted"
    WITHDRAWN = "withdrawn", "Withdrawn"


TAKES_COMMENTS = (Stage.OPEN, Stage.CLOSED, Stage.DECIDING, Stage.READY)
UNDECIDED = (Stage.DRAFTING, Stage.PROPOSED, Stage.APPROVED, *TAKES_COMMENTS)


def _link(model: type[models.Model] | str, words: str = "") -> "models.ForeignKey":
    return models.ForeignKey(model, models.PROTECT, related_name="+", null=True, blank=True, help_text=words)


class Consultation(Recorded):
    methodology = models.CharField(max_length=80)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.DRAFTING)
    title = models.CharField(max_length=200)
    informal_review = models.TextField(blank=True, help_text="Who was asked, and what they said. Internal.")
    change = models.TextField(blank=True)
    rationale = models.TextField(blank=True)
    opens_on = models.DateField(null=True, blank=True)
    closes_on = models.DateField(null=True, blank=True, help_text="The last day for comments, in UTC.")
    shortened_because = models.TextField(blank=True)
    short_path = models.BooleanField(default=False, help_text="It is announced with no comment period.")
    draft = _link("Draft", "The latest.")
    authors = models.JSONField(default=list, help_text="The users who had a hand in it, and may not approve.")
    round = models.IntegerField(default=0, help_text="How often it has gone to the directors.")
    returned_because = models.TextField(blank=True)
    started_by = person()
    started_at = models.DateTimeField()
    stage_since = models.DateTimeField()

    announced_at = models.DateTimeField(null=True, blank=True)
    announcement = _link(Notice)
    announced_draft = _link("Draft")
    announced_backtest = _link("Backtest")
    extension = _link(Notice, "The latest that moved the deadline.")
    postponed_to = models.DateField(null=True, blank=True, help_text="The effective date that it gave.")

    adopt = models.BooleanField(null=True, blank=True)
    decision = models.TextField(blank=True, help_text="Its reasons, or those for the withdrawal.")
    ended_at = models.DateTimeField(null=True, blank=True, help_text="Decision published, or withdrawn.")
    outcome = _link(Notice, "The decision or withdrawal, with the comments and responses.")
    version = _link(MethodologyVersion)
    in_force_notice = _link(Notice)

    def __str__(self) -> str:
        return f"consultation {self.pk}"

    @property
    def deadline(self) -> datetime | None:
        return datetime.combine(self.closes_on + timedelta(1), time(), UTC) if self.closes_on else None

    @property
    def proposed_from(self) -> date | None:
        """The effective date as the public last heard it."""
        return self.postponed_to or (self.announced_draft.effective if self.announced_draft else None)

    def move_to(self, stage: Stage, now: datetime) -> None:
        self.stage, self.stage_since = stage, now
        self.save()


class Draft(Recorded):
    immutable = True

    consultation = models.ForeignKey(Consultation, models.PROTECT, related_name="drafts")
    number = models.IntegerField()
    base = models.ForeignKey(
        MethodologyVersion, models.PROTECT, related_name="+", help_text="It follows this."
    )
    version = models.CharField(max_length=30)
    effective = models.DateField()
    source = models.TextField()
    affects_prices = models.BooleanField(help_text="Worked out from its difference from the base.")
    saved_by = person()
    saved_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        constraints = [
            models.UniqueConstraint(fields=["consultation", "number"], name="one_draft_per_number")
        ]

    def __str__(self) -> str:
        return f"draft {self.number} of consultation {self.consultation_id}"


class ConsultationApproval(Recorded):
    """A director's approval. It counts only in its round, so anything sent back is approved afresh."""

    immutable = True

    class Step(models.TextChoices):
        PROPOSAL = "proposal"
        DECISION = "decision", "Decision and final text"

    consultation = models.ForeignKey(Consultation, models.PROTECT, related_name="approvals")
    step = models.CharField(max_length=10, choices=Step)
    round = models.IntegerField()
    draft = models.ForeignKey(Draft, models.PROTECT, related_name="+")
    approved_by = person()
    approved_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        constraints = [
            models.UniqueConstraint(fields=["consultation", "round", "approved_by"], name="one_say_per_round")
        ]

    def __str__(self) -> str:
        return f"approval of consultation {self.consultation_id}"


class Comment(Recorded):
    consultation = models.ForeignKey(Consultation, models.PROTECT, related_name="comments")
    receipt = models.CharField(max_length=20, unique=True)
    name = models.CharField(max_length=200)
    organisation = models.CharField(max_length=200, blank=True)
    email = models.CharField(max_length=254, blank=True, help_text="Never published.")
    text = models.TextField()
    confidential = models.BooleanField()
    withheld_because = models.TextField(blank=True, help_text="Why staff made it confidential afterwards.")
    received_on = models.DateField()
    late = models.BooleanField()
    entered_by = person(null=True)
    recorded_at = models.DateTimeField()
    response = models.TextField(blank=True)
    responded_by = person(null=True)
    responded_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"comment {self.pk}"


class Backtest(Recorded):
    draft = models.ForeignKey(Draft, models.PROTECT, related_name="backtests")
    first = models.DateField()
    last = models.DateField()
    requested_by = person()
    requested_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True, blank=True)
    summary = _link(StoredFile, "By series.")
    rows = _link(StoredFile, "Every price, as CSV.")
    failure = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"back-test {self.pk}"


class BacktestProgress(models.Model):
    unsealed_because = "It is the work queue, and holds no fact."

    backtest = models.OneToOneField(Backtest, models.PROTECT, related_name="progress")
    done = models.IntegerField(default=0)
    total = models.IntegerField(default=0)
    attempts = models.IntegerField(default=0)
    alive_at = models.DateTimeField(null=True, help_text="When its worker last reported.")

    def __str__(self) -> str:
        return f"day {self.done} of {self.total}"
