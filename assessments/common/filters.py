"""A list's filters, which its page and its endpoint share. This loads DRF, so no command may import it."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from functools import cached_property, partial
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from drf_spectacular.utils import extend_schema_field

from assessments.common.api.fields import MAX_ID, OUT_OF_YEARS
from assessments.core.facts import name_key
from assessments.core.periods import YEARS

Rows = QuerySet[Any]


def _within_years(value: Any) -> None:
    if value.year not in YEARS:
        raise forms.ValidationError(OUT_OF_YEARS)


_CALENDAR = forms.DateInput({"type": "date"}, "%Y-%m-%d")
Is = partial(django_filters.CharFilter, max_length=300)
On = partial(
    django_filters.DateFilter, validators=[_within_years], input_formats=["%Y-%m-%d"], widget=_CALENDAR
)
At = partial(django_filters.IsoDateTimeFilter, validators=[_within_years])


def Covers(first: str, last: str) -> Any:
    return On(method=lambda rows, _, day: rows.filter(**{f"{first}__lte": day, f"{last}__gte": day}))


class OneOf(django_filters.ChoiceFilter):
    """A page words each choice as a mapping gives it, or else with a capital."""

    def __init__(self, field: str | None, choices: Iterable[str], **options: Any) -> None:
        self.worded = choices if isinstance(choices, dict) else {each: each.capitalize() for each in choices}
        super().__init__(field, choices=[(each, each) for each in self.worded if each], **options)


def Where(**conditions: Q) -> Any:
    return OneOf(None, list(conditions), method=lambda rows, _, name: rows.filter(conditions[name]))


@extend_schema_field(int)
class IdIs(django_filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, field: str | None = None, **options: Any) -> None:
        super().__init__(field, **{"min_value": 0, "max_value": MAX_ID} | options)


@extend_schema_field(bool)
class Whether(django_filters.TypedChoiceFilter):
    def __init__(self, field: str, **options: Any) -> None:
        choices = [("true", "true"), ("false", "false")]
        super().__init__(field, choices=choices, coerce=lambda word: word == "true", **options)


Happened = partial(Whether, lookup_expr="isnull", exclude=True)


@extend_schema_field(bool)
class Only(django_filters.Filter):
    """A box to tick."""

    field_class = forms.BooleanField

    def __init__(self, condition: Q | None = None) -> None:
        super().__init__(
            method=lambda rows, _, ticked: rows.filter(condition) if ticked and condition else rows
        )


class Company(django_filters.CharFilter):
    """By name, whatever its case and spacing."""

    def __init__(self, field: str) -> None:
        super().__init__(f"{field}__key", max_length=300, help_text="The company's name.")

    def filter(self, rows: Rows, value: str) -> Rows:
        return super().filter(rows, name_key(value))


class Search(django_filters.CharFilter):
    """The text, or each of so many `words` of it, is in one of the fields or meets `also`."""

    def __init__(self, *fields: str, also: Callable[[str], Q] = lambda _: Q(), words: int = 0) -> None:
        super().__init__(max_length=200, help_text="Text to look for.", widget=forms.SearchInput)
        self.searched, self.also, self.words = fields, also, words

    def filter(self, rows: Rows, value: str) -> Rows:
        for text in value.split()[: self.words] if self.words or not value else [value]:
            within = Q(*((f"{field}__icontains", text) for field in self.searched), _connector=Q.OR)
            rows = rows.filter(within | self.also(text))
        return rows


def numbered(text: str) -> Q:
    return Q(pk=int(text)) if text.isdecimal() else Q()


class Filters(django_filters.FilterSet):
    """Bad input finds no rows. The API answers with the form's errors, and a page puts each beside its box.

    A page's keywords are its lists to choose from, as pairs. A list that is worked out in Python gives no
    rows, need not declare those filters, and asks `value` and `finds`.
    """

    # The page's boxes, in order: each a filter's name, then its label after a colon if that differs.
    boxes: tuple[str, ...] = ("q",)
    # The words for choosing nothing.
    blank = "Any"
    # Two filters, of which the second may not be before the first.
    span: tuple[str, str] | None = None
    backwards = "This is before the first day."
    # For a table that grows to millions: the filters that have an index, and that pick a stretch of its ids.
    stretches: tuple[str, ...] = ()

    def __init__(self, data: Any, rows: Any = None, **choices: Iterable[tuple[Any, str]]) -> None:
        # FilterSet's own insists on a query set.
        self.data, self.queryset, self.is_bound, self.choices = data, rows, True, choices
        self.filters = {name: Is(name) for name in choices} | deepcopy(self.base_filters)
        for each in self.filters.values():
            each.parent = self

    @cached_property
    def form(self) -> forms.Form:
        form = forms.Form(self.data, auto_id="filter_%s")
        labels = {"q": "Search"} | dict(box.split(":") for box in self.boxes if ":" in box)
        for name, each in self.filters.items():
            field = each.field
            if name in self.choices or isinstance(each, OneOf):
                blank = {"": self.blank} if each.extra.get("empty_label", True) else {}
                worded = blank | dict(self.choices.get(name, getattr(each, "worded", ())))
                field = forms.ChoiceField(required=False, choices=list(worded.items()))
            field.label, field.help_text = labels.get(name), ""
            form.fields[name] = field
        form.full_clean()
        self.check(form, form.cleaned_data)
        return form

    def check(self, form: forms.Form, given: Mapping[str, Any]) -> None:
        if self.span and all(map(given.get, self.span)) and given[self.span[1]] < given[self.span[0]]:
            form.add_error(self.span[1], self.backwards)

    @cached_property
    def qs(self) -> Any:
        return self.filter_queryset(self.queryset) if self.is_valid() else self.queryset.none()

    def visible_fields(self) -> list[forms.BoundField]:
        """The boxes, and any other filter in the address, so that none narrows the list unseen."""
        boxes = (box.partition(":")[0] for box in self.boxes)
        names = dict.fromkeys([*boxes, *self.choices, *filter(self.data.get, self.data)])
        fields = [self.form[name] for name in names if name in self.filters]
        for field in fields:
            if field.is_hidden and field.errors:
                field.field.widget = forms.TextInput()
        return [field for field in fields if not field.is_hidden]

    def value(self, name: str) -> Any:
        return self.form.cleaned_data.get(name) if self.is_valid() else None

    def finds(self, *texts: str) -> bool:
        """Whether every word of the search is somewhere in the texts."""
        within, words = " ".join(texts).casefold(), self.value("q")
        return words is not None and all(word in within for word in words.casefold().split())


class Searched(Filters):
    q = Search()


class OnDay(Searched):
    boxes = ("q", "day")

    day = On()


class DayRange(Filters):
    span = ("start", "end")

    start = On("day", "gte")
    end = On("day", "lte")


class Days(Filters):
    """One day, or with `to` the days from it."""

    day_field = "day"

    day = On(method="on_day")
    to = On(method="up_to", help_text="The last day. With it, `day` is the first.")

    def on_day(self, rows: Rows, _: str, day: Any) -> Rows:
        return rows.filter(**{f"{self.day_field}__{'gte' if self.value('to') else 'exact'}": day})

    def up_to(self, rows: Rows, _: str, day: Any) -> Rows:
        return rows.filter(**{f"{self.day_field}__lte": day})

    def days(self) -> Q:
        """Return the filters' condition on a row's day, so that a page can start at the right date."""
        lookups = {"day": "day__gte" if self.value("to") else "day", "to": "day__lte"}
        lookups |= {"from_day": "day__gte", "to_day": "day__lte"}
        return Q(*((lookup, self.value(name)) for name, lookup in lookups.items() if self.value(name)))


DAYS = ("day", "to", "from_day", "to_day")


class Dated(Days):
    from_day = On("day", "gte")
    to_day = On("day", "lte")


class OfDay(Dated):
    methodology = Is("methodology")


class OfPrice(OfDay):
    series = Is("series")
    period = Is("period")
