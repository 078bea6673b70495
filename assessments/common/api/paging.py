"""Answering with a list: its filters, and its pages."""

from typing import Any

from django.db.models import Q, QuerySet
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request

from assessments.common.api.fields import unknown_names
from assessments.common.filters import Filters
from ledger.lookups import id_span, sortable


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
        """Return the condition that selects the rows after the cursor."""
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


def narrowed(filters: Filters, request: Request) -> QuerySet[Any]:
    """A misspelt filter is refused, where ignoring it would answer with every row."""
    known = [*filters.filters, *Pages.PARAMETERS]
    if unknown := [name for name in request.query_params if name not in known]:
        raise unknown_names(unknown, known)
    if not filters.is_valid():
        raise ValidationError(filters.errors)
    if not filters.stretches:
        return filters.qs
    # From the cursor on, such that a page costs the same however long the table.
    rows, onward = filters.qs, Pages().onward(request)
    stretch = table = rows.model._default_manager.all()
    for name in filters.stretches if not onward else ():
        stretch = filters.filters[name].filter(stretch, filters.value(name))
    found = sortable(rows.filter(onward), onward if stretch is table else id_span(stretch))
    found.query.select_related = rows.query.select_related
    return found
