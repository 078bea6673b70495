"""Companies: sources and counterparties."""

from django.conf import settings
from django.db import models

from accounts.models import person
from assessments.core import facts
from ledger.models import Recorded


class Named(Recorded):
    name = models.TextField()
    key = models.TextField(unique=True, help_text="The name without case or spacing, by which it is matched.")

    class Meta(Recorded.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.name


class Party(Named):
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

    party = models.ForeignKey(Party, models.PROTECT, related_name="contacts")
    name = models.TextField()
    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="contact", null=True, blank=True
    )
    active = models.BooleanField(default=True)

    def __str__(self) -> str:
        return self.name


class Suspension(Recorded):
    """Days on which a source's data is ineligible, both ends included. One with no end is a removal."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="suspensions")
    start = models.DateField()
    end = models.DateField(null=True, blank=True)
    reason = models.TextField()
    requested_by = person()
    approved_by = person(null=True)

    def __str__(self) -> str:
        return f"{self.party} from {self.start}"


class SavedLayout(Recorded):
    """The options that read one source's files."""

    party = models.OneToOneField(Party, models.PROTECT, related_name="layout")
    options = models.JSONField()

    def __str__(self) -> str:
        return f"layout of {self.party}"
