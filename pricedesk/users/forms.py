from typing import Any

from django import forms

from accounts.models import Role

_DUTIES = {
    Role.CONTRIBUTOR: "Submits for one company, and sees only its data",
    Role.REPORTER: "Enters data, queries sources, proposes judgments",
    Role.EDITOR: "Decides cases, signs off and publishes",
    Role.DIRECTOR: "Approves supervisors, suspensions and major cases",
    Role.COMPLIANCE: "Oversees sources and the record",
    Role.AUDITOR: "Reads everything, writes nothing",
    Role.ADMIN: "Manages users, methodologies and consultations",
    Role.SUBSCRIBER: "Reads published prices",
}


class AccessForm(forms.Form):
    """An email address, and a tick and a list of markets for each role."""

    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)
    email = forms.EmailField(required=False, max_length=254, help_text="For reminders and account notices.")
    company = forms.CharField(
        required=False,
        max_length=300,
        widget=forms.TextInput({"list": "companies", "autocomplete": "off"}),
        help_text="For a contributor only.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for role in Role:
            self.fields[role] = forms.BooleanField(label=role.label, required=False, help_text=_DUTIES[role])
            attrs = {"list": "markets", "placeholder": "All markets", "aria-label": f"Markets as {role}"}
            self.fields[f"{role}_markets"] = forms.CharField(
                required=False, max_length=2000, widget=forms.TextInput(attrs)
            )

    def role_rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[role], self[f"{role}_markets"]) for role in Role]

    def roles(self) -> dict[str, list[str]]:
        typed = self.cleaned_data
        return {r: typed[f"{r}_markets"].replace(",", " ").split() for r in Role.values if typed[r]}


class NewUserForm(AccessForm):
    username = forms.CharField(
        label="User name",
        max_length=150,
        widget=forms.TextInput({"autofocus": True, "autocomplete": "off"}),
        help_text="It can never be changed.",
    )
