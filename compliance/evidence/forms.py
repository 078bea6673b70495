"""The forms of evidence packs, proofs and the trail."""

from datetime import UTC, datetime
from typing import Any

from django import forms

from accounts.texts import MAX_TEXT
from assessments.common.forms import DayField
from assessments.core.periods import WITHIN_YEARS, YEARS


def _count(*, required: bool = False, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(required=required, min_value=0, max_value=2**62, **options)


class ExportForm(forms.Form):
    first = DayField(label="Day")
    last = DayField(label="To day", help_text="Empty for one day.")
    methodology = forms.ChoiceField(required=False)
    purpose = forms.CharField(required=False, max_length=MAX_TEXT, help_text="Who or what it is for.")

    def __init__(self, *args: Any, methodologies: list[str], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["first"].required = True
        choices = [("", "All"), *((code, code) for code in methodologies)]
        self.fields["methodology"].choices = choices  # type: ignore[attr-defined]


class ConsistencyForm(forms.Form):
    earlier = _count(required=True, label="Your checkpoint's size", help_text="Its second line.")
    later = _count(label="A later one's size", help_text="Empty for the latest.")


class MomentForm(forms.Form):
    at = forms.DateTimeField(required=False, label="As it stood at (UTC)")

    def clean_at(self) -> datetime | None:
        """A whole second takes in all that happened during it."""
        if (at := self.cleaned_data["at"]) is None:
            return None
        if at.year not in YEARS:
            raise forms.ValidationError(f"Give a time {WITHIN_YEARS}.")
        return at.astimezone(UTC).replace(microsecond=at.microsecond or 999_999)
