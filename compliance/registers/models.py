"""The compliance office's registers. `compliance.registers` says who may do what to each."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.models import User
from django.db import models

from accounts.models import Grant, Role, person
from assessments.access.models import INSPECTORS, Registered, market, when
from assessments.cases.models import Case, Channel
from assessments.submissions.models import Submission
from compliance.corrections.models import Correction
from compliance.registers.naming import name_pattern
from ledger.fields import ExactDecimalField
from ledger.models import Recorded, StoredFile


def _link(model: Any, label: str | None = None) -> "models.ForeignKey":
    return models.ForeignKey(
        model, models.PROTECT, related_name="+", null=True, blank=True, verbose_name=label
    )


def _prose(label: str | None = None, help_text: str = "") -> "models.TextField[Any, Any]":
    return models.TextField(label, blank=True, help_text=help_text)


class Accusing(Registered):
    """An entry that may be about a member of staff, who must then neither read it nor act on it."""

    class Meta(Registered.Meta):
        abstract = True

    @classmethod
    def test_for(cls, user: User) -> Callable[[Any], bool]:
        """Return a test of whether an entry is about this person."""
        named = name_pattern(user).search
        # Entries go to compliance officers, and often mention them for that reason alone.
        receives = Grant.objects.filter(user=user, role=Role.COMPLIANCE, active=True).exists()
        return lambda row: bool(
            getattr(row, "about_id", None) == user.pk
            or named(getattr(row, "company", ""))
            or (not receives and named(row.text))
        )

    @classmethod
    def kept_from(cls, user: User) -> list[int]:
        """The ids of the entries about this person, except any that they entered."""
        is_about = cls.test_for(user)
        return [row.pk for row in cls.objects.exclude(entered_by=user) if is_about(row)]

    def is_about(self, user: User) -> bool:
        return self.test_for(user)(self)


class FromOutside(Registered):
    secret_fields = ("receipt",)

    receipt = models.CharField(max_length=40, unique=True)
    name = models.CharField(max_length=200)
    organisation = models.CharField(max_length=200, blank=True)
    email = models.EmailField()
    market = market()
    day = models.DateField("day of the price", null=True, blank=True)
    text = models.TextField("details")
    received_on = models.DateField()
    answer = _prose("written answer", "The sender reads this. Do not say who reported what.")
    answered_by = person(null=True)
    answered_at = when()

    class Meta(Registered.Meta):
        abstract = True


class Complaint(FromOutside, Accusing):
    class Outcome(models.TextChoices):
        UPHELD = "upheld"
        PARTLY = "partly-upheld", "Partly upheld"
        REJECTED = "not-upheld", "Not upheld"

    acknowledge_by = models.DateField()
    answer_by = models.DateField()
    acknowledged_by = person(null=True)
    acknowledged_at = when()
    investigator = person(null=True)
    outcome = models.CharField(max_length=20, choices=Outcome, blank=True)
    correction = _link(Correction, "correction number")
    appeal = _prose("grounds of appeal")
    appealed_at = when()
    appeal_outcome = models.CharField(max_length=20, choices=Outcome, blank=True)
    appeal_answer = _prose("answer to the appeal", "The sender reads this. Do not say who reported what.")
    decided_by = person(null=True)
    decided_at = when()


class PriceQuery(FromOutside):
    """An everyday question about a price. It is no complaint unless it is made one."""

    complaint = _link(Complaint)

    class Meta(Registered.Meta):
        verbose_name_plural = "price queries"


class Reviewed(Registered):
    review = _prose()
    reviewed_by = person(null=True)
    reviewed_at = when()

    class Meta(Registered.Meta):
        abstract = True


class Interest(Reviewed):
    market = market()
    text = models.TextField(
        "interest", help_text="A holding, a post or a relationship: yours or your family's."
    )
    due_on = models.DateField()
    cleared = models.BooleanField("found to be no conflict", default=False)
    ended_because = _prose()
    ended_at = when()


class Gift(Reviewed):
    class Fate(models.TextChoices):
        KEPT = "kept"
        DECLINED = "declined"
        RETURNED = "returned"
        GIVEN = "given", "Given by us"

    company = models.CharField(max_length=200)
    text = models.TextField("gift or hospitality")
    worth = models.CharField(max_length=50, help_text="Roughly, with the currency.")
    day = models.DateField()
    fate = models.CharField("what became of it", max_length=10, choices=Fate)
    due_on = models.DateField()


class Attestation(Registered):
    statement = models.TextField()
    exceptions = _prose(help_text="Anything that qualifies the statement.")


class Authorisation(Registered):
    user = person()
    market = market()
    deputy = person()
    basis = models.TextField("training and experience")
    until = models.DateField(null=True, blank=True)
    ended_because = _prose()
    ended_by = person(null=True)
    ended_at = when()


class Pressure(Reviewed, Accusing):
    company = models.CharField("from whom", max_length=200)
    about = models.ForeignKey(
        User,
        models.PROTECT,
        related_name="+",
        null=True,
        blank=True,
        verbose_name="colleague concerned",
        help_text="They cannot read this report or close it.",
    )
    market = market()
    day = models.DateField()
    text = models.TextField("what happened")
    due_on = models.DateField()

    class Meta(Registered.Meta):
        verbose_name = "report of pressure"
        verbose_name_plural = "reports of pressure"


class SpotCheck(Reviewed):
    class Result(models.TextChoices):
        SOUND = "sound"
        CONCERNS = "concerns"

    first = models.DateField("first day")
    last = models.DateField("last day")
    size = models.IntegerField("prices to draw")
    seed = models.CharField(max_length=32)
    population = models.IntegerField("drawn from")
    sample = models.JSONField(help_text="The ids of the prices.")
    result = models.CharField(max_length=10, choices=Result, blank=True)


class Simulation(Reviewed):
    secret_fields = ("day",)

    market = market()
    day = models.DateField("past day", help_text="Hidden from those who take part, until it is closed.")
    due_on = models.DateField("answer by")


class SimulatedPrice(Recorded):
    immutable = True
    confided_to = INSPECTORS

    entry = models.ForeignKey(Simulation, models.PROTECT, related_name="answers")
    value = ExactDecimalField("your price")
    reasoning = models.TextField()
    entered_by = person()
    entered_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"answer {self.pk} to simulation {self.entry_id}"


class ExternalAudit(Registered):
    firm = models.CharField("audit firm", max_length=200)
    first = models.DateField("first day covered")
    last = models.DateField("last day covered")
    completed_on = models.DateField()
    opinion = models.TextField()
    file = _link(StoredFile, "report")
    filename = models.CharField(max_length=200, blank=True)
    published_on = models.DateField(null=True, blank=True)
    published_where = models.CharField(max_length=300, blank=True)


class ArchivedNote(Registered):
    confided_to = ()

    submission = _link(Submission, "submission number")
    case = _link(Case, "case number")
    market = market()
    channel = models.CharField(max_length=10, choices=Channel)
    text = models.TextField("note or message")
    file = _link(StoredFile)
    filename = models.CharField(max_length=200, blank=True)
