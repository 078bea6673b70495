"""The forms of evidence packs, proofs and the trail."""

from datetime import UTC, datetime
from typing import Any

from django import forms

from accounts.texts import MAX_TEXT
from assessments.common.filters import DayField, Filters, Pick
from assessments.core.periods import WITHIN_YEARS, YEARS


def _count(*, required: bool = False, min_value: int = 0, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(required=required, min_value=min_value, max_value=2**62, **options)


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


class ExportFilters(Filters):
    person = Pick()
    day = DayField(label="Covers the day")


class ConsistencyForm(forms.Form):
    earlier = _count(required=True, label="Your checkpoint's size", help_text="Its second line.")
    later = _count(label="A later one's size", help_text="Empty for the latest.")


class TrailFilters(Filters):
    person = Pick()
    kind = Pick(label="Record")
    number = _count(min_value=1, label="Its number")
    series = Pick()
    first = DayField(label="Recorded from")
    last = DayField(label="To")
    before = _count(widget=forms.HiddenInput)

    field_order = ("person", "kind", "number", "series", "first", "last", "q")

    def __init__(self, *args: Any, **choices: Any) -> None:
        super().__init__(*args, **choices)
        self.fields["q"].label = "Reason has"

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("number") and not given.get("kind"):
            self.add_error("number", "Choose the kind of record too.")
        if given.get("first") and given.get("last") and given["last"] < given["first"]:
            self.add_error("last", "This is before the first day.")


class MomentForm(forms.Form):
    at = forms.DateTimeField(required=False, label="As it stood at (UTC)")

    def clean_at(self) -> datetime | None:
        """A whole second takes in all that happened during it."""
        if (at := self.cleaned_data["at"]) is None:
            return None
        if at.year not in YEARS:
            raise forms.ValidationError(f"Give a time {WITHIN_YEARS}.")
        return at.astimezone(UTC).replace(microsecond=at.microsecond or 999_999)
