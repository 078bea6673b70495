"""The forms of proposals, comments and annual reviews."""

from typing import Any

from django import forms

from accounts.texts import MAX_TEXT
from assessments.common.forms import DayField
from assessments.methodologies.loading import MAX_BYTES, read_methodology


def _day(label: str, words: str = "") -> DayField:
    field = DayField(label=label, help_text=words)
    field.required = True
    return field


class Prose(forms.CharField):
    """The service counts its length, since a browser would cut a long paste short without a word."""

    widget = forms.Textarea


def _seen() -> forms.CharField:
    return forms.CharField(widget=forms.HiddenInput, required=False)


def renew_tokens(form: forms.BaseForm) -> forms.BaseForm:
    """After a refusal the page shows the record as it now is, so the form must say that this was seen."""
    if form.is_bound and form.errors:
        data = {name: form[name].data for name in form.fields}
        form.data = data | {field.name: field.initial for field in form.hidden_fields()}
    return form


class StartForm(forms.Form):
    methodology = forms.ChoiceField()
    title = forms.CharField(max_length=200)
    effective = _day("To apply from", "It can be changed in the draft.")

    def __init__(self, data: Any, choices: list[tuple[str, str]], **options: Any) -> None:
        super().__init__(data, **options)
        self.fields["methodology"].choices = choices  # type: ignore[attr-defined]


class ProposalForm(forms.Form):
    seen = _seen()
    title = forms.CharField(max_length=200)
    informal_review = Prose(required=False, help_text="Who was asked, and what the data shows. Never public.")
    change = Prose(label="What would change", required=False, help_text="Public, and printed in the report.")
    rationale = Prose(required=False, help_text="Public. Name no source.")
    opens_on = _day("Announce on")
    closes_on = DayField(label="Last day for comments", help_text="It moves if the announcement is late.")
    short_path = forms.BooleanField(label="Short path: no comments", required=False)
    shortened_because = Prose(
        label="Reason for a shortened period", required=False, help_text="Only if it is shortened. Public."
    )


class DraftForm(forms.Form):
    after = forms.IntegerField(widget=forms.HiddenInput)
    source = forms.CharField(
        label="The draft",
        required=False,
        widget=forms.Textarea({"class": "source", "spellcheck": "false", "wrap": "off"}),
        help_text="All of it becomes public with the announcement, its # comments too.",
    )
    file = forms.FileField(
        label="Or replace it with a file", required=False, widget=forms.FileInput({"accept": ".toml"})
    )

    overrule = forms.BooleanField(
        label="Overrule the decided version where both change the same key",
        required=False,
        help_text="Once announced, that is an amendment, and needs fresh notice.",
    )

    def text(self) -> str:
        if file := self.cleaned_data["file"]:
            file.seek(0)
            return read_methodology(file.read(MAX_BYTES + 1), file.name).source
        return self.cleaned_data["source"]


class ApprovalForm(forms.Form):
    round = forms.IntegerField(widget=forms.HiddenInput)


class ReasonForm(forms.Form):
    reason = Prose()


class SendBackForm(ReasonForm, ApprovalForm):
    pass


class ExtensionForm(forms.Form):
    closes_on = _day("New last day for comments")
    effective = DayField(label="To apply from", help_text="It may be put off, but not brought forward.")
    reason = Prose(help_text="Public.")


class DecisionForm(forms.Form):
    draft = forms.IntegerField(widget=forms.HiddenInput, required=False)
    adopt = forms.TypedChoiceField(
        label="Decision",
        choices=[("yes", "Adopt the draft"), ("no", "Do not adopt it")],
        coerce=lambda word: word == "yes",
        widget=forms.RadioSelect,
    )
    reasons = Prose(help_text="Public. Do not draw on a confidential comment.")


class BacktestForm(forms.Form):
    first = DayField(label="From")
    last = DayField(label="To")


class CommentForm(forms.Form):
    name = forms.CharField(max_length=200)
    organisation = forms.CharField(max_length=200, required=False)
    email = forms.EmailField(max_length=254, required=False, help_text="For a receipt. Never published.")
    text = Prose(label="Comment", help_text=f"Plain text, of up to {MAX_TEXT:,} characters.")
    confidential = forms.BooleanField(label="Keep it confidential", required=False)


class MailedCommentForm(CommentForm):
    received_on = _day("Received on")

    field_order = ["name", "organisation", "email", "received_on"]


class CommentChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.receipt}: {obj.name[:30]}"


class WithholdForm(ReasonForm):
    comment = CommentChoice(None, label="Receipt")

    field_order = ["comment"]

    def __init__(self, data: Any, comments: Any, **options: Any) -> None:
        super().__init__(data, **options)
        self.fields["comment"].queryset = comments  # type: ignore[attr-defined]


class FindingsForm(forms.Form):
    seen = _seen()
    findings = Prose(
        help_text="Whether each assessment still fits its market, and any to start or end. Not public."
    )
    changes_needed = forms.BooleanField(label="A change should be proposed", required=False)


class ReviewApprovalForm(forms.Form):
    written_at = forms.DateTimeField(widget=forms.HiddenInput)
