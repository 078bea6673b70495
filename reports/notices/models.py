"""What the agency has announced. `reports.notices.services` issues one."""

from django.db import models

from ledger.models import Recorded, StoredFile


class Notice(Recorded):
    """A public announcement, with the very PDF that went out. Anyone may read its latest issue."""

    immutable = True

    class Kind(models.TextChoices):
        CORRECTION = "correction"
        CONSULTATION = "consultation"
        DECISION = "decision"
        WITHDRAWAL = "withdrawal"
        CHANGE = "change", "Methodology change"
        ADVANCE = "advance", "Advance notice"
        GENERAL = "general", "Announcement"

    kind = models.CharField(max_length=20, choices=Kind)
    methodology = models.CharField(max_length=80)
    title = models.CharField(max_length=300)
    summary = models.TextField(help_text="What the daily report and the email say.")
    body = models.JSONField(help_text="Headings, paragraphs, lists of facts and tables, all plain text.")
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    report_number = models.IntegerField(
        help_text="Which of its methodology's reports carries it, counted in the order of their issue."
    )
    issued_at = models.DateTimeField()
    replaces = models.OneToOneField(
        "self",
        models.PROTECT,
        related_name="replacement",
        null=True,
        blank=True,
        help_text="An earlier issue, which holds something that has since been made confidential.",
    )

    class Meta(Recorded.Meta):
        app_label = "compliance"
        indexes = [models.Index(fields=["methodology", "report_number"])]

    def __str__(self) -> str:
        return f"notice {self.pk}"

    @property
    def latest_issue(self) -> "Notice":
        """Itself, unless it has been replaced. Only this may be shown to the public."""
        later = Notice.objects.filter(replaces=self).first()
        return later.latest_issue if later else self

    @property
    def filename(self) -> str:
        return f"{self.methodology}-notice-{self.pk}.pdf"
