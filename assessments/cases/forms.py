"""The forms of a case, and of the list of them."""

from typing import Any

from django import forms

from accounts.texts import MAX_TEXT
from assessments.cases.models import SECONDARY_TESTS, Channel, Finding, Query
from assessments.sources.models.parties import Contact, Party
from assessments.sources.models.policy import PARAMETERS, Policy

HEARD_BY = [choice for choice in Channel.choices if choice[0] != Channel.DESK]


def prose(label: str, *, required: bool = True, help_text: str = "") -> forms.CharField:
    return forms.CharField(
        label=label, required=required, max_length=MAX_TEXT, widget=forms.Textarea, help_text=help_text
    )


def either(label: str, yes: str, no: str) -> forms.TypedChoiceField:
    """Return a field with two choices, of which neither is preselected."""
    choices = [(yes.lower(), yes), (no.lower(), no)]
    return forms.TypedChoiceField(
        label=label, choices=choices, coerce=lambda word: word == yes.lower(), widget=forms.RadioSelect
    )


class RaiseForm(forms.Form):
    ground = forms.ChoiceField()
    detail = prose("What is in doubt, and why")

    def __init__(self, data: Any, grounds: dict[str, str]) -> None:
        super().__init__(data, prefix="raise")
        self.fields["ground"] = forms.ChoiceField(choices=[("", "Choose…"), *grounds.items()])


class AskForm(forms.Form):
    to = forms.ChoiceField()
    escalates = forms.ChoiceField()
    question = prose("Question", help_text="The company sees this. Do not say what anyone else reported.")

    def __init__(self, data: Any, parties: list[Party], earlier: list[Query]) -> None:
        super().__init__(data, prefix="ask")
        people = Contact.objects.filter(party__in=parties, active=True).order_by("-designated", "pk")
        self.addressees: dict[str, dict[str, Any]] = {}
        groups = []
        for party in parties:
            own = [contact for contact in people if contact.party_id == party.pk]
            options = [(f"contact-{c.pk}", f"{c.name}, {party}{' (designated)' * c.designated}") for c in own]
            self.addressees |= {f"contact-{c.pk}": {"party": party, "contact": c} for c in own}
            if not any(contact.designated for contact in own):
                options.append((f"party-{party.pk}", f"Anyone at {party}"))
                self.addressees[f"party-{party.pk}"] = {"party": party}
            groups.append((party.name, options))
        self.fields["to"] = forms.ChoiceField(choices=groups)
        self.earlier = {str(query.pk): query for query in earlier}
        choices = [(pk, f"Query {pk}, to {q.contact or q.party}") for pk, q in self.earlier.items()]
        self.fields["escalates"] = forms.ChoiceField(
            label="As an escalation of", choices=[("", "None"), *choices], required=False
        )
        if not earlier:
            del self.fields["escalates"]

    def arguments(self) -> dict[str, Any]:
        typed = self.cleaned_data
        escalates = self.earlier.get(typed.get("escalates", ""))
        return {**self.addressees[typed["to"]], "question": typed["question"], "escalates": escalates}


class AnswerForm(forms.Form):
    text = prose("Your answer")


class HeardForm(forms.Form):
    text = prose("Their answer")
    channel = forms.ChoiceField(label="By", choices=HEARD_BY)
    at = forms.DateTimeField(
        label="When, in UTC",
        required=False,
        help_text="Empty for now.",
        widget=forms.DateTimeInput({"type": "datetime-local"}),
    )


class DecisionForm(forms.Form):
    include = either("Decision", "Include", "Exclude")
    reason = prose("Reason", help_text="Kept on record. The report prints only an exclusion's ground.")
    seen = forms.CharField(widget=forms.HiddenInput, max_length=64)
    replaces = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, **initial: Any) -> None:
        super().__init__(data, prefix="decide", initial=initial)
        for name, (title, _) in SECONDARY_TESTS.items():
            self.fields[name] = forms.ChoiceField(
                label="Finding", choices=Finding.choices, widget=forms.RadioSelect
            )
            hints = {"placeholder": "Note (needed for a concern)", "aria-label": f"Note on {title.lower()}"}
            self.fields[f"{name}_note"] = forms.CharField(
                required=False, max_length=MAX_TEXT, widget=forms.TextInput(hints)
            )

    def arguments(self) -> dict[str, Any]:
        typed = self.cleaned_data
        tests = {name: (typed[name], typed[f"{name}_note"]) for name in SECONDARY_TESTS}
        return {"tests": tests} | {name: typed[name] for name in ("include", "reason", "seen", "replaces")}


class ReviewForm(forms.Form):
    approve = either("Your ruling", "Approve", "Decline")
    note = prose("Note", required=False, help_text="Needed if you decline.")


class ApprovalForm(ReviewForm):
    decision = forms.IntegerField(widget=forms.HiddenInput)
    seen = forms.CharField(widget=forms.HiddenInput, max_length=64, required=False, empty_value=None)


class ReasonForm(forms.Form):
    reason = prose("Reason")


class PolicyForm(forms.ModelForm):
    seen = forms.IntegerField(widget=forms.HiddenInput)
    major_percent = forms.DecimalField(
        label=Policy._meta.get_field("major_percent").verbose_name,
        min_value=0,
        max_value=100,
        decimal_places=4,
    )
    reason = prose("Reason for the change")

    class Meta:
        model = Policy
        fields = PARAMETERS
