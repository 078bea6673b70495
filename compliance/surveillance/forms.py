"""The forms of surveillance, and of the dependence maps."""

from datetime import date, timedelta
from typing import Any

from django import forms

from assessments.cases.forms import HEARD_BY, prose
from assessments.common.forms import DayField
from compliance.surveillance.models import Alert, AlertNote
from compliance.surveillance.patterns.thresholds import PARAMETERS

USUAL_DAYS = 90


class NoteForm(forms.Form):
    prefix = "note"

    kind = forms.ChoiceField(choices=AlertNote.Kind.choices, initial=AlertNote.Kind.EXPLANATION)
    who = forms.CharField(label="Company and person", required=False, max_length=200)
    channel = forms.ChoiceField(required=False, choices=[("", "None"), *HEARD_BY])
    text = prose("What was said")


class ClosingForm(forms.Form):
    prefix = "close"

    seen = forms.IntegerField(widget=forms.HiddenInput)
    conclusion = forms.ChoiceField(choices=[("", "Choose…"), *Alert.Conclusion.choices])
    reasons = prose("Reasons")


class ScanForm(forms.Form):
    first = DayField(label="From")
    last = DayField(label="To")

    def __init__(self, data: Any, today: date) -> None:
        super().__init__(data, initial={"first": today - timedelta(USUAL_DAYS - 1), "last": today})
        for each in self.fields.values():
            each.required = True


class ThresholdsForm(forms.Form):
    seen = forms.IntegerField(widget=forms.HiddenInput)
    reason = prose("Reason for the change")

    def __init__(self, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        for name, rule in PARAMETERS.items():
            bounds: dict[str, Any] = {"label": rule.label, "min_value": rule.least, "max_value": rule.most}
            self.fields[name] = (
                forms.IntegerField(**bounds) if rule.whole else forms.DecimalField(decimal_places=4, **bounds)
            )

    def arguments(self) -> dict[str, Any]:
        typed = dict(self.cleaned_data)
        return {"reason": typed.pop("reason"), "seen": typed.pop("seen"), "changes": typed}
