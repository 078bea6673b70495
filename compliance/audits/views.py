"""The dashboard of controls, and each audit."""

from datetime import timedelta
from typing import Any

from django import forms
from django.db.models import Count, Q
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.errors import Forbidden
from accounts.models import Role
from accounts.pages import attempt, page_of
from assessments.access.models import INSPECTORS, OFFICERS
from assessments.common.files import download
from compliance.audits.controls.registry import CAVEAT, CONTROLS, REFERENCES
from compliance.audits.filters import AuditFilters
from compliance.audits.models import Audit, AuditFinding
from compliance.audits.services.findings import with_findings
from compliance.audits.services.parts import progress_of
from compliance.audits.services.report import STATUSES, audit_pdf
from compliance.audits.services.requests import controls_of, latest_audits, request_audit
from compliance.registers.forms import PeriodForm
from ledger.errors import RecordError

_TREND = 20
_CHARTED = 366
_LISTED = 50
# The nightly audit ends on the day before, and runs some hours into the next.
_CURRENT = timedelta(days=2)


class AuditForm(PeriodForm):
    only = forms.ChoiceField(
        label="Controls", required=False, choices=[("", "All"), *((each.id, each.id) for each in CONTROLS)]
    )

    def clean_only(self) -> list[str]:
        return self.cleaned_data["only"].split()


def _require(request: DeskRequest) -> None:
    if not request.rights.everywhere(*INSPECTORS):
        raise Forbidden("An audit covers every market, and your role does not.")


def _trend(audit: Audit) -> list[Audit]:
    """It and those before it, the oldest first. An audit of other controls says nothing about these."""
    earlier = latest_audits(audit.only).filter(pk__lt=audit.pk, last__lte=audit.last)
    return [*reversed(earlier[: _TREND - 1]), audit]


def _results(audit: Audit | None) -> dict[str, Any]:
    context: dict[str, Any] = {"audit": audit, "caveat": CAVEAT, "references": REFERENCES}
    try:
        found = controls_of(audit) if audit else []
    except RecordError as error:
        return context | {"damaged": str(error)}
    trend = _trend(audit) if audit else []
    still_open = dict(AuditFinding.objects.filter(state="open").values_list("control").annotate(Count("pk")))
    controls = [
        control
        | {
            "label": STATUSES[control["status"]],
            "open": still_open.get(control["id"], 0),
            "trend": [(each, each.statuses.get(control["id"], "no-data")) for each in trend],
        }
        for control in sorted(found, key=lambda control: control["status"] != "fail")
    ]
    return context | {"controls": controls}


@allow(*INSPECTORS, post=OFFICERS)
def controls(request: DeskRequest) -> HttpResponse:
    _require(request)
    form, asked = AuditForm(request.POST if request.method == "POST" else None), []
    if attempt(request, form, lambda **by: asked.append(request_audit(**form.cleaned_data, **by))):
        return redirect("audit", asked[0].pk)
    recent = list(latest_audits()[:_CHARTED])[::-1]
    lines = {
        name: {audit.requested_at.date(): audit.tally[part] for audit in recent}.items()
        for name, part in (("Pass", "passed"), ("Fail", "failed"), ("No data", "empty"))
    }
    overdue = Count("pk", filter=Q(due_on__lt=timezone.now().date()))
    context = {
        "form": form if request.rights.everywhere(*OFFICERS) else None,
        "lines": lines,
        "is_old": bool(recent) and recent[-1].last < timezone.now().date() - _CURRENT,
        "findings": AuditFinding.objects.filter(state="open").aggregate(open=Count("pk"), overdue=overdue),
        "waiting": Audit.objects.filter(finished_at=None).order_by("pk"),
        "known": CONTROLS,
        "packs": request.rights.has(Role.COMPLIANCE, Role.AUDITOR),
    }
    return render(
        request, "compliance/audits/dashboard.html", _results(recent[-1] if recent else None) | context
    )


@allow(*INSPECTORS)
def audits(request: DeskRequest) -> HttpResponse:
    _require(request)
    filters = AuditFilters(request.GET, Audit.objects.all())
    page = page_of(request, filters.qs.select_related("requested_by").order_by("-pk"))
    return render(
        request,
        "compliance/audits/audits.html",
        {"filters": filters, "page": page, "packs": request.rights.has(Role.COMPLIANCE, Role.AUDITOR)},
    )


@allow(*INSPECTORS)
def audit(request: DeskRequest, pk: int) -> HttpResponse:
    _require(request)
    row = get_object_or_404(Audit, pk=pk)
    context = _results(row)
    context["parts"] = None if row.finished_at else progress_of(row)
    context["failed"] = [
        (control, with_findings(row, control, _LISTED), max(0, len(control["findings"]) - _LISTED))
        for control in context.get("controls", ())
        if control["findings"]
    ]
    return render(request, "compliance/audits/audit.html", context)


@allow(*INSPECTORS)
def audit_file(request: DeskRequest, pk: int, form: str) -> HttpResponse:
    _require(request)
    row = get_object_or_404(Audit.objects.exclude(finished_at=None), pk=pk)
    if form not in ("pdf", "json"):
        raise Http404
    try:
        if form == "json":
            return JsonResponse({"controls": controls_of(row)})
        return download(audit_pdf(row), f"audit-{pk}.pdf")
    except RecordError:
        return redirect("audit", pk)
