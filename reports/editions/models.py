"""What was issued."""

from django.db import models

from accounts.models import person
from assessments.access.restriction import Restricted
from assessments.runs.models import Run
from ledger.models import Recorded, StoredFile


class Edition(Restricted):
    """One day's report, with the very PDF that went out."""

    immutable = True
    market_fields = ("methodology",)

    methodology = models.CharField(max_length=80)
    day = models.DateField()
    run = models.ForeignKey(Run, models.PROTECT, related_name="editions")
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    checkpoint = models.TextField(help_text="The signed note that the report prints. It covers the prices.")
    published_by = person()
    published_at = models.DateTimeField()

    class Meta(Recorded.Meta):
        constraints = [models.UniqueConstraint(fields=["methodology", "day"], name="one_edition_per_day")]
        indexes = [models.Index(fields=["day"])]

    def __str__(self) -> str:
        return f"{self.methodology} for {self.day}"

    @property
    def filename(self) -> str:
        return f"{self.methodology}-daily-{self.day}.pdf"
