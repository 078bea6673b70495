"""Narrowing a list, and paging through it."""

from functools import partial, reduce
from operator import or_
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request

from assessments.common.api.fields import MAX_ID, OUT_OF_YEARS, unknown_names
from assessments.core.facts import name_key
from assessments.core.periods import YEARS
from ledger.lookups import id_span, sortable


def _within_years(value: Any) -> None:
    if value.year not in YEARS:
        raise forms.ValidationError(OUT_OF_YEARS)


Is = partial(django_filters.CharFilter, max_length=300)
On = partial(django_filters.DateFilter, validators=[_within_years], input_formats=["%Y-%m-%d"])
At = partial(django_filters.IsoDateTimeFilter, validators=[_within_years])


def OneOf(field: str, choices: Any, **options: Any) -> Any:
    return django_filters.ChoiceFilter(field, choices=[(choice, choice) for choice in choices], **options)


@extend_schema_field(int)
class IdIs(django_filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, field: str, **options: Any) -> None:
        super().__init__(field, min_value=0, max_value=MAX_ID, **options)


@extend_schema_field(bool)
class Whether(django_filters.TypedChoiceFilter):
    def __init__(self, field: str, **options: Any) -> None:
        choices = [("true", "true"), ("false", "false")]
        super().__init__(field, choices=choices, coerce=lambda word: word == "true", **options)


class Company(django_filters.CharFilter):
    """By name, whatever its case and spacing."""

    def __init__(self, field: str) -> None:
        super().__init__(f"{field}__key", max_length=300, help_text="The company's name.")

    def filter(self, rows: QuerySet[Any], value: str) -> QuerySet[Any]:
        return super().filter(rows, name_key(value))


class Search(django_filters.CharFilter):
    def __init__(self, *fields: str) -> None:
        super().__init__(fields[0], max_length=200, help_text="Text to look for.")
        self.searched = fields

    def filter(self, rows: QuerySet[Any], value: str) -> QuerySet[Any]:
        found = reduce(or_, (Q(**{f"{field}__icontains": value}) for field in self.searched))
        return rows.filter(found) if value else rows


class Filters(django_filters.FilterSet):
    # For a table that grows to millions: the filters that have an index, and that pick a stretch of its ids.
    stretches: tuple[str, ...] = ()

    @classmethod
    def narrow(cls, rows: QuerySet[Any], request: Request) -> QuerySet[Any]:
        """A misspelt filter is refused, where ignoring it would answer with every row."""
        known = [*cls.base_filters, *Pages.PARAMETERS]
        if unknown := [name for name in request.query_params if name not in known]:
            raise unknown_names(unknown, known)
        filters = cls(request.query_params, rows)
        if not filters.is_valid():
            raise ValidationError(filters.errors)
        return filters.for_paging(request) if cls.stretches else filters.qs

    def for_paging(self, request: Request) -> QuerySet[Any]:
        """The rows from the request's cursor on, such that a page costs the same however long the table."""
        rows, onward = self.qs, Pages().onward(request)
        stretch = table = rows.model._default_manager.all()
        for name in self.stretches if not onward else ():
            stretch = self.filters[name].filter(stretch, self.form.cleaned_data[name])
        found = sortable(rows.filter(onward), onward if stretch is table else id_span(stretch))
        found.query.select_related = rows.query.select_related
        return found


DAYS = ("day", "from_day", "to_day")


class Dated(Filters):
    day = On("day")
    from_day = On("day", "gte")
    to_day = On("day", "lte")


class OfDay(Dated):
    methodology = Is("methodology")


class OfPrice(OfDay):
    series = Is("series")
    period = Is("period")


class Pages(CursorPagination):
    """By id, which never changes, so that rows arriving meanwhile neither repeat a row nor hide one."""

    PARAMETERS = ("cursor", "limit", "order")

    page_size = 100
    max_page_size = 1000
    page_size_query_param = "limit"

    def get_page_size(self, request: Request) -> int:
        asked = request.query_params.get("limit") or str(self.page_size)
        if not (asked.isdecimal() and len(asked) < 9 and 1 <= int(asked) <= self.max_page_size):
            raise ValidationError({"limit": [f"Expected a number from 1 to {self.max_page_size}."]})
        return int(asked)

    def get_ordering(self, request: Request, queryset: Any, view: Any) -> tuple[str, ...]:
        order = request.query_params.get("order") or "newest"
        if order not in ("newest", "oldest"):
            raise ValidationError({"order": ["Expected newest or oldest."]})
        return ("-pk",) if order == "newest" else ("pk",)

    def onward(self, request: Request) -> Q:
        """What lies past the cursor."""
        cursor = self.decode_cursor(request)
        if not cursor or cursor.position is None:
            return Q()
        descending = (self.get_ordering(request, None, None) == ("-pk",)) != cursor.reverse
        return Q(pk__lt=cursor.position) if descending else Q(pk__gt=cursor.position)

    def decode_cursor(self, request: Request) -> Cursor | None:
        try:
            cursor = super().decode_cursor(request)
            if cursor and not 0 <= int(cursor.position or "0") < 2**63:
                raise ValueError
        except Exception:
            raise ValidationError({"cursor": ["Follow the `next` link of the page before."]}) from None
        return cursor and cursor._replace(position=cursor.position or None)

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        schemas = (
            {"type": "string"},
            {"type": "integer", "minimum": 1, "maximum": self.max_page_size, "default": self.page_size},
            {"type": "string", "enum": ["newest", "oldest"], "default": "newest"},
        )
        return [
            {"name": name, "in": "query", "required": False, "schema": schema}
            for name, schema in zip(self.PARAMETERS, schemas, strict=True)
        ]

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "nullable": True, "example": None}
        properties = {"next": link, "previous": link, "results": schema}
        return {"type": "object", "required": list(properties), "properties": properties}
