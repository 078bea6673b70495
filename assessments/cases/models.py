"""The scrutiny of a held deal, order or indication."""

from datetime import timedelta
from functools import cached_property
from typing import ClassVar

from django.db import models
from django.db.models import Exists, OuterRef

from accounts.models import person
from accounts.rights import Scope
from assessments.access.restriction import Restricted, RestrictedQuerySet
from assessments.common.models import LIVE, State
from assessments.core import facts
from assessments.runs.models import DayState, Run
from assessments.sources.models.parties import Contact, Party
from assessments.submissions.models import Amendment, Submission
from ledger.models import Recorded

# The secondary tests: each one's name, and the question that the editor answers.
SECONDARY_TESTS = {
    "linked": ("Linked deals", "Is it a leg of another deal, an exchange, an option or a swap?"),
    "disagreement": ("Disagreement", "Do the counterparties differ on the details, and how?"),
    "wash": ("Wash trade", "Could an offsetting deal have been done to influence the price?"),
    "non-market": (
        "Non-market factors",
        "Did distress, credit, scheduling, demurrage or containment affect the price or volume?",
    ),
    "explanation": ("The explanation", "Is the source's explanation credible?"),
    "record": ("The source's record", "Does it report regularly, well and on time, and answer quickly?"),
    "deadline": ("Closeness to the deadline", "Did it arrive too late to be checked properly?"),
}
# What is asked instead of a bid, an offer or an indication, which has no counterparty.
QUOTE_QUESTIONS = {
    "linked": "Is it tied to a deal, an exchange, an option or a swap?",
    "disagreement": "Do other sources put the market elsewhere?",
    "wash": "Could it have been given to influence the price, with no intent to deal?",
}


class Finding(models.TextChoices):
    CLEAR = "clear", "No concern"
    CONCERN = "concern"
    NOT_APPLICABLE = "not-applicable", "Does not apply"


class Channel(models.TextChoices):
    PHONE = "phone"
    EMAIL = "email"
    MESSENGER = "messenger"
    MEETING = "meeting"
    DESK = "desk", "Signed in"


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


def _priced_amendment_since() -> Exists:
    later = Amendment.objects.filter(submission=OuterRef("submission"), revision__gt=OuterRef("revision"))
    return Exists(later.filter(changes__has_any_keys=facts.PRICED_FIELDS))


class DecisionQuerySet(RestrictedQuerySet["Decision"]):
    def amended_since(self) -> "DecisionQuerySet":
        return self.filter(_priced_amendment_since())

    def unamended(self) -> "DecisionQuerySet":
        return self.filter(~_priced_amendment_since())

    def standing(self) -> "DecisionQuerySet":
        """Those in force or waiting, on a deal whose priced fields are as the editor saw them."""
        return self.unamended().filter(state__in=LIVE)


class Decision(Restricted):
    """An editor's ruling on a held deal. A later amendment to a priced field voids it."""

    market_fields = ("submission__market",)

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

    objects: ClassVar = DecisionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{'include' if self.include else 'exclude'} submission {self.submission_id}"

    @property
    def state_in_words(self) -> str:
        """A decision can be overtaken and keep its state, as an inclusion is by a new ground."""
        case = getattr(self.submission, "case", None) if self.state == State.IN_FORCE else None
        return "Void" if case and case.decision_id != self.pk else self.get_state_display()

    def as_fact(self) -> facts.Decision:
        deal = self.submission
        return facts.Decision(
            source=deal.source.name, ref=deal.ref, include=self.include, flags=tuple(self.flags)
        )


class CaseQuerySet(RestrictedQuerySet["Case"]):
    def active(self) -> "CaseQuerySet":
        return self.filter(state__in=Case.ACTIVE)

    def awaited(self) -> "CaseQuerySet":
        """The active ones, but for those of a day that was closed unpublished and not taken up again."""
        followed = DayState.objects.filter(methodology=OuterRef("methodology"), day=OuterRef("day"))
        return self.active().filter(Exists(followed))

    def amended_since(self) -> "CaseQuerySet":
        """Those whose deal has had a priced field amended since the case last opened."""
        return self.filter(_priced_amendment_since())

    def with_deal(self) -> "CaseQuerySet":
        return self.select_related(
            "submission__source", "submission__buyer", "submission__seller", "decision"
        )


