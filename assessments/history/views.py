"""The change page of any sealed record: who, when, why, before and after."""

import json
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from django.db.models import Field, Model
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_ALLOWED, Forbidden
from accounts.models import STAFF
from accounts.pages import page_of
from assessments.core.words import short_date
from assessments.history.filters import ChangeFilters
from assessments.history.services import may_read_changes
from ledger.models import Checkpoint, Entry, Recorded, recorded_models

_FOLDED_OVER = 400  # characters


class Cell(NamedTuple):
    text: str = ""
    link: str = ""

    @property
    def is_long(self) -> bool:
        return len(self.text) > _FOLDED_OVER


def changes_url(record: Model) -> str:
    return reverse("changes", args=[record._meta.label_lower, record.pk])


@allow(*STAFF)
def changes(request: DeskRequest, label: str, pk: int) -> HttpResponse:
    model = next((model for model in recorded_models() if model._meta.label_lower == label.lower()), None)
    record = model.objects.filter(pk=pk).first() if model else None
    if record is None:
        raise Http404
    if not may_read_changes(request.rights, record):
        raise Forbidden(NOT_ALLOWED)
    history = type(record).history.filter(id=pk)
    filters = ChangeFilters(request.GET, history)
    page = page_of(request, filters.qs.select_related("history_user"))
    context = {
        "record": record,
        "kind": record._meta.verbose_name,
        "filters": filters,
        "page": page,
        "versions": list(_versions(record, history, list(page))),
        "signed": Checkpoint.objects.values_list("size", flat=True).last() or 0,
    }
    return render(request, "assessments/history/changes.html", context)


def _versions(record: Recorded, history: Any, rows: list[Any]) -> Iterator[dict[str, Any]]:
    order = list(history.values_list("history_id", flat=True))
    earlier = dict(pairwise(order))
    before = history.in_bulk([earlier[row.pk] for row in rows if row.pk in earlier])
    entries = Entry.objects.defer("leaf").in_bulk([row.pk for row in rows])
    fields = [field for field in record._meta.concrete_fields if not field.primary_key]
    linked = {field.name: _linked(field, [*rows, *before.values()]) for field in fields if field.is_relation}
    for row in rows:
        old = before.get(earlier.get(row.pk))
        cells = (
            (field, _cell(field, old, linked) if old else Cell(), _cell(field, row, linked))
            for field in fields
        )
        lines = [
            (
                field.verbose_name,
                *((Cell(), Cell("Not shown")) if field.name in record.secret_fields else (was, now)),
            )
            for field, was, now in cells
            if was != now
        ]
        leaf = bytes(entries[row.pk].hashes)[:32].hex() if row.pk in entries else ""
        yield {"row": row, "is_first": old is None, "lines": lines, "leaf": leaf}


def _linked(field: Any, rows: list[Any]) -> dict[int, Cell]:
    found = field.related_model._default_manager.in_bulk(
        {getattr(row, field.attname) for row in rows} - {None}
    )
    return {
        pk: Cell(str(other), changes_url(other) if isinstance(other, Recorded) else "")
        for pk, other in found.items()
    }


def _cell(field: "Field[Any, Any]", row: Any, linked: dict[str, dict[int, Cell]]) -> Cell:
    value = getattr(row, field.attname)
    if value in (None, "", [], {}):
        return Cell()
    if field.is_relation:
        return linked[field.name].get(value, Cell(str(value)))
    if isinstance(value, bool):
        return Cell("yes" if value else "no")
    if isinstance(value, datetime):
        return Cell(f"{short_date(value)} {value:%H:%M:%S %Z}")
    if isinstance(value, dict | list):
        return Cell(json.dumps(value, ensure_ascii=False, sort_keys=True))
    if isinstance(value, bytes | memoryview):
        return Cell(value.hex())
    return Cell(
        f"{value:f}" if isinstance(value, Decimal) else str(dict(field.flatchoices).get(value, value))
    )
