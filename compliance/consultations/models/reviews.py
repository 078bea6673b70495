"""What falls due for a methodology with the calendar: its annual review, and notice of dated figures."""

from django.db import models

from accounts.models import person
from ledger.fields import ExactDecimalField
from ledger.models import Recorded
from reports.notices.models import Notice


class AnnualReview(Recorded):
    """It is complete once a director has approved an editor's findings."""

    methodology = models.CharField(max_length=80)
    due_on = models.DateField()
    opened_at = models.DateTimeField()
    first = models.DateField(help_text="The first day that its figures cover.")
    last = models.DateField()
    figures = models.JSONField(help_text="Each assessed series' liquidity and data quality.")
    findings = models.TextField(blank=True)
    changes_needed = models.BooleanField(default=False)
    reviewed_by = person(null=True)
    reviewed_at = models.DateTimeField(null=True, blank=True)
    approved_by = person(null=True)
    approved_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"review of {self.methodology} due on {self.due_on}"


class AdvanceNotice(Recorded):
    """Records that a parameter's or series' figure, which applies from a later day, has been announced."""

    immutable = True

    methodology = models.CharField(max_length=80)
    subject = models.CharField(max_length=80)
    starts = models.DateField()
    figure = ExactDecimalField()
    notice = models.ForeignKey(Notice, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.subject} from {self.starts}"
