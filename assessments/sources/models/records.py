"""What the desk knows of its sources."""

from django.db import models

from accounts.models import person
from assessments.access.restriction import Restricted
from assessments.cases.models import Channel
from assessments.sources.models.parties import Contact, Party
from ledger.models import Recorded


class Verification(Recorded):
    """A call to a company, which confirmed that a contact works there."""

    immutable = True

    contact = models.ForeignKey(Contact, models.PROTECT, related_name="verifications")
    number = models.CharField(max_length=50, help_text="The company's own number, not the contact's.")
    note = models.TextField(help_text="Who confirmed it.")
    verified_by = person()
    verified_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        app_label = "compliance"

    def __str__(self) -> str:
        return f"verification of contact {self.contact_id}"


class ContactNote(Restricted):
    """What was said in a call or message. It is for staff, and is never published."""

    immutable = True

    party = models.ForeignKey(Party, models.PROTECT, related_name="contact_notes")
    contact = models.ForeignKey(Contact, models.PROTECT, related_name="+", null=True, blank=True)
    market = models.CharField(max_length=80, blank=True, help_text="Only its staff may read the note.")
    channel = models.CharField(max_length=10, choices=Channel)
    text = models.TextField()
    written_by = person()
    written_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        app_label = "compliance"

    def __str__(self) -> str:
        return f"contact note {self.pk}"


class Credibility(Recorded):
    """A source's score on a day. It informs an editor, and never weights a price."""

    immutable = True

    party = models.ForeignKey(Party, models.PROTECT, related_name="scores")
    day = models.DateField()
    score = models.IntegerField(null=True, blank=True, help_text="0 to 100. Empty for unrated.")
    components = models.JSONField(help_text="Each factor with its weight, percentage and what was counted.")
    computed_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        app_label = "compliance"
        verbose_name = "credibility score"

    def __str__(self) -> str:
        return f"score of party {self.party_id} on {self.day}"
