from collections.abc import Mapping
from typing import Any

from django import forms

from assessments.common.filters import At, Covers, Filters, IdIs, Is, On, Search, Searched


class EvidencePackFilters(Filters):
    boxes = ("q", "person", "day:Covers the day")

    exported_by = Is("exported_by__username")
    person = Is("exported_by__username")
    since = At("exported_at", "gte")
    day = Covers("first_day", "last_day")
    q = Search("purpose", "methodologies")


class TrailFilters(Searched):
    boxes = (
        "person",
        "kind:Record",
        "number:Its number",
        "series",
        "first:Recorded from",
        "last:To",
        "q:Reason has",
    )
    span = ("first", "last")

    number = IdIs(min_value=1)
    first = On()
    last = On()
    before = IdIs(max_value=2**63 - 1, widget=forms.HiddenInput)

    def check(self, form: forms.Form, given: Mapping[str, Any]) -> None:
        super().check(form, given)
        if given.get("number") and not given.get("kind"):
            form.add_error("number", "Choose the kind of record too.")
