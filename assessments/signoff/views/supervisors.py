"""Who may sign off each report: nominations, the directors' approvals, and ending an appointment."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_REPORT, Forbidden
from accounts.models import STAFF, Role
from accounts.pages import attempt, page_of
from accounts.rights import Scope
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.signoff.filters import SupervisorFilters
from assessments.signoff.models import Supervisor
from assessments.signoff.services import supervisors as service
from assessments.signoff.services.missing_signers import departure_warning, unsignable_regions
from assessments.signoff.services.supervisors import APPOINTERS


class NominationForm(forms.Form):
    """For one report. It offers only the editors who may be nominated."""

    methodology = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: Any, code: str, name: str) -> None:
        super().__init__(data, initial={"methodology": code}, auto_id=f"{code}-%s")
        self.nominees = service.nominees_for(code)
        # Any user passes the field, so that the service says why one is refused.
        field = forms.ModelChoiceField(User.objects.all(), label=name)
        field.widget.choices = [("", "Choose an editor"), *self.nominees.values_list("pk", "username")]
        self.fields["user"] = field


class EndingForm(forms.Form):
    reason = forms.CharField(widget=forms.Textarea(attrs={"autofocus": True}))


@allow(*STAFF, post=APPOINTERS)
def supervisors(request: DeskRequest) -> HttpResponse:
    catalogue, rights = desk_catalogue(), request.rights
    latest = [catalogue.versions(code)[-1] for code in catalogue.methodologies]
    names = {
        m.code: m.name for m in latest if any(rights.has(*STAFF, scope=Scope(m.code, r)) for r in m.regions)
    }
    own = {code: name for code, name in names.items() if rights.has(*APPOINTERS, scope=Scope(code))}
    sent = request.POST.get("methodology")
    if request.method == "POST" and sent not in own:
        raise Forbidden(NOT_YOUR_REPORT)
    offered = {code: NominationForm(request.POST if code == sent else None, code, own[code]) for code in own}
    if form := offered.get(sent or ""):

        def nominate(**by: Any) -> None:
            service.nominate(**form.cleaned_data, **by)

        if attempt(request, form, nominate, "Nominated. The directors' approval comes next."):
            return redirect("supervisors")
    filters = SupervisorFilters(request.GET, Supervisor.objects.filter(methodology__in=names))
    asked = filters.value("standing") or filters.value("ended")
    rows = filters.qs if asked else filters.qs.filter(ended_at=None)
    rows = rows.select_related("user", "nominated_by").prefetch_related("approvals__approved_by")
    page = page_of(request, rows.order_by("methodology", "-pk"))
    serving = {code: set(service.supervisors_of(code).values_list("pk", flat=True)) for code in names}
    directors = list(service.grants_of(Role.DIRECTOR))
    context = {
        "filters": filters,
        "page": page,
        "forms": [each for each in offered.values() if each.is_bound or each.nominees],
        "appoints": bool(own),
        "unsignable": [words for code in names for words in unsignable_regions(code)],
        "reports": [(name, len(serving[code])) for code, name in names.items()],
        "least": service.MIN_SUPERVISORS,
        "rows": [
            {
                "supervisor": row,
                "report": names[row.methodology],
                "serving": row.pk in serving[row.methodology],
                "needed": (needed := service.approvals_needed(row, directors)),
                "may_approve": _may_approve(request, row, needed),
                "may_end": row.methodology in own and not row.ended_at,
            }
            for row in page
        ],
    }
    return render(request, "assessments/signoff/supervisors.html", context)


def _may_approve(request: DeskRequest, row: Supervisor, needed: int) -> bool:
    approvers = [approval.approved_by_id for approval in row.approvals.all()]
    return (
        not (row.appointed_at or row.ended_at)
        and request.rights.has(Role.DIRECTOR, scope=Scope(row.methodology))
        and request.user.pk not in (row.user_id, row.nominated_by_id)
        and (request.user.pk not in approvers or len(approvers) >= needed)
    )


@allow(post=(Role.DIRECTOR,))
@require_POST
def approve(request: DeskRequest, pk: int) -> HttpResponse:
    nominee = get_object_or_404(Supervisor, pk=pk)
    if attempt(request, None, partial(service.approve_nomination, nominee)):
        nominee.refresh_from_db()
        outcome = "is appointed" if nominee.appointed_at else "needs another director's approval"
        messages.success(request, f"Approved. {nominee.user} {outcome}.")
    return redirect("supervisors")


@allow(*APPOINTERS, post=APPOINTERS)
def end(request: DeskRequest, pk: int) -> HttpResponse:
    supervisor = get_object_or_404(Supervisor, pk=pk)
    if not request.rights.has(*APPOINTERS, scope=Scope(supervisor.methodology)):
        raise Forbidden(NOT_YOUR_REPORT)
    form = EndingForm(request.POST if request.method == "POST" else None)

    def end_it(**by: Any) -> None:
        service.end_appointment(supervisor, **form.cleaned_data, **by)

    if form.is_bound and attempt(request, form, end_it, f"Ended: {supervisor}."):
        return redirect("supervisors")
    serving = service.supervisors_of(supervisor.methodology).filter(pk=pk).exists()
    warning = departure_warning(supervisor.user, supervisor.methodology) if serving else ""
    return render(
        request,
        "assessments/signoff/supervisor_end.html",
        {"supervisor": supervisor, "form": form, "warning": warning},
    )
