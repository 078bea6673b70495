"""When and why a submission is withdrawn."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone

from accounts.texts import MAX_TEXT
from assessments.core.catalogue import Catalogue
from assessments.submissions.forms.typed import Words, read_typed
from assessments.submissions.forms.typed_times import dated
from assessments.submissions.models import Submission


class WithdrawForm(forms.Form):
    """After validation, `at` is the time of withdrawal, or None for now."""

    reason = Words(required=True, limit=MAX_TEXT)
    withdrawn = Words("Now", label="Withdrawn at")
    never_stood = forms.BooleanField(required=False, label="It was entered in error, and never stood")
    revision = forms.IntegerField(widget=forms.HiddenInput)

    at: datetime | None = None

    def __init__(self, data: Any, submission: Submission, catalogue: Catalogue) -> None:
        super().__init__(data, initial={"revision": submission.revision})
        self.submission, self.catalogue = submission, catalogue
        self.series = catalogue.describe(submission.market, submission.day)
        self.fields["reason"].widget.attrs["autofocus"] = True
        self.fields[
            "withdrawn"
        ].help_text = f"{self.series.zone} time. A time alone is on the submission's day."

    def clean(self) -> None:
        typed, made = self.cleaned_data.get("withdrawn", ""), self.submission.time
        if self.cleaned_data.get("never_stood"):
            self.at = made
            if typed:
                self.add_error("withdrawn", "Leave the time empty for one that never stood.")
        elif typed.lower() not in ("", "now"):
            # The reader takes whole rows, and only these two times matter here.
            row = {"ref": "1", "source": "A", "kind": "deal", "price": "1", "market": self.submission.market}
            withdrawn = dated(typed, self.series, timezone.now(), self.submission.day)
            row |= {"time": made.isoformat(), "withdrawn": withdrawn}
            if batch := read_typed(self, row, self.catalogue):
                self.at = batch.submissions[0].withdrawn
                if self.at is None:
                    self.add_error("withdrawn", "Expected a time, or nothing for now.")
