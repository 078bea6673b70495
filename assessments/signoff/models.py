"""What an editor puts their name to."""

from django.db import models

from accounts.models import person
from assessments.access.models import AboutPrice
from assessments.access.restriction import Restricted
from assessments.common.models import number
from assessments.runs.models import Run
from ledger.models import Recorded


class Analysis(AboutPrice):
    """An editor's analysis of a price that rests on one group. It holds for that group and value."""

    immutable = True

    group = models.TextField()
    value = number()
    text = models.TextField()
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    written_by = person()
    written_at = models.DateTimeField()

    class Meta(AboutPrice.Meta):
        app_label = "compliance"
        verbose_name_plural = "analyses"


class Commentary(Restricted):
    """A region's market commentary. Each edit is a new row, and the latest is printed."""

    immutable = True
    market_fields = ("methodology", "region")

    methodology = models.CharField(max_length=80)
    day = models.DateField(db_index=True)
    region = models.CharField(max_length=80)
    text = models.TextField(blank=True)
    written_by = person()
    written_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        app_label = "compliance"
        verbose_name_plural = "commentaries"

    def __str__(self) -> str:
        return f"commentary on {self.methodology} {self.region} for {self.day}"


class SignOff(Restricted):
    """It stands until a later run gives its region another digest, or its commentary is edited."""

    immutable = True
    market_fields = ("methodology", "region")

    methodology = models.CharField(max_length=80)
    day = models.DateField(db_index=True)
    region = models.CharField(max_length=80)
    run = models.ForeignKey(Run, models.PROTECT, related_name="sign_offs")
    digest = models.CharField(max_length=64)
    commentary = models.ForeignKey(Commentary, models.PROTECT, related_name="+", null=True, blank=True)
    signed_by = person()
    signed_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        app_label = "compliance"
        verbose_name = "sign-off"

    def __str__(self) -> str:
        return f"sign-off of {self.methodology} {self.region} for {self.day}"


class Supervisor(Restricted):
    """An editor who may sign off one methodology's report, once the directors have approved."""

    market_fields = ("methodology",)

    methodology = models.CharField(max_length=80)
    user = person()
    nominated_by = person()
    nominated_at = models.DateTimeField()
    appointed_at = models.DateTimeField(null=True, blank=True)
    ended_at = models.DateTimeField(null=True, blank=True)

    class Meta(Recorded.Meta):
        app_label = "compliance"

    def __str__(self) -> str:
        return f"{self.user} as supervisor of {self.methodology}"


class SupervisorApproval(Recorded):
    immutable = True

    supervisor = models.ForeignKey(Supervisor, models.PROTECT, related_name="approvals")
    approved_by = person()
    approved_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        app_label = "compliance"

    def __str__(self) -> str:
        return f"approval of {self.supervisor}"


class LastLook(models.Model):
    """The run that an editor last saw on a region's sign-off page."""

    unsealed_because = "It only chooses what a page highlights. What was signed is in the sign-off."

    user = person()
    methodology = models.CharField(max_length=80)
    day = models.DateField()
    region = models.CharField(max_length=80)
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    commentary = models.ForeignKey(Commentary, models.PROTECT, related_name="+", null=True)
    looked_at = models.DateTimeField()

    class Meta:
        app_label = "compliance"
        constraints = [
            models.UniqueConstraint(fields=["user", "methodology", "day", "region"], name="one_last_look")
        ]

    def __str__(self) -> str:
        return f"{self.user} at {self.run}"


class DayClosure(Recorded):
    """A supervisor's decision that a day will not be published. It lapses if the day's data changes."""

    immutable = True

    methodology = models.CharField(max_length=80)
    day = models.DateField(db_index=True)
    reason = models.TextField(help_text="For staff only: it may name a source.")
    data_version = models.CharField(max_length=80, help_text="Of the day's submissions when it was closed.")
    closed_by = person()
    closed_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"closure of {self.methodology} for {self.day}"
