"""The publishing calendars' closures."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, public
from accounts.errors import Forbidden
from accounts.models import Role
from accounts.pages import attempt, page_of
from assessments.core.periods import WITHIN_YEARS, YEARS
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.models import Closure
from assessments.rulebooks.services.calendars import calendars_in, set_closure
from compliance.methodologies.filters import ClosureFilters
from pricedesk.front.publication_calendar import next_closes


class ClosureForm(forms.Form):
    calendar = forms.ChoiceField()
    day = forms.DateField(widget=forms.DateInput(attrs={"type": "date"}))
    change = forms.ChoiceField(choices=[("close", "Close"), ("reopen", "Reopen")], widget=forms.RadioSelect)
    reason = forms.CharField(
        max_length=200, help_text="A closure is listed under this name, for all to read."
    )

    def clean_day(self) -> Any:
        if self.cleaned_data["day"].year not in YEARS:
            raise forms.ValidationError(f"Give a date {WITHIN_YEARS}.")
        return self.cleaned_data["day"]


@public
def calendars(request: DeskRequest) -> HttpResponse:
    if request.method not in ("GET", "HEAD") and not request.rights.has(Role.ADMIN):
        raise Forbidden("Only an admin may change a calendar.")
    catalogue, today = desk_catalogue(), timezone.now().date()
    names = {code: calendar.name for code, calendar in calendars_in(catalogue).items()}
    # A row's link to reopen it fills in the form.
    chosen = {"calendar": request.GET.get("calendar"), "day": request.GET.get("reopen")}
    initial = chosen | {"change": "reopen" if chosen["day"] else "close"}
    form = ClosureForm(request.POST if request.method == "POST" else None, initial=initial, auto_id="new_%s")
    form.fields["calendar"] = forms.ChoiceField(choices=list(names.items()))

    def change(**by: Any) -> None:
        code = form.cleaned_data["calendar"]
        day = form.cleaned_data["day"]
        closed = request.POST["change"] == "close"
        set_closure(catalogue, code, day, closed=closed, reason=form.cleaned_data["reason"], **by)

    if form.is_bound and attempt(request, form, change, "The calendar is changed."):
        shown = {"calendar": form.cleaned_data["calendar"], "year": form.cleaned_data["day"].year}
        return redirect(f"{request.path}?{urlencode(shown)}")
    query = request.GET.dict() | {"year": request.GET.get("year") or today.year}
    filters = ClosureFilters(query, Closure.objects.filter(calendar__in=names), calendar=names.items())
    year, calendar = filters.value("year") or today.year, filters.value("calendar")
    page = page_of(request, filters.qs.order_by("day", "calendar"))
    latest = [catalogue.versions(code)[-1] for code in catalogue.methodologies]
    context = {
        "filters": filters,
        "year": year,
        "calendar": calendar,
        "closes": list(next_closes(catalogue, timezone.now())),
        "page": page,
        "rows": [(row, names[row.calendar]) for row in page],
        "uses": [
            (code, name, [m.name for m in latest if code in m.calendars]) for code, name in names.items()
        ],
        "form": form if request.rights.has(Role.ADMIN) else None,
    }
    return render(request, "front/calendars.html", context)
