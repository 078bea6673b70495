"""The lists' search boxes and filters."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import QueryDict

from assessments.core.facts import KINDS
from assessments.core.periods import FIRST_DAY, LAST_DAY


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    default_validators = [MinValueValidator(FIRST_DAY), MaxValueValidator(LAST_DAY)]

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, input_formats=["%Y-%m-%d"], **options)


class Pick(forms.ChoiceField):
    """Any, or one of a list."""

    default_error_messages = {"invalid_choice": "Choose one from the list."}

    def __init__(self, names: Iterable[str] = (), **options: Any) -> None:
        super().__init__(
            required=False, choices=[("", "Any"), *((n, n.capitalize()) for n in names)], **options
        )


def _record_id() -> forms.IntegerField:
    return forms.IntegerField(required=False, widget=forms.HiddenInput, min_value=1, max_value=2**63 - 1)


class Filters(forms.Form):
    """Keywords give the choices of its `Pick` fields, as pairs."""

    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)

    def __init__(self, data: QueryDict, **choices: Iterable[tuple[Any, str]]) -> None:
        super().__init__(data, auto_id="filter_%s")
        for name, pairs in choices.items():
            self.fields[name].choices = [("", "Any"), *pairs]  # type: ignore[attr-defined]

    def value(self, name: str) -> Any:
        return self.cleaned_data.get(name) if self.is_valid() else None

    def given(self, **lookups: str) -> dict[str, Any]:
        """The filled fields as arguments to `filter`, from each field's look-up."""
        return {lookup: value for name, lookup in lookups.items() if (value := self.value(name))}


class DayFilters(Filters):
    day = DayField()
    to = DayField(label="To day")

    def days(self, field: str = "day") -> dict[str, Any]:
        return self.given(day=f"{field}__gte" if self.value("to") else field, to=f"{field}__lte")


class SubmissionFilters(DayFilters):
    market = Pick()
    source = Pick()
    kind = Pick(KINDS)
    outcome = Pick()
    imported = _record_id()


class ValueFilters(DayFilters):
    series = Pick()
    kind = Pick(("entered", "history"))
    imported = _record_id()


class ImportFilters(DayFilters):
    kind = Pick(("submissions", "values", "parties"))


class ChangeFilters(Filters):
    day = DayField()


class SheetDay(forms.Form):
    day = DayField()
