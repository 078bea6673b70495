"""What was exported for an auditor."""

from django.db import models

from accounts.models import Role, person
from ledger.models import Recorded


class EvidencePack(Recorded):
    """An export of evidence. Its leaf goes into the pack as the seal, which is what makes a pack complete."""

    immutable = True
    confided_to = (Role.COMPLIANCE, Role.AUDITOR)

    class Channel(models.TextChoices):
        COMMAND = "command", "Command line"
        WEB = "web"
        API = "api", "API"

    first_day = models.DateField()
    last_day = models.DateField()
    methodologies = models.TextField(help_text="Their codes, with spaces between.")
    purpose = models.TextField(blank=True)
    channel = models.CharField(max_length=10, choices=Channel)
    editions = models.IntegerField()
    prices = models.IntegerField()
    entries = models.IntegerField()
    files = models.JSONField(help_text="The SHA-256 of every file in the pack but the seal, by name.")
    exported_by = person()
    exported_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        app_label = "reports"

    def __str__(self) -> str:
        return f"evidence pack {self.pk}"

    @property
    def filename(self) -> str:
        days = self.first_day if self.first_day == self.last_day else f"{self.first_day}-to-{self.last_day}"
        return f"evidence-{self.pk}-{days}.zip"
