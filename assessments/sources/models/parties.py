"""Companies: sources and counterparties."""

from datetime import date
from typing import ClassVar

from django.conf import settings
from django.db import models
from django.db.models import Q

from accounts.models import person
from assessments.core import facts
from ledger.models import Recorded, RecordedQuerySet


class Named(Recorded):
    name = models.TextField()
    key = models.TextField(unique=True, help_text="The name without case or spacing, by which it is matched.")

    class Meta(Recorded.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.name


class Party(Named):
    class Business(models.TextChoices):
        PRODUCER = "producer"
        REFINER = "refiner"
        TRADER = "trader"
        DEALER = "dealer"
        BROKER = "broker"
        SHIPOWNER = "shipowner"
        END_USER = "end-user", "End user"

    business = models.CharField(max_length=20, choices=Business, blank=True, default="")
    short_names = models.TextField(blank=True, default="", help_text="What else people call it, one a line.")

    class Meta(Named.Meta):
        verbose_name_plural = "parties"


class Group(Named):
    """Companies under common control."""


class Membership(Recorded):
    party = models.ForeignKey(Party, models.PROTECT, related_name="memberships")
    group = models.ForeignKey(Group, models.PROTECT, related_name="memberships", null=True, blank=True)
    start = models.DateField(null=True, blank=True)
    end = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.party} in {self.group or 'no group'}"

    def as_fact(self) -> facts.Membership:
        group = self.group.name if self.group else ""
        return facts.Membership(name=self.party.name, group=group, start=self.start, end=self.end)


class Contact(Recorded):
    """A person at a source. One with a login may submit for that source, and for no other."""

    class Office(models.TextChoices):
        FRONT = "front", "Front office"
        BACK = "back", "Back office"
        MANAGEMENT = "management"

    party = models.ForeignKey(Party, models.PROTECT, related_name="contacts")
    name = models.TextField()
    office = models.CharField(max_length=12, choices=Office, blank=True, default="")
    email = models.CharField(max_length=254, blank=True, default="")
    phone = models.CharField(max_length=50, blank=True, default="")
    designated = models.BooleanField(default=False, help_text="The company has named them to answer queries.")
    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="contact", null=True, blank=True
    )
    active = models.BooleanField(default=True)

    def __str__(self) -> str:
        return self.name


class SuspensionQuerySet(RecordedQuerySet["Suspension"]):
    def waiting(self) -> "SuspensionQuerySet":
        return self.filter(approved_by=None, declined_by=None)

    def holding_on(self, day: date) -> "SuspensionQuerySet":
        """Only a suspension that a director has approved counts."""
        return self.filter(
            Q(end=None) | Q(end__gte=day),
            Q(lifted_from=None) | Q(lifted_from__gt=day),
            start__lte=day,
            approved_by__isnull=False,
        )


class Suspension(Recorded):
    """Days on which a source's data is ineligible, both ends included. One with no end is a removal."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="suspensions")
    start = models.DateField()
    end = models.DateField(null=True, blank=True)
    reason = models.TextField()
    requested_by = person()
    requested_at = models.DateTimeField(null=True, blank=True)
    approved_by = person(null=True)
    declined_by = person(null=True)
    reviewed_at = models.DateTimeField(null=True, blank=True)
    review = models.TextField(blank=True, default="")
    lifted_from = models.DateField(null=True, blank=True, help_text="The first day that counts again.")
    lifted_by = person(null=True)
    lifted_at = models.DateTimeField(null=True, blank=True)
    lifted_because = models.TextField(blank=True, default="")

    objects: ClassVar = SuspensionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.party} from {self.start}"

    @property
    def kind(self) -> str:
        return "suspension" if self.end else "removal"

    @property
    def state(self) -> str:
        if self.approved_by_id:
            return "lifted" if self.lifted_from else "approved"
        if self.declined_by_id:
            return "withdrawn" if self.declined_by_id == self.requested_by_id else "declined"
        return "waiting"


class SavedLayout(Recorded):
    """The options that read one source's files."""

    party = models.OneToOneField(Party, models.PROTECT, related_name="layout")
    options = models.JSONField()

    def __str__(self) -> str:
        return f"layout of {self.party}"
