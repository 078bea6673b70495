"""The forms about a source."""

from typing import Any

from django import forms

from assessments.cases.forms import HEARD_BY, prose
from assessments.common.forms import DayField
from assessments.sources.models.parties import Contact, Party
from assessments.sources.services.parties import MAX_NAME

_BUSINESSES = [("", "Not stated"), *Party.Business.choices]


class BusinessForm(forms.Form):
    business = forms.ChoiceField(choices=_BUSINESSES, required=False)


class CompanyForm(BusinessForm):
    name = forms.CharField(max_length=MAX_NAME)
    field_order = ["name"]


class ShortNamesForm(forms.Form):
    short_names = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text="One a line: initials, nicknames, former names. Public text is checked for them.",
    )


class GroupForm(forms.Form):
    group = forms.CharField(max_length=MAX_NAME, required=False, help_text="Empty for no group.")
    start = DayField(label="From", help_text="The same day as a line above changes that line.")
    end = DayField(label="To")
    reason = forms.CharField(label="How you know", max_length=2000)

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and end < start:
            self.add_error("end", "It cannot end before it starts.")


class ContactForm(forms.Form):
    name = forms.CharField(label="Name or post", max_length=MAX_NAME)
    office = forms.ChoiceField(choices=Contact.Office.choices)
    email = forms.EmailField(required=False, max_length=254)
    phone = forms.CharField(required=False, max_length=50)
    designated = forms.BooleanField(label="Designated to answer queries", required=False)


class ContactChangeForm(ContactForm):
    active = forms.BooleanField(label="Still at the company", required=False)
    seen = forms.IntegerField(widget=forms.HiddenInput)


class VerifyForm(forms.Form):
    number = forms.CharField(
        label="Number called",
        max_length=50,
        help_text="The company's own, not one that the contact gave you.",
    )
    note = prose("Who confirmed that they work there")


class NoteForm(forms.Form):
    party = forms.ModelChoiceField(Party.objects.order_by("key"), label="Company", empty_label="Choose…")
    contact = forms.ModelChoiceField(
        Contact.objects.none(), label="With", required=False, empty_label="Not stated"
    )
    channel = forms.ChoiceField(label="By", choices=HEARD_BY)
    market = forms.ChoiceField()
    text = prose("What was said", help_text="For staff only. It is never published.")

    def __init__(self, data: Any, markets: list[tuple[str, str]], party: Party | None = None) -> None:
        super().__init__(data, prefix="note")
        self.fields["market"] = forms.ChoiceField(choices=[("", "General"), *markets], required=False)
        if party:
            self.fields["contact"].queryset = party.contacts.filter(active=True)  # type: ignore[attr-defined]
        del self.fields["party" if party else "contact"]


class SuspensionForm(forms.Form):
    start = DayField(label="From")
    end = DayField(label="To", help_text="Empty to remove the source for good.")
    reason = prose("Reason")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["start"].required = True


class LiftForm(forms.Form):
    start = DayField(label="Its data counts again from", help_text="Empty for as soon as it can.")
    reason = prose("Reason")


class LiftChangeForm(forms.Form):
    start = DayField(label="Its data counts again from", help_text="Empty to cancel the lift.")
    reason = prose("Reason")
    seen = forms.DateField(widget=forms.HiddenInput, required=False)


class WithdrawalForm(forms.Form):
    reason = prose("Reason")