class Case(Restricted):
    """One for each submission that was ever held. It reopens if that is held again."""

    # A lapsed case stays where it was, though its deal may have been amended into another market.
    market_fields = ("market", "submission__market")

    class State(models.TextChoices):
        OPEN = "open"
        WAITING = "waiting", "Waiting for approval"
        INCLUDED = "included"
        EXCLUDED = "excluded"
        LAPSED = "lapsed"

    class Level(models.IntegerChoices):
        NEW = 0
        REPORTER = 1
        EDITOR = 2
        DIRECTOR = 3

    ACTIVE = (State.OPEN, State.WAITING)

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="case")
    revision = models.IntegerField(help_text="Of the deal, when the case last opened.")
    methodology = models.CharField(max_length=80)
    day = models.DateField(db_index=True)
    region = models.CharField(max_length=80)
    market = models.CharField(max_length=80)
    grounds = models.JSONField(help_text="The primary tests that the deal failed.")
    state = models.CharField(max_length=10, choices=State, db_index=True)
    opening = models.IntegerField(default=1, help_text="How many times it has opened.")
    opened_at = models.DateTimeField()
    deadline = models.DateTimeField()
    level = models.IntegerField(choices=Level, default=Level.NEW, help_text="How far up it has been sent.")
    major = models.TextField(blank=True, help_text="Why a director must approve its decision.")
    decision = models.ForeignKey(Decision, models.PROTECT, related_name="+", null=True, blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)

    objects: ClassVar = CaseQuerySet.as_manager()

    class Meta(Recorded.Meta):
        app_label = "compliance"

    def __str__(self) -> str:
        return f"case {self.pk}"

    @property
    def scope(self) -> Scope:
        return Scope(self.methodology, self.region, self.market)

    @property
    def is_active(self) -> bool:
        return self.state in self.ACTIVE


class CaseEvent(Recorded):
    """One event in a case's timeline."""

    immutable = True

    class Kind(models.TextChoices):
        OPENED = "opened"
        REOPENED = "reopened"
        RAISED = "raised", "Raised by hand"
        QUERIED = "queried"
        ANSWERED = "answered"
        ESCALATED = "escalated"
        MAJOR = "major", "Marked major"
        DECIDED = "decided"
        APPROVED = "approved"
        DECLINED = "declined"
        CLOSED = "closed"

    case = models.ForeignKey(Case, models.PROTECT, related_name="events")
    kind = models.CharField(max_length=10, choices=Kind)
    text = models.TextField(blank=True)
    by = person()
    at = models.DateTimeField()

    class Meta(Recorded.Meta):
        app_label = "compliance"

    def __str__(self) -> str:
        return f"case {self.case_id} {self.kind}"


class Query(Restricted):
    """A question to a deal's source or counterparty, and its answer."""

    market_fields = ("case__market",)
    company_field = "party"

    case = models.ForeignKey(Case, models.PROTECT, related_name="queries")
    party = models.ForeignKey(Party, models.PROTECT, related_name="queries")
    contact = models.ForeignKey(Contact, models.PROTECT, related_name="+", null=True, blank=True)
    escalates = models.ForeignKey("self", models.PROTECT, related_name="escalations", null=True, blank=True)
    question = models.TextField()
    asked_by = person()
    asked_at = models.DateTimeField()
    due_at = models.DateTimeField()
    answer = models.TextField(blank=True)
    channel = models.CharField(max_length=10, choices=Channel, blank=True)
    answered_at = models.DateTimeField(null=True, blank=True)
    answer_entered_by = person(null=True)

    class Meta(Recorded.Meta):
        app_label = "compliance"
        verbose_name_plural = "queries"

    def __str__(self) -> str:
        return f"query {self.pk}"

    @cached_property
    def is_due(self) -> bool:
        """An answer is still welcome once its case or day has closed, but no one waits for it.

        Lists set it for all their rows at once, with `with_due`.
        """
        return not self.answered_at and Case.objects.awaited().filter(pk=self.case_id).exists()

    @property
    def time_taken(self) -> timedelta | None:
        return self.answered_at - self.asked_at if self.answered_at else None


class Scrutiny(Recorded):
    """The secondary tests behind one decision."""

    immutable = True

    case = models.ForeignKey(Case, models.PROTECT, related_name="scrutinies")
    decision = models.OneToOneField(Decision, models.PROTECT, related_name="scrutiny")
    run = models.ForeignKey(Run, models.PROTECT, related_name="+", help_text="The day as it then stood.")
    tests = models.JSONField(help_text="Each test with its finding, note and the evidence at the time.")
    moves = models.JSONField(help_text="Each price that the deal would move, without it and with it.")

    class Meta(Recorded.Meta):
        app_label = "compliance"
        verbose_name_plural = "scrutinies"

    def __str__(self) -> str:
        return f"tests for decision {self.decision_id}"
