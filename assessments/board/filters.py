"""The search and filters of the board, a price's data and the series."""

from typing import Any

from django import forms

from assessments.common.filters import DayRange, OneOf, Searched
from assessments.core.facts import KINDS


class _Brief(Searched):
    """Prices stay in view: a bad filter is named and left out. A list with no choice has no box."""

    blank, hint = "All", ""

    def value(self, name: str) -> Any:
        return self.form.cleaned_data.get(name) or ""

    def visible_fields(self) -> list[forms.BoundField]:
        if self.hint:
            self.form.fields["q"].widget.attrs["placeholder"] = self.hint
        fields: Any = self.form.fields
        return [
            field
            for field in super().visible_fields()
            if field.name not in self.choices
            or len(fields[field.name].choices) > 2
            or field.name in self.data
        ]


class BoardFilters(_Brief):
    hint = "Name or period"


class DataFilters(_Brief):
    boxes, hint = ("q", "kind"), "Ref or company"

    kind = OneOf(None, KINDS)


class SeriesFilters(_Brief):
    boxes, hint = ("q", "methodology", "show"), "Name or code"

    show = OneOf(None, {"": "All series", "history": "With history", "none": "With none"})


class RangeFilters(_Brief, DayRange):
    boxes = ("start:From", "end:To")
