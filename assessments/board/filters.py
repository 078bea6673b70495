"""The search and filters of the board, a price's data and the series."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django import forms
from django.http import QueryDict

from assessments.core.facts import KINDS
from assessments.core.periods import WITHIN_YEARS, YEARS

Choices = Iterable[tuple[str, str]]


def search_field(hint: str) -> forms.CharField:
    widget = forms.TextInput({"type": "search", "placeholder": hint})
    return forms.CharField(label="Search", required=False, max_length=200, widget=widget)


class DayField(forms.DateField):
    def __init__(self, label: str) -> None:
        super().__init__(label=label, required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))

    def validate(self, value: date | None) -> None:
        if value and value.year not in YEARS:
            raise forms.ValidationError(f"Give a date {WITHIN_YEARS}.")


class Filters(forms.Form):
    """A filter that is wrong says so beside its box, and is left out."""

    def __init__(self, query: QueryDict, **choices: Choices) -> None:
        super().__init__(query, auto_id="filter_%s")
        for name, options in choices.items():
            field = self.fields[name]
            assert isinstance(field, forms.ChoiceField)
            field.choices = listed = list(options)
            if len(listed) < 3 and name not in query:
                del self.fields[name]
        self.is_valid()

    def value(self, name: str) -> Any:
        return self.cleaned_data.get(name) or ""


class BoardFilters(Filters):
    q = search_field("Name or period")
    region = forms.ChoiceField(required=False)
    show = forms.ChoiceField(required=False)


class DataFilters(Filters):
    q = search_field("Ref or company")
    kind = forms.ChoiceField(required=False, choices=[("", "All"), *((k, k.capitalize()) for k in KINDS)])
    outcome = forms.ChoiceField(required=False)


class SeriesFilters(Filters):
    q = search_field("Name or code")
    methodology = forms.ChoiceField(required=False)
    show = forms.ChoiceField(
        required=False, choices=[("", "All series"), ("history", "With history"), ("none", "With none")]
    )


class RangeFilters(Filters):
    start = DayField("From")
    end = DayField("To")
    period = forms.ChoiceField(required=False)

    def clean(self) -> None:
        if self.value("start") and self.value("end") and self.value("start") > self.value("end"):
            self.add_error("end", "This is before the first day.")


class DayPicker(Filters):
    methodology = forms.CharField(required=False)
    day = DayField("Day")
