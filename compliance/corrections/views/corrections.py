"""Corrections, for staff: the list, and each one's impact, approval and publication."""

from functools import partial
from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_SERIES, Forbidden
from accounts.models import STAFF, Role
from accounts.pages import attempt, page_of
from accounts.texts import MAX_TEXT
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.corrections.filters import CorrectionFilters
from compliance.corrections.models import Correction
from compliance.corrections.services.publishing import publish_correction
from compliance.corrections.services.requests import (
    APPROVERS,
    approve_correction,
    drop_correction,
    scope_of_price,
)
from compliance.corrections.services.review import Review
from reports.notices.models import Notice
from reports.notices.views import methodology_choices
from reports.revisions.services.late_publication import REQUESTERS
from reports.revisions.services.mistyped import FIELDS
from reports.revisions.services.reassessing import figures, target_of


class DropForm(forms.Form):
    reason = forms.CharField(max_length=MAX_TEXT, widget=forms.Textarea)


@allow(*STAFF)
def corrections(request: DeskRequest) -> HttpResponse:
    rows, states = Correction.objects.restrict(request.rights), [("open", "Open"), *Correction.State.choices]
    filters = CorrectionFilters(request.GET, rows, state=states, methodology=methodology_choices())
    page = page_of(request, filters.qs.select_related("requested_by").order_by("-pk"))
    catalogue = desk_catalogue()
    named = [(row, catalogue.in_force(row.methodology, row.day).series[row.series]) for row in page]
    return render(
        request, "compliance/corrections/corrections.html", {"filters": filters, "page": page, "rows": named}
    )


@allow(*STAFF, post=(*REQUESTERS, *APPROVERS, Role.ADMIN))
def correction(request: DeskRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Correction, pk=pk)
    if not request.rights.has(*STAFF, scope=scope_of_price(found.price)):
        raise Forbidden(NOT_YOUR_SERIES)
    step = request.POST.get("step")
    form = DropForm(request.POST if step == "drop" else None)
    if request.method == "POST":
        if step == "approve":
            approve = partial(approve_correction, found, seen=request.POST.get("seen", ""))
            attempt(request, None, approve, "Approved. An admin must now publish it.")
        elif step == "publish":
            attempt(request, None, partial(publish_correction, found), "The correction is published.")
        if step != "drop" or attempt(request, form, partial(_drop, found, form), "It is closed."):
            return redirect("correction", pk)
    review, target = Review(found, request.rights), target_of(found.price)
    market = found.submission.market if found.submission else ""
    context = {
        "correction": found,
        "review": review,
        "target": target,
        "form": form,
        "stood": figures(found.price),
        "field": FIELDS.get(found.field),
        "sees_input": market in target.day.methodology.series
        and request.rights.has(*STAFF, scope=target.day.scope(market)),
        "notices": Notice.objects.filter(
            Q(pk=found.notice_id) | Q(pk__in=found.runs.values("notice"))
        ).order_by("pk"),
    }
    return render(request, "compliance/corrections/correction.html", context)


def _drop(found: Correction, form: DropForm, **by: Any) -> None:
    drop_correction(found, reason=form.cleaned_data["reason"], **by)
