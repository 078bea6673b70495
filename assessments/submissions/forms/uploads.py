"""A file to upload, and the options that read it."""

import json
from dataclasses import fields
from typing import Any

from django import forms

from accounts.texts import MAX_TEXT
from assessments.intake import limits
from assessments.intake.layout import CHOICES, PAIRED, Layout, flag
from assessments.intake.questions import lasting
from assessments.sources.services.parties import MAX_NAME
from assessments.submissions.forms.typed import Words
from assessments.submissions.services.uploads import KEPT_EACH

_TOO_LARGE_TOGETHER = "These files come to over 100 MB. Send fewer at a time."


def _sender() -> Words:
    words = "Its saved layout is used. Leave this empty for a file in our own columns."
    return Words(label="Sent by", limit=MAX_NAME, suggestions="companies", help_text=words)


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        files = [clean_one(file) for file in data or [None]]
        if len(files) > KEPT_EACH:
            raise forms.ValidationError(f"Choose up to {KEPT_EACH} files at a time.")
        if sum(file.size for file in files) > limits.MAX_BYTES:
            raise forms.ValidationError(limits.TOO_LARGE if len(files) == 1 else _TOO_LARGE_TOGETHER)
        return files


class UploadForm(forms.Form):
    file = _FilesField(
        label="Files",
        max_length=255,
        help_text=f"CSV, TSV, XLSX, XLS, ODS, JSON or gzip: up to {KEPT_EACH} files, and 100 MB in all.",
        error_messages={"empty": "A file is empty.", "required": "Choose a file."},
        widget=_SeveralFiles(
            {
                "autofocus": True,
                "data-limit": limits.MAX_BYTES,
                "data-too-large": limits.TOO_LARGE,
                "data-too-large-together": _TOO_LARGE_TOGETHER,
            }
        ),
    )
    sender = _sender()


def _pairs(label: str, example: str) -> forms.CharField:
    widget = forms.Textarea({"placeholder": f"One to a line, as in {example}", "spellcheck": "false"})
    return forms.CharField(label=label, required=False, max_length=MAX_TEXT, widget=widget)


def lasting_answers(typed: str) -> str:
    """Without the lines that vouch for one file, since they do not vouch for the one that replaces it."""
    lines = (line.partition("=") for line in typed.splitlines())
    kept = lasting(Layout(answer=tuple((question, answer) for question, _, answer in lines)))
    return "\n".join(map("=".join, kept.answer))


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
    alias = _pairs("Own names for markets", "Your name=our-series-code")
    answer = _pairs("Answers to the reader's questions", "hidden-rows=skip")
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
            # A contributor sends only submissions, and the last three read a table of values.
            for name in ("sender", "series", "column", "unit"):
                del self.fields[name]

    @staticmethod
    def showing(layout: Layout, sender: str) -> dict[str, str]:
        """The form's data for a sender's saved layout."""
        shown = {option.name: getattr(layout, option.name) for option in fields(Layout)}
        shown |= {name: "\n".join(map("=".join, shown[name])) for name in PAIRED}
        return shown | {"sender": sender, "layout_of": sender}

    def with_options(self, sent: str) -> "LayoutForm":
        """This valid form, with the options of a button added. They come as JSON."""
        try:
            layout = Layout.from_json(json.loads(sent)).over(self.layout)
        except (ValueError, RecursionError):
            return self  # The file is read as before, so its buttons are offered again.
        shown = self.showing(layout, self.cleaned_data.get("sender", ""))
        shown["layout_of"] = self.cleaned_data["layout_of"]
        return LayoutForm(shown, may_name_sender="sender" in self.fields)

    def clean(self) -> None:
        given = {option.name: self.cleaned_data.get(option.name, "") for option in fields(Layout)}
        for name in PAIRED:
            lines = [line.partition("=") for line in given[name].splitlines() if line.strip()]
            given[name] = [(left, right) for left, _, right in lines]
            if not all(left.strip() and equals for left, equals, _ in lines):
                self.add_error(name, "Write each line as NAME=VALUE.")
        self.layout = Layout(**given)
