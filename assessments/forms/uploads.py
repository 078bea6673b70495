"""A file to upload, and the options that read it."""

from dataclasses import fields
from typing import Any

from django import forms

from accounts.texts import MAX_TEXT
from assessments.forms.typed import Words
from assessments.intake import limits
from assessments.intake.layout import CHOICES, PAIRED, Layout, flag
from assessments.services.parties import MAX_NAME


def _sender() -> Words:
    words = "Its saved layout is used. Leave this empty for a file in our own columns."
    return Words(label="Sent by", limit=MAX_NAME, suggestions="companies", help_text=words)


class UploadForm(forms.Form):
    file = forms.FileField(
        max_length=255,
        help_text="CSV, TSV, XLSX, XLS, ODS or JSON, of up to 100 MB and 1,000,000 rows.",
        error_messages={"empty": "The file is empty.", "required": "Choose a file."},
        widget=forms.FileInput(
            {"autofocus": True, "data-limit": limits.MAX_BYTES, "data-too-large": limits.TOO_LARGE}
        ),
    )
    sender = _sender()

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > limits.MAX_BYTES:
            raise forms.ValidationError(limits.TOO_LARGE)
        return self.cleaned_data["file"]


def _pairs(label: str, example: str) -> forms.CharField:
    widget = forms.Textarea({"placeholder": f"One to a line, as in {example}", "spellcheck": "false"})
    return forms.CharField(label=label, required=False, max_length=MAX_TEXT, widget=widget)


def _choice(name: str) -> forms.ChoiceField:
    return forms.ChoiceField(
        required=False, choices=[("", "From the file"), *((c, c) for c in CHOICES[name])]
    )


class LayoutForm(forms.Form):
    """After validation, `layout` holds the options. Each label has its flag, as the reader's messages do."""

    sender = _sender()
    map = _pairs("Fields from columns", "price=Level")
    set = _pairs("Values for every row", "kind=deal")
    where = _pairs("Only rows with", "Status=Done")
    date_order = _choice("date_order")
    decimal = _choice("decimal")
    zone = Words("The market's")
    sheet = Words("Name or number")
    series = Words("For dates and values")
    column = Words("Header or letter")
    unit = Words("The series'")
    encoding = Words("From the file")
    repeated_hour = _choice("repeated_hour")
    remember = forms.BooleanField(required=False)
    layout_of = forms.CharField(required=False, widget=forms.HiddenInput)

    layout: Layout

    def __init__(self, data: Any, *, may_name_sender: bool) -> None:
        super().__init__(data)
        for option in fields(Layout):
            field = self[option.name]
            field.label = f"{field.label} ({flag(option.name)})"
        if not may_name_sender:
            del self.fields["sender"]

    @staticmethod
    def showing(layout: Layout, sender: str) -> dict[str, str]:
        """The form's data for a sender's saved layout."""
        shown = {option.name: getattr(layout, option.name) for option in fields(Layout)}
        shown |= {name: "\n".join(map("=".join, shown[name])) for name in PAIRED}
        return shown | {"sender": sender, "layout_of": sender}

    def clean(self) -> None:
        given = {option.name: self.cleaned_data.get(option.name, "") for option in fields(Layout)}
        for name in PAIRED:
            lines = [line.partition("=") for line in given[name].splitlines() if line.strip()]
            given[name] = [(left, right) for left, _, right in lines]
            if not all(left.strip() and equals for left, equals, _ in lines):
                self.add_error(name, "Write each line as NAME=VALUE.")
        self.layout = Layout(**given)
