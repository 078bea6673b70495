"""Runs of the controls, and what they found."""

from django.db import models

from accounts.models import person
from assessments.access.models import INSPECTORS, Registered, when
from ledger.models import Recorded, StoredFile


class Audit(Recorded):
    """One run of the controls over a period. Workers treat it as due until it has finished."""

    confided_to = INSPECTORS

    first = models.DateField()
    last = models.DateField()
    night = models.DateField(null=True, blank=True, unique=True, help_text="Set if it is the nightly one.")
    only = models.TextField(
        blank=True, default="", help_text="Ids of controls, between spaces. Empty for all."
    )
    requested_by = person()
    requested_at = models.DateTimeField()
    started_at = when()
    finished_at = when()
    statuses = models.JSONField(default=dict, help_text="By control.")
    result = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", null=True, blank=True)

    def __str__(self) -> str:
        return f"audit {self.pk}"

    @property
    def control_ids(self) -> list[str]:
        return self.only.split()

    @property
    def tally(self) -> dict[str, int]:
        found = list(self.statuses.values())
        return {"passed": found.count("pass"), "failed": found.count("fail"), "empty": found.count("no-data")}


class AuditPart(models.Model):
    """A share of a running audit, for one worker."""

    unsealed_because = "It is the work queue. The merged result is sealed, and these rows are then removed."

    audit = models.ForeignKey(Audit, models.PROTECT, related_name="parts")
    kind = models.CharField(max_length=40)
    first = models.DateField()
    last = models.DateField()
    attempts = models.IntegerField(default=0)
    claimed_at = models.DateTimeField(null=True)
    due_at = models.DateTimeField(help_text="When it may next be claimed.")
    result = models.TextField(default="", help_text="Signed. Empty until it is done.")

    def __str__(self) -> str:
        return f"{self.kind} {self.first} to {self.last} of audit {self.audit_id}"


class AuditFinding(Registered):
    key = models.CharField(max_length=64, unique=True, help_text="The same breach opens only one finding.")
    audit = models.ForeignKey(Audit, models.PROTECT, related_name="findings")
    control = models.CharField(max_length=40)
    text = models.TextField("finding")
    record = models.CharField(max_length=120, blank=True)
    link = models.CharField(max_length=400, blank=True)
    about = person(null=True)
    owner = person(null=True)
    due_on = models.DateField()
    resolution = models.TextField(blank=True, help_text="The cause, and what was done about it.")
    resolved_by = person(null=True)
    resolved_at = when()

    class Meta(Registered.Meta):
        verbose_name = "finding"
