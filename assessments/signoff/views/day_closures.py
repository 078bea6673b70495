"""A day that is not published: its market data, and closing it."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import Count, Max
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_REPORT, Forbidden, Refused
from accounts.models import STAFF, Role
from accounts.pages import attempt
from accounts.rights import Scope
from accounts.texts import MAX_TEXT
from assessments.access.services import market_names
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.unpublished_days import data_version, standing_closure
from assessments.signoff.models import DayClosure
from assessments.signoff.services import day_closures
from assessments.submissions.models import Submission


class DayClosureForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput, max_length=100)
    reason = forms.CharField(
        label="Why it is not published",
        max_length=MAX_TEXT,
        widget=forms.Textarea,
        help_text="Kept for the auditor. It is not printed.",
    )


@allow(*STAFF, post=(Role.EDITOR,))
def close_day(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    catalogue, key = desk_catalogue(), {"methodology": methodology, "day": day}
    if methodology not in catalogue.methodologies or not (rules := catalogue.version_on(methodology, day)):
        raise Http404("No such methodology was in force on that day.")
    if not request.rights.has(*STAFF, scope=Scope(methodology)):
        raise Forbidden(NOT_YOUR_REPORT)
    # Read before the data: should more come meanwhile, the page then cannot close the day.
    version = data_version(methodology, day)
    form = DayClosureForm(
        request.POST.copy() if request.method == "POST" else None, initial={"seen": version}
    )

    def close(**by: Any) -> None:
        day_closures.close_day(methodology, day, **form.cleaned_data, **by)

    if form.is_bound:
        if attempt(request, form, close, "The day is closed unpublished."):
            return redirect(request.path)
        form.data["seen"] = version  # type: ignore[index]  # the page now shows the data as it stands
    barred = ""
    try:
        day_closures.check_closing(methodology, day, actor=request.user, now=timezone.now())
    except Refused as refusal:
        barred = str(refusal)
    rows = Submission.objects.filter(**key).values("market", "kind").order_by("market", "kind")
    names = market_names()
    context = {
        "rules": rules,
        "day": day,
        "form": form,
        "barred": barred,
        "standing": standing_closure(methodology, day),
        "closures": DayClosure.objects.filter(**key).select_related("closed_by").order_by("-pk"),
        "data": [
            {**row, "name": names.get(row["market"], row["market"])}
            for row in rows.annotate(count=Count("pk"), received=Max("received_at"))
        ],
    }
    return render(request, "assessments/signoff/close_day.html", context)
